// Unpacks a package from a newer Debian suite into a folder. It needs no root, and installs nothing on the system.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg";

const run = (program, args) => execFileSync(program, args, { stdio: ["ignore", "ignore", "pipe"] });

/** The Debian archive that apt is set up to use, on a machine that has one. */
export function debianMirror() {
  if (!existsSync(KEYRING)) return undefined;
  const query = ["indextargets", "--no-release-info", "--format", "$(REPO_URI)"];
  const archives = spawnSync("apt-get", query, { encoding: "utf8" }).stdout?.split("\n") ?? [];
  return archives.find((uri) => /\/debian(\.list)?\/?$/.test(uri));
}

/** With an empty package database, apt fetches every dependency, down to the C library. */
function download(packages, source, scratch) {
  const settings = {
    "Dir::Etc::SourceList": join(scratch, "sources.list"),
    "Dir::Etc::SourceParts": join(scratch, "none"),
    "Dir::Etc::PreferencesParts": join(scratch, "none"),
    "Dir::State": scratch,
    "Dir::State::status": join(scratch, "status"),
    "Dir::Cache": scratch,
    "APT::Default-Release": "",
    "APT::Install-Recommends": "false",
    "Acquire::Languages": "none",
    "Acquire::Retries": "3",
  };
  for (const folder of ["none", "lists/partial", "archives/partial"]) {
    mkdirSync(join(scratch, folder), { recursive: true });
  }
  writeFileSync(settings["Dir::State::status"], "");
  writeFileSync(settings["Dir::Etc::SourceList"], `${source}\n`);
  const options = Object.entries(settings).map(([name, value]) => `--option=${name}=${value}`);
  run("apt-get", [...options, "update", "--error-on=any"]);
  run("apt-get", [...options, "install", "--download-only", "--yes", ...packages]);
  const archives = join(scratch, "archives");
  return readdirSync(archives).flatMap((name) => (name.endsWith(".deb") ? [join(archives, name)] : []));
}

/** Returns a folder inside `scratch` whose bin/PROGRAM runs once that folder has been moved to `home`. */
export function unpackFromDebian({ mirror, suite, name, program, scratch, home }) {
  const source = `deb [signed-by=${KEYRING}] ${mirror} ${suite} main`;
  const tree = join(scratch, "tree");
  for (const archive of download([name, "patchelf"], source, scratch)) run("dpkg-deb", ["-x", archive, tree]);

  const usr = join(tree, "usr");
  const architecture = readdirSync(join(usr, "lib")).find((name) => name.includes("-linux-gnu"));
  const libraries = join("lib", architecture);
  const loader = join(
    libraries,
    readdirSync(join(usr, libraries)).find((name) => name.startsWith("ld-linux")),
  );
  // The suite's programs need its C library. LD_LIBRARY_PATH would force that on their children too, such as Node.
  const patchelf = ["--library-path", join(usr, libraries), join(usr, "bin/patchelf")];
  const changes = ["--set-interpreter", join(home, loader), "--force-rpath", "--set-rpath", join(home, libraries)];
  run(join(usr, loader), [...patchelf, ...changes, join(usr, "bin", program)]);
  return usr;
}

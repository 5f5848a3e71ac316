// Provides the Neovim versions that the editor tests run on. `node scripts/neovim.js` installs those that are missing.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { debianMirror, unpackFromDebian } from "./debian.js";

const SOURCES = new Map([
  ["0.10", { release: "v0.10.4", suite: "trixie" }],
  ["0.12", { release: "v0.12.4", suite: "sid" }],
]);
const RELEASES = process.env.BONK_NVIM_RELEASES ?? "https://github.com/neovim/neovim/releases/download";
const CACHE = fileURLToPath(new URL("../.cache/neovim", import.meta.url));
const PROGRAM = process.platform === "win32" ? "nvim.exe" : "nvim";

export const VERSIONS = [...SOURCES.keys()];

const variableFor = (version) => `BONK_NVIM_${version.replace(".", "_")}`;

function isVersion(program, version) {
  const { stdout } = spawnSync(program, ["--version"], { encoding: "utf8" });
  return stdout?.startsWith(`NVIM v${version}.`) ?? false;
}

function lookFor(version) {
  const named = process.env[variableFor(version)];
  if (named && !isVersion(named, version))
    throw new Error(`${variableFor(version)} is not Neovim ${version}: ${named}`);
  const folders = [...(process.env.PATH ?? "").split(delimiter), join(CACHE, version, "bin")];
  return named || folders.map((folder) => resolve(folder, PROGRAM)).find((program) => isVersion(program, version));
}

/** The path of a Neovim of that minor version: named in the environment, on PATH, or installed here. */
export function findNeovim(version) {
  const program = lookFor(version);
  if (!program) throw new Error(`Neovim ${version} is missing. Run: node scripts/neovim.js`);
  return program;
}

async function unpackRelease(version, scratch) {
  const system = { linux: "linux", darwin: "macos", win32: "win" }[process.platform];
  const machine = { x64: "x86_64", arm64: "arm64" }[process.arch];
  if (!system || !machine) throw new Error(`there is none for ${process.platform} on ${process.arch}`);
  const [name, extension] = system === "win" ? ["nvim-win64", "zip"] : [`nvim-${system}-${machine}`, "tar.gz"];
  const url = `${RELEASES}/${SOURCES.get(version).release}/${name}.${extension}`;
  const response = await fetch(url, { signal: AbortSignal.timeout(300_000) });
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
  writeFileSync(join(scratch, "archive"), Buffer.from(await response.arrayBuffer()));
  execFileSync("tar", ["-xf", "archive"], { cwd: scratch });
  return join(scratch, name);
}

async function install(version) {
  const home = join(CACHE, version);
  const mirror = process.env.BONK_NVIM_RELEASES ? undefined : debianMirror();
  const { suite } = SOURCES.get(version);
  const ways = [
    ...(mirror
      ? [
          [
            `Debian ${suite}`,
            (scratch) => unpackFromDebian({ mirror, suite, name: "neovim", program: "nvim", scratch, home }),
          ],
        ]
      : []),
    ["the official release", (scratch) => unpackRelease(version, scratch)],
  ];
  const failures = [];
  mkdirSync(CACHE, { recursive: true });
  for (const [source, unpack] of ways) {
    console.error(`Fetching Neovim ${version} from ${source}`);
    const scratch = mkdtempSync(join(CACHE, "partial-"));
    try {
      const unpacked = await unpack(scratch);
      rmSync(home, { recursive: true, force: true });
      renameSync(unpacked, home);
      if (isVersion(join(home, "bin", PROGRAM), version)) return;
      failures.push(`${source}: it does not run here, or is another version`);
    } catch (error) {
      failures.push(`${source}: ${error.cause?.message ?? error.message}`);
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  }
  const advice = `Put one on PATH, or name it in ${variableFor(version)}.`;
  throw new Error([`Cannot install Neovim ${version}. ${advice}`, ...failures].join("\n  "));
}

/** Installs each version that cannot be found. */
export async function installNeovims(versions = VERSIONS) {
  for (const version of versions) {
    if (!VERSIONS.includes(version)) throw new Error(`Unknown version ${version}. Use ${VERSIONS.join(" or ")}.`);
    if (!lookFor(version)) await install(version);
  }
}

if (resolve(process.argv[1] ?? "") === fileURLToPath(import.meta.url)) {
  const versions = process.argv.length > 2 ? process.argv.slice(2) : VERSIONS;
  try {
    await installNeovims(versions);
    for (const version of versions) console.log(`Neovim ${version}: ${findNeovim(version)}`);
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
  }
}

import { join, resolve as resolvePath } from "node:path";
import { firstSearched, foldersAbove, subfolders } from "../folders.ts";
import type { Files } from "../modules.ts";
import { downloadedCrate } from "./registry.ts";

const MAX_MEMBERS = 100;

/** The parts of a Cargo.toml that locate code. Crate names are spelled as in Rust code, with `_` for `-`. */
interface Manifest {
  name?: string;
  library: string;
  dependencies: Map<string, Dependency>;
  members: string[];
}

interface Dependency {
  /** Its name in the registry. */
  package: string;
  version?: string;
  path?: string;
}

function identifier(name: string): string {
  return name.replaceAll("-", "_");
}

function textOf(key: string, table = ""): string | undefined {
  return new RegExp(String.raw`(?<![\w-])${key}\s*=\s*["'](.*?)["']`).exec(table)?.[1];
}

function manifestOf(toml: string): Manifest {
  const sections = toml.replace(/^[ \t]*#.*/gm, "").matchAll(/^\[+(.+?)\]((?:.*\n(?!\[))*.*)/gm);
  const tables = new Map([...sections].map(([, title = "", body = ""]) => [title, body]));
  const dependencies = new Map<string, Dependency>();
  for (const [title, body] of tables) {
    const single = /dependencies\.([\w-]+)$/.exec(title)?.[1];
    const lines = /dependencies$|^patch\./.test(title) ? [...body.matchAll(/^[ \t]*([\w-]+)(.*)/gm)] : [];
    for (const [, name = "", entry] of single ? [["", single, body]] : lines) {
      const known = dependencies.get(identifier(name));
      dependencies.set(identifier(name), {
        package: textOf("package", entry) ?? known?.package ?? name,
        version: textOf("version", entry) ?? /^\s*=\s*["'](.*?)["']/.exec(entry ?? "")?.[1] ?? known?.version,
        path: textOf("path", entry) ?? known?.path,
      });
    }
  }
  const name = textOf("name", tables.get("lib")) ?? textOf("name", tables.get("package"));
  const members = /^[ \t]*members\s*=\s*\[([^\]]*)/m.exec(tables.get("workspace") ?? "")?.[1] ?? "";
  return {
    name: name && identifier(name),
    library: textOf("path", tables.get("lib")) ?? "src/lib.rs",
    dependencies,
    members: [...members.matchAll(/["'](.+?)["']/g)].map(([, it = ""]) => it),
  };
}

/** The root file of a library: the package's own, a path dependency, a workspace member, or a vendored or downloaded crate. */
export function libraryNamed(name: string, from: string, files: Files): string | undefined {
  const manifestIn = (folder: string) =>
    files.once(`manifest ${folder}`, () => files.parsed(join(folder, "Cargo.toml"), manifestOf));

  function packageFrom(folder: string): string | undefined {
    const manifest = manifestIn(folder);
    if (!manifest) return undefined;
    if (manifest.name === name) return folder;
    const path = manifest.dependencies.get(name)?.path;
    if (path) return resolvePath(folder, path);
    const members = manifest.members.flatMap((it) =>
      it.includes("*") ? subfolders(join(folder, it.replace(/[^/]*\*.*/, "")), files) : join(folder, it),
    );
    const vendored = [name, name.replaceAll("_", "-")].map((it) => join(folder, "vendor", it));
    return [...firstSearched(members, MAX_MEMBERS, "members of the Cargo workspace", files), ...vendored].find(
      (it) => manifestIn(it)?.name === name,
    );
  }

  function downloadedFor(folder: string): string | undefined {
    const dependency = manifestIn(folder)?.dependencies.get(name);
    return dependency?.version ? downloadedCrate(dependency.package, dependency.version, files) : undefined;
  }

  if (/^(?:std|core|alloc|bool|char|str|[iuf](?:\d+|size)|pub|fn|let|mut|impl|dyn)$/.test(name)) return undefined;
  const above = foldersAbove(from, files);
  const folder = above.map(packageFrom).find(Boolean) ?? above.map(downloadedFor).find(Boolean);
  return folder && join(folder, manifestIn(folder)?.library ?? "src/lib.rs");
}

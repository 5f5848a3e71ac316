import { join, resolve as resolvePath } from "node:path";
import { foldersAbove, subfolders } from "../folders.ts";
import type { Files } from "../modules.ts";

const MAX_MEMBERS = 100;

/** The parts of a Cargo.toml that locate code. Crate names are spelled as in Rust code, with `_` for `-`. */
interface Manifest {
  name?: string;
  library: string;
  /** The folders of the dependencies that have a `path`. */
  paths: Map<string, string>;
  members: string[];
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
  const paths = new Map<string, string>();
  for (const [title, body] of tables) {
    const single = /dependencies\.([\w-]+)$/.exec(title)?.[1];
    const lines = /dependencies$|^patch\./.test(title) ? [...body.matchAll(/^[ \t]*([\w-]+)(.*)/gm)] : [];
    for (const [, name = "", entry] of single ? [["", single, body]] : lines) {
      const path = textOf("path", entry);
      if (path) paths.set(identifier(name), path);
    }
  }
  const name = textOf("name", tables.get("lib")) ?? textOf("name", tables.get("package"));
  const members = /^[ \t]*members\s*=\s*\[([^\]]*)/m.exec(tables.get("workspace") ?? "")?.[1] ?? "";
  return {
    name: name && identifier(name),
    library: textOf("path", tables.get("lib")) ?? "src/lib.rs",
    paths,
    members: [...members.matchAll(/["'](.+?)["']/g)].map(([, it = ""]) => it),
  };
}

/** The root file of a library: the package's own, a path dependency, a workspace member, or a vendored crate. */
export function libraryNamed(name: string, from: string, files: Files): string | undefined {
  const manifestIn = (folder: string) =>
    files.once(`manifest ${folder}`, () => files.parsed(join(folder, "Cargo.toml"), manifestOf));

  function packageFrom(folder: string): string | undefined {
    const manifest = manifestIn(folder);
    if (!manifest) return undefined;
    if (manifest.name === name) return folder;
    const path = manifest.paths.get(name);
    if (path) return resolvePath(folder, path);
    const members = manifest.members.flatMap((it) =>
      it.includes("*") ? subfolders(join(folder, it.replace(/[^/]*\*.*/, "")), files) : join(folder, it),
    );
    const vendored = [name, name.replaceAll("_", "-")].map((it) => join(folder, "vendor", it));
    return [...members.slice(0, MAX_MEMBERS), ...vendored].find((it) => manifestIn(it)?.name === name);
  }

  if (/^(?:std|core|alloc|bool|char|str|[iuf](?:\d+|size)|pub|fn|let|mut|impl|dyn)$/.test(name)) return undefined;
  const folder = foldersAbove(from, files).map(packageFrom).find(Boolean);
  return folder && join(folder, manifestIn(folder)?.library ?? "src/lib.rs");
}

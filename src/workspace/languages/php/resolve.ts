import { dirname, join } from "node:path";
import { parseJsonc } from "../../../util/jsonc.ts";
import { isTable, type Table } from "../../../util/table.ts";
import { filesIn, firstFile, foldersAbove, withinLimit } from "../folders.ts";
import type { Files } from "../modules.ts";

/** A special module name for the files in the edited file's folder, which by convention share its namespace. */
export const SAME_FOLDER = "*";
/** A special module name for the files that Composer always loads. */
export const AUTOLOADED = "*files";

/** The autoload rules of a composer.json or installed.json, with paths relative to its folder. */
interface Autoload {
  prefixes: [namespace: string, folder: string][];
  always: string[];
}

function autoloadOf(json: string): Autoload {
  const table = (value: unknown): Table => (isTable(value) ? value : {});
  const strings = (value: unknown) => [value].flat().filter((it) => typeof it === "string");
  const manifest = table(parseJsonc(json));
  const autoload: Autoload = { prefixes: [], always: [] };
  for (const entry of Array.isArray(manifest.packages) ? manifest.packages.map(table) : [manifest]) {
    const [installPath = "."] = strings(entry["install-path"]);
    for (const rules of [entry.autoload, entry["autoload-dev"]].map(table)) {
      autoload.always.push(...strings(rules.files));
      for (const standard of ["psr-4", "psr-0"]) {
        for (const [prefix, folders] of Object.entries(table(rules[standard]))) {
          const below = standard === "psr-0" ? prefix.split("\\") : [];
          for (const it of strings(folders)) autoload.prefixes.push([prefix, join(installPath, it, ...below)]);
        }
      }
    }
  }
  return autoload;
}

function namespaceOf(text: string): string {
  return /\bnamespace\s+([\w\\]+)\s*[;{]/.exec(text)?.[1] ?? "";
}

export function resolve(module: string, from: string, files: Files): string[] {
  const above = foldersAbove(from, files);
  if (module.startsWith("."))
    return firstFile(
      above.map((it) => join(it, module)),
      files,
    );
  if (module !== SAME_FOLDER && module !== AUTOLOADED) return classFile(module, from, files);
  // Only the edited file gets a list of files. Others need just the classes that they name, which `implied` finds.
  if (from !== files.edited) return [];
  if (module === SAME_FOLDER) return withinLimit(filesIn(dirname(from), ".php", files), "this folder", files);
  return above.flatMap(
    (folder) => files.parsed(join(folder, "composer.json"), autoloadOf)?.always.map((it) => join(folder, it)) ?? [],
  );
}

function classFile(name: string, from: string, files: Files): string[] {
  const prefixes = files.once(`prefixes ${dirname(from)}`, () => prefixesFor(from, files));
  const paths = prefixes
    .filter(([prefix]) => name.startsWith(prefix))
    .map(([prefix, folder]) => `${join(folder, ...name.slice(prefix.length).split("\\"))}.php`);
  return firstFile(paths, files);
}

/**
 * Namespace prefixes and their folders: Composer's rules, longest first, then the one that the file's own path implies.
 */
function prefixesFor(from: string, files: Files): Autoload["prefixes"] {
  const stated = foldersAbove(from, files)
    .flatMap((it) => [join(it, "composer.json"), join(it, "vendor", "composer", "installed.json")])
    .flatMap((path) => {
      const { prefixes = [] } = files.parsed(path, autoloadOf) ?? {};
      return prefixes.map(([prefix, folder]): [string, string] => [prefix, join(dirname(path), folder)]);
    });
  const parts = files.parsed(from, namespaceOf)?.match(/\w+/g) ?? [];
  const implied = files
    .above(from)
    .slice(0, parts.length + 1)
    .map((folder, i): [string, string] => [
      parts
        .slice(0, parts.length - i)
        .map((it) => `${it}\\`)
        .join(""),
      folder,
    ]);
  return [...stated.sort(([a], [b]) => b.length - a.length), ...implied];
}

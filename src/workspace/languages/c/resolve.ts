import { dirname, isAbsolute, join, resolve as resolvePath, sep } from "node:path";
import { parseJsonc } from "../../../util/jsonc.ts";
import { isTable } from "../../../util/table.ts";
import { filesNamed, firstFile, firstSearched, foldersAbove } from "../folders.ts";
import type { Files } from "../modules.ts";
import { splitLast } from "../statements.ts";

/** A special module name for the edited file and all that it includes. Every C++ namespace resolves to it. */
export const TRANSLATION_UNIT = "::";
/** A special module name for the importing file itself. */
export const SAME_FILE = ".";

const USUAL_FOLDERS = ["include", "inc", "src", "lib", "src/include"];
const MAX_INCLUDE_FOLDERS = 40;

/** The file that an `#include` names. `module` still has its quotes or angle brackets. */
export function resolve(module: string, from: string, files: Files): string[] {
  if (module === TRANSLATION_UNIT) return [files.edited];
  if (module === SAME_FILE) return [from];
  const name = module.slice(1, -1);
  const isQuoted = module.startsWith('"');
  const beside = isQuoted ? firstFile([resolvePath(dirname(from), name)], files) : [];
  if (beside.length > 0) return beside;
  return files.once(`include ${module}`, () => {
    const paths = files.once("include folders", () => includeFolders(files)).map((it) => join(it, name));
    const found = firstFile(paths, files);
    // A bare <name.h> is most likely a system header, so the project is not searched for a file of that name.
    if (found.length > 0 || (!isQuoted && !name.includes("/"))) return found;
    const ending = join(sep, name);
    return filesNamed(splitLast(name, "/")[1], files)
      .filter((it) => it.endsWith(ending))
      .slice(0, 1);
  });
}

function includeFolders(files: Files): string[] {
  const above = foldersAbove(files.edited, files);
  const stated = above.flatMap((folder) => {
    const flags = files.parsed(join(folder, "compile_flags.txt"), flagFolders) ?? [];
    const compiled = [folder, join(folder, "build")].flatMap((databaseFolder) => {
      const units = files.parsed(join(databaseFolder, "compile_commands.json"), databaseFolders);
      // A header or a new file has no entry in compile_commands.json, so it gets the include folders of all entries.
      return (units?.get(files.edited) ?? units?.get("") ?? []).map((it) => resolvePath(databaseFolder, it));
    });
    return [...flags.map((it) => resolvePath(folder, it)), ...compiled];
  });
  const usual = above.flatMap((folder, i) => [
    // The file's own folder is left out here, because only a quoted include searches it.
    ...(i > 0 || folder === files.root ? [folder] : []),
    ...USUAL_FOLDERS.map((it) => join(folder, it)),
  ]);
  const folders = [...new Set([...stated, ...usual])].filter((it) => files.isFolder(it));
  return firstSearched(folders, MAX_INCLUDE_FOLDERS, "include folders", files);
}

function flagFolders(flags: string): string[] {
  const matches = flags.matchAll(/(?:^|\s)(?:[-/]I|-iquote|-isystem)\s*(?:"([^"]+)"|(\S+))/g);
  return [...matches].map(([, quoted, plain = ""]) => quoted ?? plain);
}

/** The include folders of each file in a compile_commands.json. The key "" holds those of all files. */
function databaseFolders(json: string): Map<string, string[]> {
  const units = new Map<string, string[]>();
  for (const entry of [parseJsonc(json)].flat().filter(isTable)) {
    const words = [entry.arguments ?? []].flat().map((it) => String(it).replace(/^(-I)?(.* .*)/, '$1"$2"'));
    const absolute = (path: unknown) =>
      isAbsolute(String(path)) ? String(path) : join(String(entry.directory), String(path));
    units.set(absolute(entry.file), flagFolders(String(entry.command ?? words.join(" "))).map(absolute));
  }
  return units.set("", [...new Set([...units.values()].flat())]);
}

/** Helpers for finding source files by folder layout, without running a build tool. */
import { basename, dirname, join, sep } from "node:path";
import { isInside } from "../../util/paths.ts";
import { cargoRegistry } from "../dependencies.ts";
import type { Files } from "./modules.ts";

const MAX_FOLDERS = 300;
const MAX_PACKAGE_FILES = 100;
const NOT_SOURCE = /^(?:\..*|node_modules|obj|bin|target)$/;

/** The first of `paths` that is a file, as a list of one or none. */
export function firstFile(paths: string[], files: Files): string[] {
  const found = paths.find((it) => files.isFile(it));
  return found ? [found] : [];
}

/** The folders that hold `path`, nearest first, up to the root or to Cargo's registry. */
export function foldersAbove(path: string, files: Files): string[] {
  const top = [files.root, cargoRegistry()].find((it) => isInside(it, path));
  return top ? files.above(path).filter((it) => isInside(top, it)) : [dirname(path)];
}

export function subfolders(folder: string, files: Files): string[] {
  const names = files.isFolder(folder) ? files.list(folder).folders : [];
  return names.filter((it) => !NOT_SOURCE.test(it)).map((it) => join(folder, it));
}

export function filesIn(folder: string, ending: string, files: Files): string[] {
  const names = files.isFolder(folder) ? files.list(folder).files : [];
  return names.filter((it) => it.endsWith(ending)).map((it) => folder + sep + it);
}

/** The first `limit` of `paths`, which are the files of `subject`. If that leaves some out, `--explain` says so. */
export function withinLimit(paths: string[], subject: string, files: Files, limit = MAX_PACKAGE_FILES): string[] {
  if (paths.length > limit) files.noteLimit(`Only ${limit} of the ${paths.length} files of ${subject} were read.`);
  return paths.slice(0, limit);
}

/** The first `limit` of `folders`, which are the project's `what`. If that leaves some out, `--explain` says so. */
export function firstSearched(folders: string[], limit: number, what: string, files: Files): string[] {
  if (folders.length > limit) files.noteLimit(`Only ${limit} of the ${folders.length} ${what} were searched.`);
  return folders.slice(0, limit);
}

/** The workspace's folders, by their distance from the file being edited. */
export function nearbyFolders(files: Files): string[] {
  return files.once("nearby folders", () => {
    const found = new Set(foldersAbove(files.edited, files));
    for (const folder of found) {
      for (const it of subfolders(folder, files)) if (found.size < MAX_FOLDERS) found.add(it);
      if (found.size < MAX_FOLDERS) continue;
      files.noteLimit(`Only the nearest ${MAX_FOLDERS} folders were searched for imported files.`);
      break;
    }
    return [...found];
  });
}

/** Up to eight files called `name`, in any folder, nearest to the edited file first. */
export function filesNamed(name: string, files: Files): string[] {
  const byName = files.once("files by name", () => {
    const index = new Map<string, string[]>();
    for (const path of nearbyFolders(files).flatMap((it) => filesIn(it, "", files))) {
      const same = index.get(basename(path)) ?? [];
      index.set(basename(path), same.length < 8 ? [...same, path] : same);
    }
    return index;
  });
  return byName.get(name) ?? [];
}

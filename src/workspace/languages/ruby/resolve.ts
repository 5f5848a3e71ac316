import { dirname, join } from "node:path";
import { filesIn, firstFile, foldersAbove, subfolders, withinLimit } from "../folders.ts";
import type { Files } from "../modules.ts";
import { SCHEMA } from "./rails.ts";

const MAX_NESTED_FILES = 40;

export function resolve(module: string, from: string, files: Files): string[] {
  if (module === SCHEMA)
    return firstFile(
      foldersAbove(from, files).map((it) => join(it, "db", "schema.rb")),
      files,
    );
  const file = `${module.replace(/\.rb$/, "")}.rb`;
  if (module.startsWith(".")) return firstFile([join(dirname(from), file)], files);
  const folders = files.once(`load path ${dirname(from)}`, () => loadPath(from, files));
  if (!/^[A-Z]/.test(module))
    return firstFile(
      folders.toReversed().map((it) => join(it, file)),
      files,
    );
  return files.once(`constant ${module} ${dirname(from)}`, () => {
    const names = module.split("::");
    return folders.map((it) => constantIn(it, names, files)).find((it) => it.length > 0) ?? [];
  });
}

/**
 * The folders searched for a constant: those above the file, which mirror its modules, and the usual ones of a gem or
 * Rails app.
 */
function loadPath(from: string, files: Files): string[] {
  const above = foldersAbove(from, files);
  const usual = above.flatMap((folder) => {
    const app = subfolders(join(folder, "app"), files).flatMap((it) => [it, join(it, "concerns")]);
    return [...app, ...["test", "spec", "lib"].map((it) => join(folder, it))];
  });
  return [...new Set([from.replace(/\.rb$/, ""), ...above, ...usual])].filter((it) => files.isFolder(it));
}

/** The file named after a constant (`HTTPClient` in `http_client.rb`), then the files in the folder of that name. */
function constantIn(folder: string, [name = "", ...rest]: string[], files: Files): string[] {
  const stems = files.once(`stems ${folder}`, () => {
    const entries = files.list(folder);
    const all = [...entries.folders, ...entries.files.flatMap((it) => (it.endsWith(".rb") ? it.slice(0, -3) : []))];
    return new Map(all.map((it) => [it.replace(/[_-]/g, "").toLowerCase(), it]));
  });
  const stem = stems.get(name.replaceAll("_", "").toLowerCase());
  if (!stem) return [];
  const path = join(folder, stem);
  if (rest.length > 0) return files.isFolder(path) ? constantIn(path, rest, files) : [];
  const nested = withinLimit(filesIn(path, ".rb", files), `the module ${name}`, files, MAX_NESTED_FILES);
  return [...firstFile([`${path}.rb`], files), ...nested];
}

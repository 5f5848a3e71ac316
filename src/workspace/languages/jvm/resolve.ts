/** Finds the files of Java and Kotlin, which import from each other. */
import { basename, dirname, join, sep } from "node:path";
import { filesIn, firstFile, firstSearched, foldersAbove, subfolders, withinLimit } from "../folders.ts";
import { ALL, type Files, type Import, type Outline } from "../modules.ts";
import { splitLast } from "../statements.ts";

const MAX_SOURCE_ROOTS = 150;
const MAX_MODULE_FOLDERS = 400;
const STANDARD_PACKAGE = /^(?:java|kotlin)\./;
/** A Kotlin declaration at the top level. The name follows any type parameters and an extension's receiver. */
const KOTLIN_DECLARATION =
  /^(?:[\w@]+ ){0,8}(?:class|interface|object|typealias|fun|va[lr]) (?:<.{1,200}?> )?(?:[\w.]+(?:<[^()\n]*>)?\??\.)?(\w+)/gm;

function packageOf(text: string): string {
  return /^package\s+([\w.`]+)/m.exec(text)?.[1]?.replaceAll("`", "") ?? "";
}

function kotlinNamesIn(text: string): Set<string> {
  return new Set([...text.matchAll(KOTLIN_DECLARATION)].map(([, name = ""]) => name));
}

/** The import of `a.b.C`, `a.b.*` or `a.b.C.member`. Its `module` is a top-level name, `a.b.C`, or a package, `a.b.*`. */
export function importOf(path: string, alias?: string): Import {
  const [start, name] = splitLast(path.replace(".Companion.", "."), ".");
  const local = name === ALL ? undefined : (alias ?? name);
  const [, owner] = splitLast(start, ".");
  // Java sees the top-level functions of Prices.kt as the members of a class PricesKt.
  if (/^[A-Z]\w*Kt$/.test(name)) return { module: path, local };
  if (/^[A-Z]\w*Kt$/.test(owner)) return { module: start, name, local };
  return /^[A-Z]/.test(owner) ? { module: start, owner, name, local } : { module: path, name, local };
}

/** The imports to try for a class that no import names: in this package, or in one imported with `*`. */
export function implied(name: string, { imports, package: own }: Outline): Import[] {
  if (!/^[A-Z]/.test(name) || imports.some((it) => it.local === name)) return [];
  const packages = imports.filter((it) => it.module.endsWith("*")).map((it) => it.module.slice(0, -1));
  return (own ? packages : ["", ...packages]).map((it) => importOf(it + name));
}

export function resolve(module: string, from: string, files: Files): string[] {
  if (STANDARD_PACKAGE.test(module)) return [];
  const [packageName, name] = splitLast(module.replace(/((?:^|\.)[A-Z]\w*)\..*/, "$1"), ".");
  const isOwn = files.parsed(from, packageOf) === packageName;
  // The package with no name can't be imported.
  if (!packageName && !isOwn) return [];
  const usual = files.once(`package ${packageName}`, () => packageFolders(packageName, files));
  // A file's folder counts for its own package, even if the folder's path doesn't match the package's name.
  const folders = isOwn ? [...new Set([dirname(from), ...usual])] : usual;
  if (name !== ALL) return declaringFile(name, packageName, folders, files);
  // Only the edited file gets a list of files. Others need just the classes that they name, which `implied` finds.
  if (from !== files.edited) return [];
  const paths = folders.flatMap((it) => [...filesIn(it, ".java", files), ...filesIn(it, ".kt", files)]);
  return withinLimit(paths, `the package ${packageName}`, files);
}

/** A Java class is in the file of its name. A Kotlin file may have any name, and lie in any folder. */
function declaringFile(name: string, packageName: string, folders: string[], files: Files): string[] {
  const fileNames = [`${name}.java`, `${name.replace(/Kt$/, "")}.kt`];
  const named = firstFile(
    folders.flatMap((folder) => fileNames.map((it) => join(folder, it))),
    files,
  );
  if (named.length > 0) return named;
  const kotlinFiles = folders.flatMap((it) => filesIn(it, ".kt", files));
  const declaring = withinLimit(kotlinFiles, `the package ${packageName}`, files).filter((it) =>
    files.parsed(it, kotlinNamesIn)?.has(name),
  );
  if (declaring.length > 0) return declaring;
  return files.declaring(name).filter((it) => files.parsed(it, packageOf) === packageName);
}

function packageFolders(name: string, files: Files): string[] {
  const inRoot = ({ folder, prefix }: SourceRoot) =>
    `${name}.`.startsWith(prefix) ? join(folder, ...name.slice(prefix.length).split(".")) : [];
  const roots = files.once("source roots", () => sourceRoots(files));
  return [...new Set(roots.flatMap(inRoot))].filter((it) => files.isFolder(it));
}

interface SourceRoot {
  folder: string;
  /** The start of the package names that its subfolders leave out, as Kotlin's style allows. It ends in a dot. */
  prefix: string;
}

/** The edited file's source root, then those of the build's modules, nearest first. Test roots count only for a test. */
function sourceRoots(files: Files): SourceRoot[] {
  const { edited } = files;
  const parts = files.parsed(edited, packageOf)?.match(/\w+/g) ?? [];
  let own = dirname(edited);
  for (; basename(own) === parts.at(-1); parts.pop()) own = dirname(own);
  const isTest = /[\\/]src[\\/]\w*[tT]est/.test(edited);
  const folders = moduleFolders(own, files).flatMap((module) => {
    const sets = subfolders(join(module, "src"), files).filter((it) => isTest || !/[tT]est/.test(basename(it)));
    return [...sets.flatMap((it) => [join(it, "java"), join(it, "kotlin")]), join(module, "src")];
  });
  const existing = [...new Set([own, ...folders])].filter((it) => files.isFolder(it));
  const prefixes = new Set(["", parts.map((it) => `${it}.`).join("")]);
  return firstSearched(existing, MAX_SOURCE_ROOTS, "source roots", files).flatMap((folder) =>
    [...prefixes].map((prefix) => ({ folder, prefix })),
  );
}

/** The folders that have a `src`, nearest to `sourceRoot` first. */
function moduleFolders(sourceRoot: string, files: Files): string[] {
  const isOutsideSources = (folder: string) => !folder.slice(files.root.length).split(sep).includes("src");
  const found = new Set(foldersAbove(join(sourceRoot, "_"), files).filter(isOutsideSources));
  for (const folder of found) {
    if (found.size >= MAX_MODULE_FOLDERS) break;
    for (const it of subfolders(folder, files)) if (!/^(?:src|build)$/.test(basename(it))) found.add(it);
  }
  if (found.size >= MAX_MODULE_FOLDERS)
    files.noteLimit(`Only the nearest ${MAX_MODULE_FOLDERS} folders were searched for modules.`);
  return [...found].filter((it) => files.isFolder(join(it, "src")));
}

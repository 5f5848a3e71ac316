import { basename, dirname, join, resolve as resolvePath, sep } from "node:path";
import { isInside } from "../../../util/paths.ts";
import type { Files } from "../modules.ts";

const MAX_PACKAGE_FILES = 250;

/**
 * The files of the package in `folder`. Test files count only if `from` is a test. In a huge package, only the files
 * whose names sort nearest to `from` are kept.
 */
export function packageIn(folder: string, files: Files, from = ""): string[] {
  const isSeen = (name: string) => name.endsWith(".go") && (from.endsWith("_test.go") || !name.endsWith("_test.go"));
  const names = files.list(folder).files.filter(isSeen);
  if (names.length > MAX_PACKAGE_FILES)
    files.noteLimit(
      `Only ${MAX_PACKAGE_FILES} of the ${names.length} files of the package ${basename(folder)} were read.`,
    );
  const start = Math.min(names.indexOf(basename(from)) - MAX_PACKAGE_FILES / 2, names.length - MAX_PACKAGE_FILES);
  return names
    .slice(Math.max(0, start))
    .slice(0, MAX_PACKAGE_FILES)
    .map((name) => folder + sep + name);
}

/** Each directive of a go.mod or go.work as a list of words. A `require (…)` block gives one for each line. */
function directives(text: string): string[][] {
  const blocks = text.replace(/\/\/.*|"/g, "").matchAll(/^\s*(\w+)[ \t]*(?:\(([^)]*)\)|(.*))/gm);
  return [...blocks].flatMap(([, verb = "", block, line = ""]) =>
    (block ?? line)
      .trim()
      .split("\n")
      .map((it) => [verb, ...it.trim().split(/\s+/)]),
  );
}

function cached(module: string, version: string, files: Files): string {
  return join(
    files.goModuleCache,
    `${module}@${version}`.replace(/[A-Z]/g, (it) => `!${it.toLowerCase()}`),
  );
}

/** The modules in a go.mod or go.work with their possible folders: its own, then replacements, then requirements. */
function modulesOf(file: string, files: Files): [module: string, folder: string][] {
  const folder = dirname(file);
  const all = files.parsed(file, directives) ?? [];
  const each = (verb: string) => all.filter((it) => it[0] === verb).map(([, name = "", ...rest]) => ({ name, rest }));
  return [
    ...each("module").map(({ name }): [string, string] => [name, folder]),
    ...each("use").flatMap(({ name }) => modulesOf(resolvePath(folder, name, "go.mod"), files).slice(0, 1)),
    ...each("replace").map(({ name, rest }): [string, string] => {
      const [target = "", version] = rest.slice(rest.indexOf("=>") + 1);
      return [name, version ? cached(target, version, files) : resolvePath(folder, target)];
    }),
    ...each("require").map(({ name, rest }): [string, string] => [name, cached(name, rest[0] ?? "", files)]),
  ];
}

export function resolve(module: string, from: string, files: Files): string[] {
  // Imports inside a dependency resolve to the versions in the project's go.mod, not in the dependency's.
  const above = files.above(isInside(files.root, from) ? from : join(files.root, "go.mod"));
  const manifests = ["go.work", "go.mod"].flatMap(
    (name) => above.map((it) => join(it, name)).find((it) => files.isFile(it)) ?? [],
  );
  const folders = manifests
    .flatMap((file) => files.once(file, () => modulesOf(file, files)))
    .filter(([name]) => module === name || module.startsWith(`${name}/`))
    .sort(([a], [b]) => b.length - a.length)
    .map(([name, folder]) => join(folder, module.slice(name.length)));
  const vendored = manifests.map((it) => join(dirname(it), "vendor", module));
  const found = [...vendored, ...folders].find((it) => files.isFolder(it));
  return found ? packageIn(found, files) : [];
}

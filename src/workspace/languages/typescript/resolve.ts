import { isBuiltin } from "node:module";
import { dirname, join, resolve as resolvePath } from "node:path";
import { parseJsonc } from "../../../util/jsonc.ts";
import { isTable, type Table } from "../../../util/table.ts";
import type { Files } from "../modules.ts";
import { workspacePackage } from "./workspaces.ts";

const ENDINGS = [".ts", ".tsx", ".d.ts", ".js", ".jsx", ".mts", ".d.mts", ".mjs", ".cts", ".d.cts", ".cjs", ".vue"];
const CONDITIONS = ["types", "source", "svelte", "import", "node", "default", "require"];
/** The aliases that Vue CLI, Nuxt and SvelteKit set up in files that bonk can't read, and their usual folders. */
const USUAL_ALIASES = {
  "@/*": ["src/*", "app/*", "*"],
  "~/*": ["src/*", "app/*", "*"],
  "$lib/*": "src/lib/*",
  $lib: "src/lib",
};

/** The options of a tsconfig that affect module resolution, with folders made absolute. */
interface PathMapping {
  baseUrl?: string;
  paths?: Table;
  pathsFolder?: string;
}

export function resolve(module: string, from: string, files: Files): string[] {
  const found = /^\.\.?(?:\/|$)/.test(module)
    ? sourceAt(resolvePath(dirname(from), module), files)
    : (mapped(module, from, files) ?? aliased(module, from, files) ?? inPackage(module, from, files));
  return found ? [found] : [];
}

function json(text: string): Table {
  const value: unknown = parseJsonc(text);
  return isTable(value) ? value : {};
}

function strings(value: unknown): string[] {
  return [value].flat().filter((it) => typeof it === "string");
}

function firstOf<T>(items: T[], find: (item: T) => string | undefined): string | undefined {
  for (const item of items) {
    const found = find(item);
    if (found) return found;
  }
  return undefined;
}

/** The file that an import path names. TypeScript sources and declarations win over compiled JavaScript. */
function fileAt(path: string, files: Files): string | undefined {
  if (/\.(?:[cm]?tsx?|vue|svelte)$/.test(path) && files.isFile(path)) return path;
  const [, stem = path, flavour] = /^(.*)\.([cm]?)jsx?$/.exec(path) ?? [];
  const endings = flavour ? [`.${flavour}ts`, `.d.${flavour}ts`, `.${flavour}js`] : ENDINGS;
  return firstOf(endings, (ending) => (files.isFile(stem + ending) ? stem + ending : undefined));
}

function sourceAt(path: string, files: Files): string | undefined {
  return fileAt(path, files) ?? (files.isFolder(path) ? entryOf(path, ".", files) : undefined);
}

/** The targets of `key` in a table whose keys may hold one `*`. The longest prefix wins. */
function targetsOf(table: Table, key: string, flatten: (value: unknown) => string[]): string[] {
  if (Object.hasOwn(table, key)) return flatten(table[key]);
  const [best] = Object.keys(table)
    .map((pattern) => pattern.split("*"))
    .filter(([start = "", end]) => end !== undefined && key.startsWith(start) && key.endsWith(end))
    .sort(([a = ""], [b = ""]) => b.length - a.length);
  if (!best) return [];
  const middle = key.slice(best[0]?.length, key.length - (best[1]?.length ?? 0));
  return flatten(table[best.join("*")]).map((target) => target.split("*").join(middle));
}

function mapped(module: string, from: string, files: Files): string | undefined {
  const config = firstOf(files.above(from), (folder) =>
    [join(folder, "tsconfig.json"), join(folder, "jsconfig.json")].find((it) => files.isFile(it)),
  );
  if (!config) return undefined;
  // A tsconfig that only lists `references` has no options of its own, so the referenced projects are read too.
  const references = [files.parsed(config, json)?.references]
    .flat()
    .flatMap((it) => (isTable(it) ? strings(it.path) : []));
  return firstOf([config, ...references.flatMap((it) => configAt(it, config, files) ?? [])], (path) => {
    const { baseUrl, paths = {}, pathsFolder = "" } = mappingOf(path, files, []);
    const targets = targetsOf(paths, module, strings).map((it) =>
      resolvePath(baseUrl ?? pathsFolder, it.replace(/^\$\{configDir\}/, dirname(config))),
    );
    return firstOf(baseUrl ? [...targets, join(baseUrl, module)] : targets, (it) => sourceAt(it, files));
  });
}

function aliased(module: string, from: string, files: Files): string | undefined {
  return firstOf(targetsOf(USUAL_ALIASES, module, strings), (it) => sourceAt(join(ownPackage(from, files), it), files));
}

function ownPackage(from: string, files: Files): string {
  return files.above(from).find((it) => files.isFile(join(it, "package.json"))) ?? files.root;
}

function configAt(name: string, from: string, files: Files): string | undefined {
  const [packageName, rest] = splitName(name);
  const folder = name.startsWith(".") ? undefined : packageFolders(packageName, from, files)[0];
  const path = folder ? join(folder, rest) : resolvePath(dirname(from), name);
  return [path, `${path}.json`, join(path, "tsconfig.json")].find((it) => files.isFile(it));
}

function mappingOf(config: string, files: Files, seen: string[]): PathMapping {
  if (seen.includes(config) || seen.length > 8) return {};
  const table = files.parsed(config, json) ?? {};
  const parents = strings(table.extends).flatMap((it) => configAt(it, config, files) ?? []);
  const mapping: PathMapping = Object.assign({}, ...parents.map((it) => mappingOf(it, files, [...seen, config])));
  const { baseUrl, paths } = isTable(table.compilerOptions) ? table.compilerOptions : ({} as Table);
  if (typeof baseUrl === "string") mapping.baseUrl = resolvePath(dirname(config), baseUrl);
  return isTable(paths) ? { ...mapping, paths, pathsFolder: dirname(config) } : mapping;
}

function splitName(module: string): [name: string, subpath: string] {
  const parts = module.split("/");
  const name = parts.splice(0, module.startsWith("@") ? 2 : 1).join("/");
  return [name, [".", ...parts].join("/")];
}

function packageFolders(name: string, from: string, files: Files): string[] {
  const installed = files.above(from).find((it) => files.isFolder(join(it, "node_modules", name)));
  const folder = installed
    ? files.real(join(installed, "node_modules", name))
    : workspacePackage(name, from, files, json);
  return folder ? [folder] : [];
}

function inPackage(module: string, from: string, files: Files): string | undefined {
  const own = ownPackage(from, files);
  const { name: ownName, imports } = files.parsed(join(own, "package.json"), json) ?? {};
  if (module.startsWith("#")) {
    return firstOf(isTable(imports) ? targetsOf(imports, module, conditional) : [], (it) =>
      entryPointAt(own, it, files),
    );
  }
  if (module.startsWith("node:")) return builtIn(module.slice("node:".length), from, files);
  const [name, subpath] = splitName(module);
  const entry = (folders: string[]) => firstOf(folders, (it) => entryOf(it, subpath, files));
  const found = entry(name === ownName ? [own] : packageFolders(name, from, files));
  if (found && /\.[cm]?tsx?$/.test(found)) return found;
  const types = `@types/${name.replace(/^@(.*)\//, "$1__")}`;
  return entry(packageFolders(types, from, files)) ?? found ?? builtIn(module, from, files);
}

function builtIn(module: string, from: string, files: Files): string | undefined {
  if (!isBuiltin(module)) return undefined;
  return firstOf(packageFolders("@types/node", from, files), (it) => fileAt(join(it, module), files));
}

function conditional(value: unknown): string[] {
  if (Array.isArray(value)) return value.flatMap(conditional);
  return isTable(value) ? CONDITIONS.flatMap((it) => conditional(value[it])) : strings(value);
}

function entryOf(folder: string, subpath: string, files: Files): string | undefined {
  const { exports, types, typings, module, main } = files.parsed(join(folder, "package.json"), json) ?? {};
  const bySubpath = isTable(exports) && Object.keys(exports)[0]?.startsWith(".") ? exports : { ".": exports };
  const exported = targetsOf(bySubpath, subpath, conditional);
  const plain = subpath === "." ? [...strings([types, typings, main, module]), "index", "src/index"] : [subpath];
  const found = [...exported, ...plain].flatMap((it) => entryPointAt(folder, it, files) ?? []);
  return found.find((it) => /\.[cm]?tsx?$/.test(it)) ?? found[0];
}

/**
 * The file for a workspace package's entry point. Its source is preferred, because build output may be missing, stale
 * or ignored.
 */
function entryPointAt(folder: string, target: string, files: Files): string | undefined {
  const source = target.replace(/^(?:\.\/)?(?:dist|lib|build|out)\/(?:(?:src|esm|cjs|types)\/)?/, "src/");
  const stem = source.replace(/\.d\.[cm]?ts$|\.[cm]?js$/, "");
  const paths = folder.includes("node_modules") || source === target ? [target] : [stem, target];
  return firstOf(paths, (it) => fileAt(join(folder, it), files) ?? fileAt(join(folder, it, "index"), files));
}

import { dirname, extname } from "node:path";
import { shortPath } from "../../../util/paths.ts";
import { type Files, WHOLE } from "../modules.ts";
import { addToList, byCodePoint, caseless, insertion, itemsIn, type SortKey, wrapped } from "./lists.ts";
import { addStatement, leadingStatements } from "./placement.ts";
import {
  declares,
  type ImportEdit,
  type ImportedName,
  type ImportingFile,
  type ImportStatement,
  type ImportWriter,
  type ModuleFile,
  oneOf,
  type ResolvedImport,
  statementAt,
} from "./writer.ts";

const IMPORT = /^import\b\s*(type\s+(?!from\b))?(?:([^;'"()]{1,5000}?)\s*from\s*)?["'](.*?)["'].*/gm;
const REQUIRE =
  /^(?:const|let|var)\s+(\{[^{}]{1,5000}\}|[\w$]+)\s*=\s*require\(["'](.*?)["']\)(?:\.(\w+))?;?[^\n({]*$/gm;
const EXTENSION = /(?:\.d)?\.[cm]?[jt]sx?$/;

/** The globals of browsers and TypeScript. Node.js knows the language's own. */
const isHostGlobal = oneOf(`window document location history navigator screen name event status self top parent open
  close alert confirm prompt print focus localStorage sessionStorage require module exports Node Element Document
  Window Image Worker FileReader Storage Record Partial Required Readonly Pick Omit Exclude Extract NonNullable
  Parameters ReturnType Awaited Iterable describe it test expect`);

const withoutType = (item: string): string => item.replace(/^type\s+/, "");
const NAME_ORDERS: SortKey[] = [
  (it) => caseless(withoutType(it)),
  (it) => withoutType(it),
  (it) => withoutType(it).replace(/^./, (first) => first.toLowerCase() + Number(first === first.toLowerCase())),
  (it) => Number(it.startsWith("type ")) + caseless(it),
];
const PATH_ORDERS: SortKey[] = [
  (it) => caseless(it).replaceAll("/", "\0").replaceAll("..", "!"),
  caseless,
  byCodePoint,
];

/** TypeScript and JavaScript, with ES modules or CommonJS. */
export const typescriptImports: ImportWriter = {
  statements,
  isBuiltin: (name) => name in globalThis || isHostGlobal(name),
  manifests: ["package.json"],
  exportOf,
  spellings,
  isRelative,
  write,
};

function isRelative(module: string): boolean {
  return module.startsWith(".");
}

function statements(text: string): ImportStatement[] {
  const imports = [...text.matchAll(IMPORT)].map((match) => {
    const [, type, clause = "", module = ""] = match;
    const names = namesIn(clause, module, "default");
    return statementAt(match, module, type ? names.map((it) => ({ ...it, modifier: "type" })) : names);
  });
  const requires = [...text.matchAll(REQUIRE)].map((match) => {
    const [, clause = "", module = "", property] = match;
    return statementAt(match, module, namesIn(clause, module, property));
  });
  return [...imports, ...requires].sort((a, b) => a.from - b.from);
}

/** `bare` is what a name outside braces imports. */
function namesIn(clause: string, module: string, bare: string | undefined): ImportedName[] {
  return itemsIn(clause).flatMap(({ text }): ImportedName[] => {
    if (text.startsWith("*")) return [{ module, local: text.replace(/^\*\s*as\s+/, "") }];
    if (!text.startsWith("{")) return [{ module, name: bare, local: text }];
    return itemsIn(text.slice(1, -1)).map((item) => {
      const [name = "", local = name] = withoutType(item.text).split(/\s+as\s+|\s*:\s*/);
      return { module, name, local, modifier: /^type\s/.test(item.text) ? "type" : undefined };
    });
  });
}

function exportOf(file: ModuleFile, local: string): { name?: string } | undefined {
  const { aliases } = file.outline;
  // A script's names are global, or not meant to be shared.
  if (!/^\s*(?:export|(?:module\.)?exports)\b/m.test(file.text)) return undefined;
  if (aliases?.has(local)) return { name: local };
  if (aliases?.get("default") === local) return { name: "default" };
  if (aliases?.get(WHOLE) === local) return {};
  const isRenamed = [...(aliases?.values() ?? [])].includes(local);
  return declares(file, local) && !isRenamed ? { name: local } : undefined;
}

function spellings({ path }: ModuleFile, _: string, from: string, __: Files, examples: ResolvedImport[]): string[] {
  const relative = shortPath(dirname(from), path).replace(/^(?!\.\.\/)/, "./");
  const aliased = examples.flatMap((it) => (isRelative(it.module) ? [] : (withAliasOf(it, path) ?? [])));
  return [relative, ...new Set(aliased)].map((spelling) => {
    const sources = examples.filter((it) => EXTENSION.test(it.target));
    const example = sources.find((it) => isRelative(it.module) === isRelative(spelling)) ?? sources[0];
    // With no example, only what Node.js loads as it stands is sure to need an extension.
    const written = example ? EXTENSION.exec(example.module)?.[0] : extname(from) === ".mjs" && ".js";
    if (!written) return spelling.replace(EXTENSION, "").replace(/\/index$/, "");
    return written.includes("t") ? spelling : spelling.replace(/(?:\.d)?\.([cm]?)tsx?$/, ".$1js");
  });
}

/** `path`, spelled with the alias that an example shows: `@/a/b` for `src/a/b.ts` makes `@/` stand for `src/`. */
function withAliasOf({ module, target }: ResolvedImport, path: string): string | undefined {
  const partsOf = (it: string): string[] =>
    it
      .replace(EXTENSION, "")
      .replace(/[\\/]index$/, "")
      .split(/[\\/]/);
  const [alias, folder] = [partsOf(module), partsOf(target)];
  while (alias.length > 0 && alias.at(-1) === folder.at(-1)) for (const parts of [alias, folder]) parts.pop();
  const parts = path.split(/[\\/]/);
  const isBelow = folder.every((it, i) => it === parts[i]);
  return isBelow ? [...alias, ...parts.slice(folder.length)].join("/") : undefined;
}

function write(wanted: ImportedName, file: ImportingFile): ImportEdit {
  const { module, local } = wanted;
  const examples = [...file.statements, ...file.nearby];
  const isRequire = usesRequire(file);
  // To an ES module, `module.exports = Cart` is a default export.
  const name = wanted.name ?? (file.declaration && !isRequire ? "default" : undefined);
  const isType = !isRequire && isTypeImport(file);
  const isNamed = name !== undefined && name !== "default";
  const item = name === local ? local : `${name}${isRequire ? ":" : " as"} ${local}`;
  const siblings = file.statements.filter((it) => it.module === module && it.names.length > 0);
  const isTypeStatement = (it: ImportStatement): boolean => /^import type\s/.test(it.text);
  const marksInline = isType && isNamed && examples.some((it) => /[{,]\s*type\s+\w/.test(it.text));
  const host = siblings.find((it) => isTypeStatement(it) === isType) ?? (marksInline ? siblings[0] : undefined);
  const padding = /\{\S/.test(examples.find((it) => it.text.includes("{"))?.text ?? "") ? "" : " ";
  const marked = host && isType && !isTypeStatement(host) ? `type ${item}` : item;
  const merged = host && name && merge(file, host, isNamed ? { item: marked, padding } : { local });
  if (merged) return merged;

  const { text: example = file.text } = examples[0] ?? {};
  const quote = /["']/.exec(example)?.[0] ?? '"';
  const semicolon = /;[ \t]*(?:\/\/.*)?$/m.test(example) ? ";" : "";
  const clause = isNamed ? `{${padding}${item}${padding}}` : name || isRequire ? local : `* as ${local}`;
  const text = isRequire
    ? `const ${clause} = require(${quote}${module}${quote})${name === "default" ? ".default" : ""}${semicolon}`
    : `import ${isType ? "type " : ""}${clause} from ${quote}${module}${quote}${semicolon}`;
  const leading = leadingStatements(file);
  const withNames = leading.filter((it) => it.names.length > 0);
  return addStatement(
    file,
    withNames.length > 0 ? withNames : leading,
    { text, module },
    {
      sectionOf: (it) => (isRelative(it.module) ? 2 : Number(file.isInProject(it.module))),
      keys: PATH_ORDERS,
      separatesSections: false,
    },
  );
}

/** Adds an item to a statement's list, or a default import before it. Undefined if its form has no room for that. */
function merge(
  file: ImportingFile,
  host: ImportStatement,
  added: { item: string; padding: string } | { local: string },
): ImportEdit | undefined {
  const [from, to] = [host.from + host.text.indexOf("{"), host.from + host.text.indexOf("}") + 1];
  if ("local" in added) return /^import\s*\{/.test(host.text) ? insertion(from, `${added.local}, `) : undefined;
  const { item, padding } = added;
  const onlyDefault = /^import\s+[\w$]+(?=\s+from\b)/.exec(host.text)?.[0];
  if (onlyDefault) return insertion(host.from + onlyDefault.length, `, {${padding}${item}${padding}}`);
  const items = /^[^"']*\{/.test(host.text) ? itemsIn(file.text, from + 1, to - 1) : [];
  return items[0] && wrapped(file, addToList(file, items, item, NAME_ORDERS), { from, to }, "{}");
}

function usesRequire({ path, text, statements, nearby }: ImportingFile): boolean {
  if (statements[0]) return !statements.some((it) => it.text.startsWith("import"));
  if (/\.(?:[cm]?tsx?|mjs)$/.test(path) || /^export\b/m.test(text)) return false;
  return path.endsWith(".cjs") || /\bmodule\.exports\b/.test(text) || nearby[0]?.text.startsWith("import") === false;
}

/** Whether this project would write `type` before the name. */
function isTypeImport({ isOnlyType, path, statements, nearby, precedents, declaration }: ImportingFile): boolean {
  if (!isOnlyType || !/\.[cm]?tsx?$/.test(path)) return false;
  const marksTypes = (some: ImportStatement[]): boolean => some.some((it) => it.names.some((name) => name.modifier));
  if (marksTypes(statements)) return true;
  // Other files may use a class as a value, so only an interface or an alias shows their habit.
  const isOnlyAType = /\b(?:interface|type) /.test(declaration?.signature ?? "");
  if (!isOnlyAType || precedents.length === 0) return marksTypes(nearby);
  return precedents.filter((it) => it.modifier).length * 2 >= precedents.length;
}

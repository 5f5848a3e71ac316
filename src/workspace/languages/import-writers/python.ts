import { basename, dirname, join, sep } from "node:path";
import { shortPath } from "../../../util/paths.ts";
import { indentOf } from "../../text.ts";
import type { Files } from "../modules.ts";
import { addToList, byCodePoint, caseless, itemsIn, type SortKey, wrapped } from "./lists.ts";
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
  tailsOf,
} from "./writer.ts";

const IMPORT = /^[ \t]*(?:from ([\w.]+) )?import (?:\(([^)]{1,5000})\)|((?:[^\n#;\\]|\\\n)+)).*/gm;

const isBuiltinName = oneOf(`abs aiter all anext any ascii bin bool breakpoint bytearray bytes callable chr classmethod
  compile complex delattr dict dir divmod enumerate eval exec exit filter float format frozenset getattr globals
  hasattr hash help hex id input int isinstance issubclass iter len list locals map max memoryview min next object oct
  open ord pow print property quit range repr reversed round set setattr slice sorted staticmethod str sum super tuple
  type vars zip self cls Exception BaseException Warning NotImplemented StopIteration KeyboardInterrupt SystemExit`);
const BUILTIN_ERROR =
  /^(?:Assertion|Attribute|Connection|EOF|File(?:Exists|NotFound)|Import|Index|IO|Key|Lookup|Memory|Name|NotImplemented|OS|Overflow|Permission|Recursion|Runtime|Syntax|System|Timeout|Type|Unicode\w*|Value|ZeroDivision)Error$/;

/** isort's order: constants, then classes, then the rest. */
const byCase: SortKey = (it) => (/^[A-Z][A-Z\d_]+\b/.test(it) ? 0 : /^[A-Z]/.test(it) ? 1 : 2) + caseless(it);

export const pythonImports: ImportWriter = {
  statements,
  isBuiltin: (name) => isBuiltinName(name) || BUILTIN_ERROR.test(name) || /^__(?:name|file|doc|all)__$/.test(name),
  manifests: ["pyproject.toml", "setup.py"],
  exportOf,
  spellings,
  isRelative: (module) => module.startsWith("."),
  write,
};

function statements(text: string): ImportStatement[] {
  return [...text.matchAll(IMPORT)].map((match) => {
    const [, from, inBrackets, plain = ""] = match;
    const names = itemsIn(inBrackets ?? plain).map((item): ImportedName => {
      const [name = "", alias] = item.text.split(/\s+as\s+/);
      if (from) return { module: from, name, local: alias ?? name };
      return { module: name, local: alias ?? name.replace(/\..*/, "") };
    });
    return statementAt(match, names[0]?.module ?? "", names);
  });
}

/** The path of a module without its file ending, which for a package is its folder. */
function stemOf(path: string): string {
  return path.replace(/(?:[\\/]__init__)?\.pyi?$/, "");
}

function exportOf(file: ModuleFile, local: string, member?: string): { name: string; via?: string } | undefined {
  if (declares(file, local)) return { name: local };
  const stem = stemOf(file.path);
  const isModule = basename(stem) === local && declares(file, member);
  return isModule ? { name: local, via: join(dirname(stem), "__init__.py") } : undefined;
}

function spellings({ path }: ModuleFile, _: string, from: string, files: Files, examples: ResolvedImport[]): string[] {
  const stem = stemOf(path);
  const way = shortPath(dirname(from), stem).split("/");
  const relative = ".".repeat(1 + way.filter((it) => it === "..").length) + way.filter((it) => it !== "..").join(".");
  const absolute = tailsOf(stem.split(sep).slice(-12)).map((it) => it.join("."));
  const isKnownTop = (module: string): boolean =>
    examples.some((it) => it.module.split(".")[0] === module.split(".")[0]);
  // A script can't use a relative import.
  const isInPackage = files.isFile(join(dirname(from), "__init__.py")) || examples.some((it) => it.module[0] === ".");
  return [...absolute.filter(isKnownTop), ...absolute, ...(isInPackage ? [relative] : [])];
}

function write({ module, name, local }: ImportedName, file: ImportingFile): ImportEdit {
  const leading = leadingStatements(file);
  const isFrom = (it: { text: string }): boolean => /^\s*from /.test(it.text);
  const isHost = (it: ImportStatement): boolean => isFrom(it) && it.module === module && !it.text.includes("*");
  const forTypes = file.isOnlyType && !leading.some(isHost) ? typeCheckingImports(file) : [];
  const block = forTypes.length > 0 ? forTypes : leading;
  const taken = name ?? module;
  const item = taken.replace(/\..*/, "") === local ? taken : `${taken} as ${local}`;
  const hosts = name ? block.filter(isHost) : [];
  // isort keeps an import with `as` on a line of its own.
  const plainHosts = hosts.filter((it) => it.names.some((other) => other.name === other.local));
  const [host] = plainHosts;
  if (host && item === local && !hasOneNamePerLine([...block, ...file.nearby])) {
    const [, head = "", list = ""] = /^(.*? import )(\([^)]*\)|(?:[^\n#;\\]|\\\n)*[^\s#;])/.exec(host.text) ?? [];
    const [from, to] = [host.from + head.length, host.from + head.length + list.length];
    const bracket = Number(list.startsWith("("));
    const edit = addToList(file, itemsIn(file.text, from + bracket, to - bracket), item, [
      byCase,
      caseless,
      byCodePoint,
    ]);
    return wrapped(file, edit, { from, to }, "()");
  }
  const text = `${indentOf(block[0]?.text ?? "")}${name ? `from ${module} ` : ""}import ${item}`;
  const hasRelativeSection = !block.some(
    (it, i) => it.module[0] === "." && block[i - 1]?.to === it.from - 1 && block[i - 1]?.module[0] !== ".",
  );
  return addStatement(
    file,
    block,
    { text, module },
    {
      sectionOf: (it) => (it.module[0] === "." && hasRelativeSection ? 2 : Number(file.isInProject(it.module))),
      labelOf: (it) =>
        `${Number(isFrom(it))}${it.module.replace(/^\.+/, (dots) => `~${9 - dots.length}`)} ${it.text.replace(/.*import /, "")}`,
      keys: [caseless, (it) => caseless(it.slice(1)), (it) => caseless(it).replace("~", "!")],
      separatesSections: true,
    },
  );
}

/** The imports under `if TYPE_CHECKING:`, provided that annotations are not evaluated. */
function typeCheckingImports({ text, statements }: ImportingFile): ImportStatement[] {
  const block = /^if (?:\w+\.)?TYPE_CHECKING:.*(?:\n+[ \t].*)+/m.exec(text);
  if (!block || !/^from __future__ import .*annotations/m.test(text)) return [];
  return statements.filter((it) => it.from > block.index && it.from < block.index + block[0].length);
}

function hasOneNamePerLine(statements: ImportStatement[]): boolean {
  const plain = statements.filter(({ names }) => names.every((it) => it.name === it.local));
  const repeatsModule = plain.some(
    (it, i) => it.module === plain[i - 1]?.module && it.from > (plain[i - 1]?.from ?? 0),
  );
  return repeatsModule && plain.every((it) => it.names.length === 1);
}

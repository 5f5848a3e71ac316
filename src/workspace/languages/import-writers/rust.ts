import { basename, dirname, join, sep } from "node:path";
import { shortPath } from "../../../util/paths.ts";
import { indentOf } from "../../text.ts";
import type { Files } from "../modules.ts";
import { splitLast } from "../statements.ts";
import { addToList, byCodePoint, itemsIn, type ListItem, type SortKey } from "./lists.ts";
import { addStatement, leadingStatements } from "./placement.ts";
import {
  type ImportEdit,
  type ImportedName,
  type ImportingFile,
  type ImportStatement,
  type ImportWriter,
  type ModuleFile,
  oneOf,
  statementAt,
  tailsOf,
} from "./writer.ts";

const USE = /^([ \t]*(?:pub(?:\([\w ]+\))? )?use\s+)([^;]{1,5000});.*/gm;
const MAX_DEPTH = 8;

const isBuiltin =
  oneOf(`Option Some None Result Ok Err Vec String Box Clone Copy Default Drop Eq PartialEq Ord PartialOrd
  Debug Hash From Into TryFrom TryInto AsRef AsMut Iterator IntoIterator Extend Fn FnMut FnOnce Send Sync Sized ToString
  ToOwned Self drop std core alloc`);

/** rustfmt's two orders. Before the 2024 edition it puts snake case first, then camel case, then constants. */
const ORDERS: SortKey[] = [
  (path) =>
    path
      .replace(
        /(?<!\w)\w+/g,
        (it) => (/^(?:self|super|crate)$/.test(it) ? 0 : /^[a-z_]/.test(it) ? 1 : /[a-z]/.test(it) ? 2 : 3) + it,
      )
      .replaceAll("::", "!"),
  (path) => byCodePoint(path.replace(/^(?=self\b|super\b|crate\b)/, "!").replaceAll("::", "!")),
];

/** A path or a list in a `use` declaration, with the path that leads to it. */
interface UseTree extends ListItem {
  path: string;
  children?: UseTree[];
}

export const rustImports: ImportWriter = {
  statements,
  isBuiltin,
  manifests: ["Cargo.toml"],
  facades: ["lib.rs", "mod.rs"],
  exportOf,
  spellings,
  isRelative: (module) => /^(?:self|super)\b/.test(module),
  write,
};

function treeOf(text: string, item: ListItem, prefix = "", depth = 0): UseTree {
  const open = item.text.indexOf("{");
  const own = (open < 0 ? item.text : item.text.slice(0, open)).replace(/::\s*$/, "");
  const path = [prefix, own].filter(Boolean).join("::");
  if (open < 0) return { ...item, path };
  const items = depth < MAX_DEPTH ? itemsIn(text, item.from + open + 1, item.to - 1) : [];
  return { ...item, path, children: items.map((it) => treeOf(text, it, path, depth + 1)) };
}

/** A declaration's tree and all the trees in it, outermost first. */
function treesIn(text: string, { from, text: written }: Pick<ImportStatement, "from" | "text">): UseTree[] {
  const start = from + (/^.*?use\s+/.exec(written)?.[0].length ?? 0);
  const trees = itemsIn(text, start, from + written.indexOf(";")).map((it) => treeOf(text, it));
  for (const tree of trees) trees.push(...(tree.children ?? []));
  return trees;
}

function statements(text: string): ImportStatement[] {
  return [...text.matchAll(USE)].map((match) => {
    const leaves = treesIn(text, { from: match.index, text: match[0] }).filter((it) => !it.children);
    const names = leaves.map(({ path }): ImportedName => {
      const [taken = "", alias] = path.split(/\s+as\s+/);
      const [module, name] = splitLast(taken.replace(/::self$/, ""), "::");
      return { module, name, local: alias ?? name };
    });
    return statementAt(match, (match[2] ?? "").replace(/\s/g, ""), names);
  });
}

/** The path of a module without its file ending, which for `mod.rs` and a crate's root is the folder. */
function stemOf(path: string): string {
  return path.replace(/(?:[\\/](?:mod|lib|main))?\.rs$/, "");
}

function exportOf(file: ModuleFile, local: string, member?: string): { name: string; via?: string } | undefined {
  const has = (name?: string): boolean =>
    file.outline.declarations.some((it) => it.name === name && !it.hidden && !it.signature.startsWith("macro_rules"));
  if (has(local)) return { name: local };
  const stem = stemOf(file.path);
  return basename(stem) === local && has(member) ? { name: local, via: join(dirname(stem), "mod.rs") } : undefined;
}

function packageNameIn(manifest: string): string | undefined {
  return /^\[package\][^[]*?^name\s*=\s*"(.+?)"/m.exec(manifest)?.[1]?.replaceAll("-", "_");
}

function spellings({ path }: ModuleFile, _: string, from: string, files: Files): string[] {
  const packageOf = (file: string) => files.above(file).find((it) => files.isFile(join(it, "Cargo.toml")));
  const folder = packageOf(path);
  const name = folder && files.parsed(join(folder, "Cargo.toml"), packageNameIn);
  const tails = [[], ...tailsOf(stemOf(path).split(sep).slice(-MAX_DEPTH))];
  const below = (root: string): string[] => tails.map((it) => [root, ...it].join("::"));
  const relative = shortPath(stemOf(from), stemOf(path)).replaceAll("..", "super").replaceAll("/", "::");
  // A package's binary reaches its library by name, unless it declares the module itself.
  const library = name ? below(name) : [];
  if (folder !== packageOf(from)) return library;
  return [...below("crate"), ...library, relative.startsWith("super") ? relative : `self::${relative}`];
}

function write({ module, name, local }: ImportedName, file: ImportingFile): ImportEdit {
  const item = name === local ? local : `${name} as ${local}`;
  const block = statementsInScope(file);
  // An attribute such as `#[cfg(unix)]` would come to apply to the new name too.
  const hosts = block.filter((it) => !/\]\s*$/.test(file.text.slice(Math.max(0, it.from - 20), it.from)));
  const trees = hosts.flatMap((it) => treesIn(file.text, it));
  const list = trees.find((it) => it.children?.length && it.path === module);
  if (list?.children) return addToList(file, list.children, item, ORDERS);

  const leaves = trees.filter((it) => !it.children && !it.path.endsWith("*"));
  const parentOf = (it: UseTree): string => splitLast(it.path, "::")[0];
  const hasOneNamePerLine = trees.length === hosts.length && new Set(leaves.map(parentOf)).size < leaves.length;
  const leaf = leaves.find((it) => parentOf(it) === module && it.text.includes("::"));
  if (leaf && !hasOneNamePerLine) {
    const [, sibling] = splitLast(leaf.text, "::");
    const pair = itemsIn(sibling).map((it) => ({ ...it, from: leaf.to - sibling.length, to: leaf.to }));
    const isFirst = addToList(file, pair, item, ORDERS).range.from < leaf.to;
    const names = isFirst ? [item, sibling] : [sibling, item];
    return { range: { from: leaf.to - sibling.length, to: leaf.to }, text: `{${names.join(", ")}}` };
  }
  const nests = (it: UseTree): boolean => it.children?.some((child) => child.text.includes("::")) ?? false;
  const outer = trees.findLast((it) => nests(it) && (it.path === "" || module.startsWith(`${it.path}::`)));
  const path = `${module}::${item}`;
  if (outer?.children) return addToList(file, outer.children, path.slice(outer.path.length).replace(/^::/, ""), ORDERS);

  const text = `${indentOf(block[0]?.text ?? "")}use ${path};`;
  const sectionOf = (it: { module: string }): number =>
    /^(?:std|core|alloc)\b/.test(it.module) ? 0 : /^(?:crate|self|super)\b/.test(it.module) ? 2 : 1;
  return addStatement(file, block, { text, module: path }, { sectionOf, keys: ORDERS, separatesSections: true });
}

/** The private `use` declarations of the inline module that holds the name, or else those at the top of the file. */
function statementsInScope(file: ImportingFile): ImportStatement[] {
  const opener = [...file.text.slice(0, file.usedAt).matchAll(/^(?:pub\S* )?mod \w+ \{$|^\}/gm)].at(-1);
  const inModule = file.statements.filter(
    (it) =>
      opener &&
      opener[0] !== "}" &&
      it.from > opener.index &&
      it.from < file.usedAt &&
      /^(?: {4}|\t)use /.test(it.text),
  );
  return inModule.length > 0 ? inModule : leadingStatements(file).filter((it) => it.text.startsWith("use"));
}

import type { Node } from "web-tree-sitter";
import { ALL, type Import, type Modules, type Outline } from "./modules.ts";
import { childrenOf, documented, field } from "./nodes.ts";
import { declarationsOf, isPublic } from "./rust/declarations.ts";
import { resolve } from "./rust/resolve.ts";
import { closeBraces, splitLast, statementsOf } from "./statements.ts";

const MAX_PATH = 200;

export const rust: Modules = {
  prepare: closeBraces,
  outline,
  resolve,
  submodule: (module, name) => (/^[a-z_]/.test(name) ? `${module}::${name}` : ""),
  implied: (name) =>
    /^[a-z]/.test(name) ? [{ module: /^(?:crate|self|super)$/.test(name) ? name : `::${name}`, local: name }] : [],
  self: ["self", "Self"],
  bindings: [
    /(?<![\w.:])(?<names>\w+): (?=(?<type>(?:<[^<>\n]*>|[^,;=)|\n])+))/g,
    /\b(?:let|for) (?:mut |&)?(?:(?:Some|Ok)?\()?(?<names>\w+(?:,? \w+){0,4})\)? (?:=|in)\s(?=(?<value>[^;]{1,200}))/g,
    /\bmatch (?<value>[^{;\n]{1,200})\{(?=[^{]{0,200}?(?:Some|Ok)\((?:ref |mut )*(?<names>\w+)\))/g,
    /\blet (?<type>[\w:]+) \{(?<keys>[^{};]{1,300})\}/g,
    /(?<![\w.])(?<value>[\w.]{1,80}(?:\(\)[\w.]{0,80}){0,3})\s*\.\w+\((?:move )?\|&?(?<names>\w+)\|/g,
  ],
};

function outline(root: Node): Outline {
  const collected: Outline = { imports: [], declarations: [] };
  addItems(root, [], true, collected);
  // Code that can name a private type is inside its module, so that type's members are all visible.
  const types = childrenOf(root, "struct_item", "enum_item").filter((it) => !isPublic(it));
  const names = new Set(types.map((it) => field(it, "name")?.text));
  for (const { name, members = [] } of collected.declarations)
    if (names.has(name)) for (const it of members) it.hidden = false;
  return collected;
}

/** Adds the items of `block`, counting those of inline modules as the file's own. `inline` lists the enclosing ones. */
function addItems(block: Node, inline: string[], isOpen: boolean, collected: Outline): void {
  const items = statementsOf(block, /^(?:foreign_mod_item|declaration_list)$/);
  // Submodules can see their parent's private items and imports.
  const hasChildren = items.some((it) => it.type === "mod_item" && !field(it, "body"));
  for (const item of items) {
    const exported = isOpen && (hasChildren || isPublic(item));
    const name = field(item, "name")?.text ?? "";
    if (item.type === "use_declaration") {
      const imports = pathsOf(field(item, "argument"), "").flatMap((it) => importOf(it, inline.length));
      collected.imports.push(...imports.map((it) => ({ ...it, exported })));
    } else if (item.type === "extern_crate_declaration") {
      collected.imports.push({ module: `::${name}`, local: field(item, "alias")?.text ?? name, exported });
    } else if (item.type === "mod_item") {
      const body = field(item, "body");
      const isTests = /^tests?$/.test(name);
      if (!isTests)
        collected.imports.push({ module: ["self", ...inline, name].join("::"), local: name, exported: isOpen });
      if (body && inline.length < 8) addItems(body, [...inline, name], isOpen && !isTests, collected);
    } else {
      const declarations = documented(item, declarationsOf(item));
      collected.declarations.push(
        ...declarations.map((it) => ({ ...it, hidden: it.partial || !isOpen || (it.hidden && !hasChildren) })),
      );
    }
  }
}

interface UsePath {
  path: string;
  alias?: string;
}

function pathsOf(tree: Node | undefined, prefix: string): UsePath[] {
  if (!tree || prefix.length > MAX_PATH || tree.type.endsWith("comment")) return [];
  const path = field(tree, "path")?.text;
  if (tree.type === "scoped_use_list") return pathsOf(field(tree, "list"), path ? `${prefix}${path}::` : prefix);
  if (tree.type === "use_list") return childrenOf(tree).flatMap((it) => pathsOf(it, prefix));
  const alias = field(tree, "alias")?.text;
  return [{ path: (prefix + (alias ? path : tree.text)).replace(/\s|::self$/g, ""), alias }];
}

/**
 * The import for one path of a `use`. `depth` counts the enclosing inline modules, each of which absorbs one `super`.
 */
function importOf({ path, alias }: UsePath, depth: number): Import[] {
  const [start, name] = splitLast(
    path.replace(new RegExp(`^(?:super::){1,${depth || 1}}`), depth ? "self::" : "$&"),
    "::",
  );
  const local = name === ALL ? undefined : (alias ?? name);
  if (!start) return local ? [{ module: name, local }] : [];
  const [module, owner] = splitLast(start, "::");
  if (/^[A-Z]/.test(owner)) return [{ module: module || "self", owner, name, local }];
  return start === "self" && !alias ? [] : [{ module: start, name, local }];
}

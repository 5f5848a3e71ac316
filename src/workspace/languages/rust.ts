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
  const draft: Outline = { imports: [], declarations: [] };
  addItems(root, [], true, draft);
  // Whoever can name a private type is inside its module, and sees all of it.
  const types = childrenOf(root, "struct_item", "enum_item").filter((it) => !isPublic(it));
  const names = new Set(types.map((it) => field(it, "name")?.text));
  for (const { name, members = [] } of draft.declarations)
    if (names.has(name)) for (const it of members) it.hidden = false;
  return draft;
}

/** The items of inline modules count as the file's own. `inline` names the modules that hold `block`. */
function addItems(block: Node, inline: string[], isOpen: boolean, draft: Outline): void {
  const items = statementsOf(block, /^(?:foreign_mod_item|declaration_list)$/);
  // A module's children see even its private items and imports.
  const hasChildren = items.some((it) => it.type === "mod_item" && !field(it, "body"));
  for (const item of items) {
    const exported = isOpen && (hasChildren || isPublic(item));
    const name = field(item, "name")?.text ?? "";
    if (item.type === "use_declaration") {
      const imports = pathsOf(field(item, "argument"), "").flatMap((it) => importOf(it, inline.length));
      draft.imports.push(...imports.map((it) => ({ ...it, exported })));
    } else if (item.type === "extern_crate_declaration") {
      draft.imports.push({ module: `::${name}`, local: field(item, "alias")?.text ?? name, exported });
    } else if (item.type === "mod_item") {
      const body = field(item, "body");
      const isTests = /^tests?$/.test(name);
      if (!isTests) draft.imports.push({ module: ["self", ...inline, name].join("::"), local: name, exported: isOpen });
      if (body && inline.length < 8) addItems(body, [...inline, name], isOpen && !isTests, draft);
    } else {
      const declarations = documented(item, declarationsOf(item));
      draft.declarations.push(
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

/** `depth` counts the inline modules around the `use`, which its first `super`s lead out of. */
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

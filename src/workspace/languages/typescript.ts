import type { Node } from "web-tree-sitter";
import { ALL, type Import, type Modules, type Outline, type OutlineWithAliases, WHOLE } from "./modules.ts";
import { childrenOf, documented, field, unquote } from "./nodes.ts";
import { declarationsOf, declareAs } from "./typescript/declarations.ts";
import { resolve } from "./typescript/resolve.ts";

/** TypeScript and JavaScript, with ES modules or CommonJS. */
export const typescript: Modules = {
  outline,
  resolve,
  inlineImport: /\brequire\(["']([^"'\n]+)["']\)/g,
  self: ["this", "super"],
  bindings: [
    /(?<![\w$.])(?<names>[\w$]+)\??: (?=(?<type>(?:<[^<>\n]*>|[^,;=)\n])+))/g,
    /(?<![\w$.])(?<names>[\w$]+) (?:=|of) (?=(?<value>[^;]{1,200}))/g,
    /(?:const|let|var) \[(?<names>[^\]\n]+)\] (?:=|of) (?=(?<value>[^;]{1,200}))/g,
    /\{(?<keys>[^{};]{1,300})\}(?: (?:=|of) (?=(?<value>[^;]{1,200}))|: (?=(?<type>[^,;=)\n]+)))/g,
    /(?<![\w$.])(?<value>[\w$.?!]+(?:\(\))?)\s*\.\w+\(\s*(?:async )?\(?(?<names>[\w$]+)(?:, \w+)*\)? =>/g,
    /(?<![\w$.])(?<names>[\w$]+) (?:instanceof|as) (?<type>[\w$.]+)/g,
  ],
};

function outline(root: Node): Outline {
  const collected: OutlineWithAliases = { imports: [], declarations: [], aliases: new Map() };
  const isPublic = isScript(root);
  for (const statement of childrenOf(root)) addStatement(statement, collected, isPublic);
  const exported = new Set(collected.aliases.values());
  for (const it of collected.declarations) if (exported.has(it.name)) it.hidden = false;
  collected.imports.push(...referencesIn(root, collected));
  return collected;
}

/**
 * The imports of the files named in `/// <reference path="…" />`. They may add to the interface of the module's own
 * value, which is how lodash's types declare every function.
 */
function referencesIn(root: Node, { declarations, aliases }: OutlineWithAliases): Import[] {
  const whole = declarations.find((it) => it.name === aliases.get(WHOLE) && it.type);
  const owners = [undefined, ...(whole?.type?.match(/\w+$/) ?? [])];
  return childrenOf(root, "comment").flatMap(({ text }) => {
    const path = /^\/\/\/ *<reference path=["'](.+?)["']/.exec(text)?.[1];
    return path ? owners.map((owner) => ({ module: `./${path}`, name: ALL, owner, exported: true })) : [];
  });
}

/** Whether the file has no `export`, as with ambient declarations. All the names in such a file are visible. */
export function isScript(root: Node): boolean {
  return !/^\s*(?:export|(?:module\.)?exports)\b/m.test(root.text);
}

function addStatement(node: Node, collected: OutlineWithAliases, isPublic: boolean): void {
  const ambient = node.type === "ambient_declaration" ? childrenOf(node, "module")[0] : undefined;
  if (node.type === "import_statement") collected.imports.push(...importsOf(node));
  else if (node.type === "export_statement") addExport(node, collected);
  else if (field(ambient, "name")?.type === "string") {
    for (const inner of childrenOf(field(ambient, "body"))) addStatement(inner, collected, true);
  } else if (node.type === "ERROR") {
    for (const inner of childrenOf(node)) addStatement(inner, collected, isPublic);
  } else if (node.firstNamedChild?.type === "assignment_expression")
    addAssignment(node, node.firstNamedChild, collected);
  else {
    const required = childrenOf(node, "variable_declarator").flatMap(requiresOf);
    if (required.length > 0) collected.imports.push(...required);
    else
      collected.declarations.push(
        ...documented(node, declarationsOf(node)).map((it) => ({ ...it, hidden: !isPublic })),
      );
  }
}

function importsOf(statement: Node): Import[] {
  const [legacy] = childrenOf(statement, "import_require_clause");
  const module = unquote(field(legacy ?? statement, "source"));
  if (legacy) return [{ module, local: legacy.firstNamedChild?.text }];
  return childrenOf(childrenOf(statement, "import_clause")[0]).flatMap((part): Import[] => {
    if (part.type === "identifier") return [{ module, name: "default", local: part.text }];
    if (part.type === "namespace_import") return [{ module, local: part.firstNamedChild?.text }];
    return specifiersOf(part).map((it) => ({ module, ...it }));
  });
}

function specifiersOf(list: Node | undefined): { name: string; local: string }[] {
  return childrenOf(list, "import_specifier", "export_specifier").map((it) => {
    const name = field(it, "name")?.text ?? "";
    return { name, local: field(it, "alias")?.text ?? name };
  });
}

function moduleRequiredBy(value: Node | undefined): string | undefined {
  return /^(?:require|await import)\(\s*["'](.+?)["']\s*\)(?:\.\w+)?$/.exec(value?.text ?? "")?.[1];
}

function requiresOf(declarator: Node): Import[] {
  const [target, value] = [field(declarator, "name"), field(declarator, "value")];
  const module = moduleRequiredBy(value);
  if (!module || !target) return [];
  if (target.type === "identifier") return [{ module, name: field(value, "property")?.text, local: target.text }];
  return childrenOf(target).map((it) => ({
    module,
    name: (field(it, "key") ?? it).text,
    local: (field(it, "value") ?? it).text,
  }));
}

function addExport(node: Node, collected: OutlineWithAliases): void {
  const module = unquote(field(node, "source"));
  const [clause] = childrenOf(node, "export_clause");
  const declaration = field(node, "declaration");
  if (module && clause)
    collected.imports.push(...specifiersOf(clause).map((it) => ({ module, ...it, exported: true })));
  else if (module) {
    const local = childrenOf(node, "namespace_export")[0]?.firstNamedChild?.text;
    collected.imports.push({ module, exported: true, ...(local ? { local } : { name: ALL }) });
  } else if (clause) for (const { name, local } of specifiersOf(clause)) collected.aliases.set(local, name);
  else if (declaration) {
    const declarations = documented(node, declarationsOf(declaration));
    collected.declarations.push(...declarations);
    const isDefault = node.children.some((it) => it.type === "default");
    if (isDefault && declarations[0]) collected.aliases.set("default", declarations[0].name);
  } else if (field(node, "value")) addExported("default", node, field(node, "value"), collected);
  else if (node.child(1)?.type === "=") addExported(WHOLE, node, childrenOf(node)[0], collected);
}

function addAssignment(statement: Node, assignment: Node, collected: OutlineWithAliases): void {
  const target = /^(?:module\.)?exports(?:\.([\w$]+))?$/.exec(field(assignment, "left")?.text ?? "");
  const value = field(assignment, "right");
  if (!target || !value) return;
  if (target[1] || value.type !== "object") addExported(target[1] ?? WHOLE, statement, value, collected);
  else {
    for (const entry of childrenOf(value, "pair", "shorthand_property_identifier", "method_definition")) {
      const key = field(entry, "key") ?? field(entry, "name") ?? entry;
      addExported(key.text, entry, field(entry, "value") ?? entry, collected);
    }
  }
}

/** Records that `statement` exports the expression `value` as `name`. */
function addExported(name: string, statement: Node, value: Node | undefined, collected: OutlineWithAliases): void {
  if (!value || value.text === "void 0") return;
  const module = moduleRequiredBy(value);
  if (module) {
    const taken = name === WHOLE ? { name: ALL } : { name: field(value, "property")?.text, local: name };
    collected.imports.push({ module, exported: true, ...taken });
  } else if (value.type.endsWith("identifier")) collected.aliases.set(name, value.text);
  else {
    collected.declarations.push(...documented(statement, [declareAs(name, statement, value)]));
  }
}

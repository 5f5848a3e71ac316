import type { Node } from "web-tree-sitter";
import { ALL, type Import, type Modules, type Outline, WHOLE } from "./modules.ts";
import { childrenOf, documented, field, unquote } from "./nodes.ts";
import { declarationsOf, named } from "./typescript/declarations.ts";
import { resolve } from "./typescript/resolve.ts";

type Draft = Required<Omit<Outline, "package">>;

/** TypeScript and JavaScript, with ES modules or CommonJS. */
export const typescript: Modules = {
  outline,
  resolve,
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
  const draft: Draft = { imports: [], declarations: [], aliases: new Map() };
  const isPublic = isScript(root);
  for (const statement of childrenOf(root)) addStatement(statement, draft, isPublic);
  const exported = new Set(draft.aliases.values());
  for (const it of draft.declarations) if (exported.has(it.name)) it.hidden = false;
  return draft;
}

/** A file with no `export`, such as a block of ambient declarations, hides nothing. */
function isScript(root: Node): boolean {
  return !/^\s*(?:export|(?:module\.)?exports)\b/m.test(root.text);
}

function addStatement(node: Node, draft: Draft, isPublic: boolean): void {
  const ambient = node.type === "ambient_declaration" ? childrenOf(node, "module")[0] : undefined;
  if (node.type === "import_statement") draft.imports.push(...importsOf(node));
  else if (node.type === "export_statement") addExport(node, draft);
  else if (field(ambient, "name")?.type === "string") {
    for (const inner of childrenOf(field(ambient, "body"))) addStatement(inner, draft, true);
  } else if (node.type === "ERROR") {
    for (const inner of childrenOf(node)) addStatement(inner, draft, isPublic);
  } else if (node.firstNamedChild?.type === "assignment_expression") addAssignment(node, node.firstNamedChild, draft);
  else {
    const required = childrenOf(node, "variable_declarator").flatMap(requiresOf);
    if (required.length > 0) draft.imports.push(...required);
    else draft.declarations.push(...documented(node, declarationsOf(node)).map((it) => ({ ...it, hidden: !isPublic })));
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

function addExport(node: Node, draft: Draft): void {
  const module = unquote(field(node, "source"));
  const [clause] = childrenOf(node, "export_clause");
  const declaration = field(node, "declaration");
  if (module && clause) draft.imports.push(...specifiersOf(clause).map((it) => ({ module, ...it, exported: true })));
  else if (module) {
    const local = childrenOf(node, "namespace_export")[0]?.firstNamedChild?.text;
    draft.imports.push({ module, exported: true, ...(local ? { local } : { name: ALL }) });
  } else if (clause) for (const { name, local } of specifiersOf(clause)) draft.aliases.set(local, name);
  else if (declaration) {
    const declarations = documented(node, declarationsOf(declaration));
    draft.declarations.push(...declarations);
    const isDefault = node.children.some((it) => it.type === "default");
    if (isDefault && declarations[0]) draft.aliases.set("default", declarations[0].name);
  } else if (field(node, "value")) addExported("default", node, field(node, "value"), draft);
  else if (node.child(1)?.type === "=") addExported(WHOLE, node, childrenOf(node)[0], draft);
}

function addAssignment(statement: Node, assignment: Node, draft: Draft): void {
  const target = /^(?:module\.)?exports(?:\.([\w$]+))?$/.exec(field(assignment, "left")?.text ?? "");
  const value = field(assignment, "right");
  if (!target || !value) return;
  if (target[1] || value.type !== "object") addExported(target[1] ?? WHOLE, statement, value, draft);
  else {
    for (const entry of childrenOf(value, "pair", "shorthand_property_identifier", "method_definition")) {
      const key = field(entry, "key") ?? field(entry, "name") ?? entry;
      addExported(key.text, entry, field(entry, "value") ?? entry, draft);
    }
  }
}

/** `statement` exports the expression `value` as `name`. */
function addExported(name: string, statement: Node, value: Node | undefined, draft: Draft): void {
  if (!value || value.text === "void 0") return;
  const module = moduleRequiredBy(value);
  if (module) {
    const taken = name === WHOLE ? { name: ALL } : { name: field(value, "property")?.text, local: name };
    draft.imports.push({ module, exported: true, ...taken });
  } else if (value.type.endsWith("identifier")) draft.aliases.set(name, value.text);
  else {
    draft.declarations.push(...documented(statement, [named(name, statement, value)]));
  }
}

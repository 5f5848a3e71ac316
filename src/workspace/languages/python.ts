import { dirname, join } from "node:path";
import type { Node } from "web-tree-sitter";
import { isInside } from "../../util/paths.ts";
import { ALL, type Declaration, type Files, type Import, type Modules, type Outline } from "./modules.ts";
import { childrenOf, declare, docOf, field, firstSentence, headOf, headWithValue, oneLine } from "./nodes.ts";

const VENVS = [".venv", "venv", "env", ".virtualenv"];
const BRANCH = /^(?:if_statement|try_statement|block|else_clause|elif_clause|except_clause|ERROR)$/;
/** The decorators that change how a definition is used. */
const SIGNIFICANT_DECORATOR =
  /^@(?:\w+\.)?(property|cached_property|classmethod|staticmethod|dataclass|\w*contextmanager)\b/;

export const python: Modules = {
  outline,
  resolve,
  submodule: (module, name) => (module.endsWith(".") ? module + name : `${module}.${name}`),
  self: ["self", "cls", "super"],
  bindings: [
    /(?<![\w.])(?<names>\w+): (?=(?<type>(?:\[[^\]\n]*\]|[^,=)\n])+))/g,
    /(?<![\w.])(?<names>\w+(?:, \w+){0,4}) (?::?=|in) (?=(?<value>[^;]{1,200}))/g,
    /(?:with|except) (?<value>[^:]{1,300}?) as (?<names>\w+)/g,
    /isinstance\((?<names>\w+), (?<type>[^)\n]+)/g,
  ],
};

function outline(root: Node): Outline {
  const imports = root.descendantsOfType(["import_statement", "import_from_statement"]).flatMap(importsOf);
  return { imports, declarations: declarationsIn(root) };
}

/** The imports of one statement. In Python, other modules can import these names in turn. */
function importsOf(statement: Node): Import[] {
  const from = field(statement, "module_name")?.text;
  if (from && childrenOf(statement, "wildcard_import")[0]) return [{ module: from, name: ALL, exported: true }];
  return statement.childrenForFieldName("name").map((it) => {
    const [name, alias] = [(field(it, "name") ?? it).text, field(it, "alias")?.text];
    if (from) return { module: from, name, local: alias ?? name, exported: true };
    const [top = name] = name.split(".");
    return { module: alias ? name : top, local: alias ?? top };
  });
}

function declarationsIn(block: Node | undefined): Declaration[] {
  return childrenOf(block).flatMap((node) => {
    if (BRANCH.test(node.type)) return declarationsIn(node);
    if (node.type === "type_alias_statement") {
      const [name] = node.descendantsOfType("identifier");
      return declare(name, { kind: "type", signature: headOf(node), bases: node.lastNamedChild?.text });
    }
    const assignment = node.type === "expression_statement" ? node.firstNamedChild : node;
    return assignment?.type === "assignment" ? variablesOf(assignment, node) : definitionOf(node);
  });
}

function docstringOf(statement: Node | null | undefined): string | undefined {
  const string = statement?.firstNamedChild;
  return string?.type === "string" ? firstSentence(childrenOf(string, "string_content")[0]?.text ?? "") : undefined;
}

function definitionOf(statement: Node): Declaration[] {
  const node = field(statement, "definition") ?? statement;
  if (node.type !== "class_definition" && node.type !== "function_definition") return [];
  const [name, body] = [field(node, "name"), field(node, "body")];
  const decorators = childrenOf(statement, "decorator").map((it) => it.text);
  if (decorators.some((it) => /\.(?:setter|deleter)$/.test(it))) return [];
  const marks = decorators.flatMap((it) => SIGNIFICANT_DECORATOR.exec(it)?.[1] ?? []).map((it) => `@${it} `);
  const head =
    marks.join("") +
    headOf(
      node,
      node.children.find((it) => it.type === ":"),
    );
  const doc = docstringOf(body?.firstNamedChild) ?? docOf(statement);
  if (node.type === "class_definition") {
    const bases = field(node, "superclasses")?.text.replace(/\[.*?\]|metaclass=[\w.]+/gs, "");
    return declare(name, { kind: "type", signature: `${head}:`, doc, bases, members: membersOf(body) });
  }
  const kind = name?.text === "__init__" ? "constructor" : "function";
  const type = field(node, "return_type")?.text.replace(/["']/g, "");
  const value = type ? undefined : /^return ([\w.]+)/.exec(body?.lastNamedChild?.text ?? "")?.[1];
  return declare(name, { kind, signature: `${head}: ...`, doc, type, value });
}

function variablesOf(assignment: Node, statement: Node): Declaration[] {
  const [target, value] = [field(assignment, "left"), field(assignment, "right")];
  const names = target?.type.endsWith("pattern_list")
    ? childrenOf(target, "identifier")
    : [field(target, "attribute") ?? target];
  return names.flatMap((name) =>
    declare(name?.type === "identifier" ? name : undefined, {
      kind: "value",
      signature: headWithValue(assignment, value),
      doc: docstringOf(statement.nextNamedSibling) ?? docOf(statement),
      type: field(assignment, "type")?.text.replace(/["']/g, ""),
      value: value && oneLine(value.text),
    }),
  );
}

/** A class's members: those in its body, then the attributes that its methods assign to `self`. */
function membersOf(body: Node | undefined): Declaration[] {
  const members = declarationsIn(body);
  for (const method of body?.descendantsOfType("function_definition") ?? []) {
    for (const assignment of method.descendantsOfType("assignment")) {
      const target = field(assignment, "left");
      const name = field(target, "attribute")?.text;
      if (field(target, "object")?.text !== "self" || members.some((it) => it.name === name)) continue;
      const [attribute] = variablesOf(assignment, assignment.parent ?? assignment);
      if (!attribute) continue;
      const parameter = childrenOf(field(method, "parameters")).find(
        (it) => it.firstNamedChild?.text === attribute.value,
      );
      const type = attribute.type ?? field(parameter, "type")?.text.replace(/["']/g, "");
      const signature = type ? oneLine(`${name}: ${type}`) : attribute.signature.slice("self.".length);
      members.push({ ...attribute, type, signature });
    }
  }
  return members;
}

function resolve(module: string, from: string, files: Files): string[] {
  const dots = /^\.*/.exec(module)?.[0].length ?? 0;
  const parts = module.slice(dots).split(".").filter(Boolean);
  for (const root of dots > 0 ? files.above(from).slice(dots - 1, dots) : searchPath(from, files)) {
    const path = join(root, ...parts);
    if (parts.length > 1 && !files.isFolder(join(root, parts[0] ?? ""))) continue;
    const stems = parts.length > 0 ? [join(path, "__init__"), path] : [join(path, "__init__")];
    const found = stems.flatMap((it) => [`${it}.pyi`, `${it}.py`]).find((it) => files.isFile(it));
    if (found) return [found];
  }
  return [];
}

/**
 * The folders searched for an absolute import: the non-package folders above `from`, their `src`, and any virtual
 * environment in them.
 */
function searchPath(from: string, files: Files): string[] {
  return files.once(`python search path of ${dirname(from)}`, () => {
    const folders = files.above(from).filter((it) => isInside(files.root, it));
    const tops = folders.filter((it) => !files.isFile(join(it, "__init__.py")));
    const venvs = folders.flatMap((folder) => VENVS.map((it) => join(folder, it))).filter((it) => files.isFolder(it));
    const installed = venvs.flatMap((venv) => [
      ...files.list(join(venv, "lib")).folders.map((python) => join(venv, "lib", python, "site-packages")),
      join(venv, "Lib", "site-packages"),
    ]);
    // If the workspace root is itself a package, imports start from the folder above it.
    const own = tops.length > 0 ? tops.flatMap((it) => [it, join(it, "src")]) : [dirname(files.root)];
    return [...new Set([...own, files.root, ...installed])].filter((it) => files.isFolder(it));
  });
}

import type { Node } from "web-tree-sitter";
import { ALL, type Declaration, type Modules, type Outline } from "./modules.ts";
import { childrenOf, declare, docOf, field, headOf, headWithValue, oneLine } from "./nodes.ts";
import { associatedClass, tableImport, tablesIn } from "./ruby/rails.ts";
import { importOf } from "./ruby/require.ts";
import { resolve } from "./ruby/resolve.ts";
import { statementsOf } from "./statements.ts";

const MAX_SCOPE = 200;
const WRAPPERS = /^(?:body_statement|begin|if|unless|then|else)$/;
const MIXIN = /^(?:include|extend|prepend)$/;
/** Calls that define a method for each symbol argument. Those in `ONE_ATTRIBUTE` define one only for the first. */
const ATTRIBUTES = /^(?:[cm]?attr_(?:reader|writer|accessor)|delegate|def_delegators)$/;
const ONE_ATTRIBUTE =
  /^(?:has_many|has_one|has_and_belongs_to_many|belongs_to|scope|attribute|alias_method|define_method)$/;

/** Ruby. An import's `module` is a path as `require` takes it, or a constant such as `Shop::Cart`. */
export const ruby: Modules = {
  prepare: closeBlocks,
  outline,
  resolve,
  submodule: (module, name) => (/^[A-Z]/.test(name) ? `${module}::${name}` : ""),
  implied: (name) => (/^[A-Z]/.test(name) ? [{ module: name, name }, { module: name }] : []),
  self: ["self"],
  implicitSelf: true,
  bindings: [
    /(?<![\w.])(?<names>\w+) (?:\|\|)?= (?=(?<value>[^;]{1,200}))/g,
    /(?<![\w.:])(?<value>[\w.:]{1,120})(?:\([^()\n]*\))? (?:do|\{) \|(?<names>\w+)/g,
    /\blet!?\(:(?<names>\w+)\) (?:do|\{)\s+(?=(?<value>[^;]{1,200}))/g,
    /\brescue (?<type>[\w:, ]{1,120}) => (?<names>\w+)/g,
  ],
};

/** Ends the blocks that half-typed code leaves open, going by the indentation of the last line. */
function closeBlocks(text: string): string {
  const last = text.trimEnd().split("\n").at(-1) ?? "";
  return (
    text + "\nend".repeat(/^ {2,20}/.test(last) ? Math.floor(last.search(/\S/) / 2) + Number(/^ *def /.test(last)) : 0)
  );
}

function outline(root: Node): Outline {
  const collected: Outline = { imports: [], declarations: [] };
  const members = membersOf(root, "", collected);
  collected.declarations = [...collected.declarations, ...members].sort((a, b) => a.line - b.line);
  return collected;
}

/** The methods and constants of `block`. Its classes, modules and imports go to the top level, in `collected`. */
function membersOf(block: Node | undefined, scope: string, collected: Outline): Declaration[] {
  let isPrivate = false;
  return statementsOf(block, WRAPPERS).flatMap((node): Declaration[] => {
    if (node.type === "identifier" && /^(?:private|public|protected)$/.test(node.text))
      isPrivate = node.text === "private";
    if (node.type === "call") {
      collected.imports.push(...importOf(node.text));
      collected.declarations.push(...tablesIn(node));
    }
    if (node.type === "class" || node.type === "module") addType(node, scope, collected);
    if (node.type === "singleton_class") {
      return membersOf(node, scope, collected).map((it) => ({
        ...it,
        signature: it.signature.replace(/^def /, "def self."),
      }));
    }
    const hides = isPrivate && node.type !== "singleton_method" && node.type !== "assignment";
    const [first, ...rest] = declarationsOf(node, scope, collected).map((it) => ({
      ...it,
      hidden: it.hidden || hides,
    }));
    return first ? [{ ...first, doc: commentOn(node) }, ...rest] : [];
  });
}

/** The doc comment of `node`. For a body's first statement, the grammar attaches it before the body. */
function commentOn(node: Node): string | undefined {
  return docOf(node.previousNamedSibling || node.parent?.type !== "body_statement" ? node : node.parent);
}

function addType(node: Node, outer: string, collected: Outline): void {
  const path = field(node, "name");
  const name = field(path, "name") ?? path;
  const scope = outer ? `${outer}::${path?.text}` : (path?.text ?? "");
  if (scope.length > MAX_SCOPE) return;
  if (node.type === "module") collected.imports.push({ module: scope, name: ALL });
  const count = collected.declarations.length;
  const members = distinct(membersOf(node, scope, collected));
  const parent = field(node, "superclass");
  const mixins = childrenOf(field(node, "body"), "call").filter((it) => MIXIN.test(field(it, "method")?.text ?? ""));
  const table = tableImport(name?.text ?? "", parent?.text);
  if (table) collected.imports.push(table);
  const bases = [table?.local, parent?.text, ...mixins.map((it) => field(it, "arguments")?.text)]
    .filter(Boolean)
    .join(", ");
  const isNamespace = !bases && members.every((it) => /^[A-Z]/.test(it.name));
  if (isNamespace && (node.type === "module" || collected.declarations.length > count)) {
    collected.declarations.push(...members.map((it) => ({ ...it, signature: `${scope}::${it.signature}` })));
    return;
  }
  const signature = `${node.type} ${scope}${parent ? ` ${headOf(parent)}` : ""}`;
  const shape = { signature, members, close: "end", bases, doc: commentOn(node), partial: true };
  collected.declarations.push(...declare(name, { kind: "type", ...shape }));
  // This import makes nested constants resolvable, whether they are in this file or in the folder named after the type.
  if (name) collected.imports.push({ module: scope, local: name.text, exported: true });
}

/** Removes repeated members. An instance variable is merged into the attribute of the same name, if there is one. */
function distinct(members: Declaration[]): Declaration[] {
  const isVariable = (it: Declaration) => it.signature.startsWith("@");
  const known = new Map(members.filter((it) => !isVariable(it)).map((it) => [it.name, it]));
  return members.filter((it) => {
    const other = known.get(it.name);
    if (!isVariable(it)) return true;
    if (other) other.value ??= it.value;
    else known.set(it.name, it);
    return !other;
  });
}

function declarationsOf(node: Node, scope: string, collected: Outline): Declaration[] {
  switch (node.type) {
    case "method":
    case "singleton_method":
      return methodOf(node, scope);
    case "alias":
      return declare(field(node, "name"), { kind: "function", signature: headOf(node) });
    case "assignment": {
      const [name, value] = [field(node, "left"), field(node, "right")];
      if (name?.type !== "constant" || !value) return [];
      const signature = headWithValue(node, value);
      if (!/^(?:Struct\.new|Data\.define|Class\.new)\b/.test(value.text))
        return declare(name, { kind: "value", signature, value: oneLine(value.text) });
      const block = field(value, "block");
      const members = [...attributesOf(value, "attr_reader"), ...membersOf(block, scope, collected)];
      return declare(name, { kind: "type", signature: `${headOf(node, block)} do`, members, close: "end" });
    }
    case "call": {
      const verb = field(node, "method")?.text ?? "";
      if (ATTRIBUTES.test(verb)) return attributesOf(node, verb);
      if (ONE_ATTRIBUTE.test(verb)) return attributesOf(node, verb).slice(0, 1);
      if (/^(?:included|class_methods)$/.test(verb)) return membersOf(field(node, "block"), scope, collected);
      const methods = childrenOf(field(node, "arguments"), "method", "singleton_method");
      return methods
        .flatMap((it) => methodOf(it, scope))
        .map((it) => ({ ...it, hidden: it.hidden || verb.startsWith("private") }));
    }
    default:
      return [];
  }
}

function attributesOf(call: Node, verb: string): Declaration[] {
  return childrenOf(field(call, "arguments"), "simple_symbol").map(({ text, startPosition }) => {
    const name = text.slice(1);
    const type = associatedClass(call, verb, name);
    return { name, kind: "value", line: startPosition.row, signature: `${verb} ${text}`, type };
  });
}

/**
 * Declares a method and the instance variables that it sets. `empty?` is named `empty`, as member look-up spells it.
 */
function methodOf(node: Node, scope: string): Declaration[] {
  const [name, body] = [field(node, "name"), field(node, "body")];
  const end = field(node, "parameters") ?? name;
  if (!name || !end) return [];
  const isConstructor = name.text === "initialize";
  const last = (body?.type === "body_statement" ? body.lastNamedChild : body)?.text ?? "";
  const method: Declaration = {
    name: isConstructor ? "new" : name.text.replace(/(?<=\w)[?!=]$/, ""),
    kind: isConstructor ? "constructor" : "function",
    line: name.startPosition.row,
    signature: oneLine(node.text.slice(0, end.endIndex - node.startIndex)),
    value: /^(?:@\w+ \|\|= |return )?([A-Z@][\w:.]*|self$|new\b)/.exec(last)?.[1]?.replace(/^new$/, "self"),
  };
  const variables = childrenOf(scope ? body : undefined, "assignment", "operator_assignment").flatMap(
    (it): Declaration[] => {
      const [target, value] = [field(it, "left"), field(it, "right")];
      if (target?.type !== "instance_variable" || !value) return [];
      const shape = { signature: headWithValue(it, value), value: oneLine(value.text), hidden: true };
      return [{ name: target.text.slice(1), kind: "value", line: target.startPosition.row, ...shape }];
    },
  );
  return [method, ...variables];
}

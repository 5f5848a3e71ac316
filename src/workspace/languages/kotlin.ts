import type { Node } from "web-tree-sitter";
import { implied, importOf, resolve } from "./jvm/resolve.ts";
import { ALL, type Declaration, type Import, type Modules, type Outline } from "./modules.ts";
import { childrenOf, declare, documented, field, oneLine } from "./nodes.ts";
import { braced, closeBraces, RECEIVER, statementsOf, withoutTypeArguments } from "./statements.ts";

const ANNOTATION = /@(?!Deprecated\b|Composable\b)[\w.:]+(?:\((?:[^()]|\([^()]*\))*\))?\s*/g;
const TYPES = ["user_type", "nullable_type", "function_type"];

export const kotlin: Modules = {
  prepare: closeBraces,
  outline,
  resolve,
  implied,
  self: ["this", "super"],
  implicitSelf: true,
  bindings: [
    /(?<![\w.])(?<names>\w+): (?=(?<type>(?:<[^<>\n]*>|[^,;=){\n])+))/g,
    /(?:\bva[lr] |\bfor \()(?<names>\w+) (?:=|by|in)\s(?=(?<value>[^;]{1,200}))/g,
    new RegExp(String.raw`${RECEIVER}\.\w+ \{ (?<names>\w+) ->`, "g"),
    new RegExp(String.raw`${RECEIVER}\.\w+ \{(?=[^{}]{0,300}?\b(?<names>it)\b)`, "g"),
    /(?<![\w.])(?<names>\w+) (?:is|as\??) (?<type>[A-Z][\w.]*)/g,
  ],
};

function outline(root: Node): Outline {
  const statements = statementsOf(root);
  const header = statements.find((it) => it.type === "package_header");
  const name = header && pathIn(header);
  const imports = statements.filter((it) => it.type === "import").flatMap(importIn);
  return {
    package: name,
    imports: [{ module: name ? `${name}.*` : ALL, name: ALL }, ...imports],
    declarations: statements.flatMap((it) => documented(it, declarationsOf(it))),
  };
}

function pathIn(statement: Node): string | undefined {
  return childrenOf(statement, "qualified_identifier")[0]?.text.replaceAll("`", "");
}

function importIn(statement: Node): Import[] {
  const path = pathIn(statement);
  const isWildcard = statement.children.some((it) => it.type === "*");
  return path ? [importOf(isWildcard ? `${path}.*` : path, childrenOf(statement, "identifier")[0]?.text)] : [];
}

/** The text of `node` up to `end`, without annotations and the modifiers that tell a caller nothing. */
function head(node: Node, end?: Node): string {
  const code = node.text.slice(0, end && end.startIndex - node.startIndex).slice(0, 5000);
  return oneLine(code.replace(ANNOTATION, "")).replace(/^(?:public |override )+/, "");
}

function declarationsOf(node: Node): Declaration[] {
  const modifiers = childrenOf(childrenOf(node, "modifiers")[0], "visibility_modifier");
  const hidden = modifiers.some((it) => it.text === "private");
  switch (node.type) {
    case "class_declaration":
    case "object_declaration":
      return typeOf(node, hidden);
    case "companion_object":
      return membersOf(node).map((it) => ({ ...it, signature: `companion ${it.signature}` }));
    case "type_alias":
      return declare(field(node, "type"), { kind: "type", signature: head(node), bases: node.lastChild?.text, hidden });
    case "function_declaration": {
      const [name, body] = [field(node, "name"), childrenOf(node, "function_body")[0]];
      // A type before the name is an extension's receiver.
      const type = childrenOf(node, ...TYPES).find((it) => it.startIndex > (name?.startIndex ?? 0))?.text;
      const value = body?.text.startsWith("=") ? oneLine(body.text.slice(1)) : undefined;
      return declare(name, { kind: "function", signature: head(node, body), type, value, hidden });
    }
    case "secondary_constructor": {
      const signature = head(node, childrenOf(node, "function_value_parameters")[0]?.nextSibling ?? undefined);
      const keyword = node.children.find((it) => it.type === "constructor");
      return declare(keyword, { kind: "constructor", signature, hidden });
    }
    case "class_parameter":
      return node.children.some((it) => /^va[lr]$/.test(it.type)) ? propertyOf(node, node, hidden) : [];
    case "property_declaration":
      return childrenOf(node, "variable_declaration").flatMap((it) => propertyOf(node, it, hidden));
    case "enum_entry": {
      const [name] = childrenOf(node, "identifier");
      return declare(name, { kind: "value", signature: `${name?.text},`, type: "this" });
    }
    default:
      return [];
  }
}

/** `variable` is the node that holds the property's name and type. */
function propertyOf(node: Node, variable: Node, hidden: boolean): Declaration[] {
  const type = childrenOf(variable, ...TYPES)[0]?.text;
  const rest = node.children.find((it) => /^(?:=|property_delegate|getter|setter)$/.test(it.type));
  const value = rest && oneLine(node.text.slice(rest.startIndex - node.startIndex));
  const signature = type || !value ? head(node, rest) : `${head(node, rest)} ${oneLine(value, 60)}`;
  return declare(childrenOf(variable, "identifier")[0], { kind: "value", signature, type, value, hidden });
}

function bodyOf(type: Node): Node | undefined {
  return childrenOf(type, "class_body", "enum_class_body")[0];
}

function membersOf(type: Node): Declaration[] {
  return statementsOf(bodyOf(type)).flatMap((it) => documented(it, declarationsOf(it)));
}

function typeOf(node: Node, hidden: boolean): Declaration[] {
  const [primaryConstructor] = childrenOf(node, "primary_constructor");
  const parameters = childrenOf(childrenOf(primaryConstructor, "class_parameters")[0]);
  const members = [...parameters.flatMap(declarationsOf), ...membersOf(node)];
  const supertypes = childrenOf(childrenOf(node, "delegation_specifiers")[0]);
  const bases = supertypes.map((it) => withoutTypeArguments(it.descendantsOfType("user_type")[0]?.text)).join(", ");
  const signature = head(node, bodyOf(node));
  const shape = members.length > 0 ? braced(signature, members) : { signature };
  return declare(field(node, "name"), { kind: "type", ...shape, bases, hidden });
}

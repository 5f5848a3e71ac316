import type { Node } from "web-tree-sitter";
import { resolve } from "./dart/resolve.ts";
import { ALL, type Declaration, type Import, type Modules, type Outline } from "./modules.ts";
import { childrenOf, declare, documented, field, headOf, oneLine, unquote } from "./nodes.ts";
import { braced, closeBraces, statementsOf, TYPE_FIRST_BINDINGS, withoutTypeArguments } from "./statements.ts";

const DIRECTIVE = /^(?:import_or_export|part_directive|part_of_directive)$/;
const TYPE_PART = /^(?:type_identifier|type_arguments|nullable_type|function_type|record_type)$/;
const MODIFIER = /^(?:static|late|(?:const|final)_builtin|inferred_type)$/;

/** Dart. An import's `module` is its URI. */
export const dart: Modules = {
  prepare: closeBraces,
  outline,
  resolve,
  self: ["this", "super"],
  implicitSelf: true,
  bindings: [...TYPE_FIRST_BINDINGS, /\b(?:final|const) (?<names>\w+) (?:=|in)\s(?=(?<value>[^;]{1,200}))/g],
};

function outline(root: Node): Outline {
  const directives = statementsOf(root).filter((it) => DIRECTIVE.test(it.type));
  return { imports: directives.flatMap(importsOf), declarations: declarationsIn(root) };
}

function importsOf(directive: Node): Import[] {
  const module = unquote(directive.descendantsOfType("string_literal")[0]);
  if (!module || module.startsWith("dart:")) return [];
  const exported = !/^(?:import|part of)\b/.test(directive.text);
  const [prefix] = childrenOf(directive.descendantsOfType("import_specification")[0], "identifier");
  if (prefix) return [{ module, local: prefix.text }];
  const shown = directive.descendantsOfType("combinator").find((it) => it.text.startsWith("show"));
  if (!shown) return [{ module, name: ALL, exported }];
  return childrenOf(shown).map(({ text }) => ({ module, name: text, local: text, exported }));
}

function declarationsIn(block: Node | undefined): Declaration[] {
  return statementsOf(block)
    .flatMap((it) => documented(previousParts(it)[0] ?? it, declarationsOf(it)))
    .map((it) => ({ ...it, hidden: it.name.startsWith("_") }));
}

/** The nodes just before `node` that belong to its declaration. At the top level, the grammar doesn't group them. */
function previousParts(node: Node): Node[] {
  const parts: Node[] = [];
  const belongs = ({ type }: Node) => TYPE_PART.test(type) || MODIFIER.test(type) || type === "annotation";
  for (let it = node.previousSibling; it && belongs(it); it = it.previousSibling) parts.unshift(it);
  return parts;
}

function typeIn(parts: Node[]): string | undefined {
  return parts.flatMap((it) => (TYPE_PART.test(it.type) ? it.text : [])).join("") || undefined;
}

function declarationsOf(node: Node): Declaration[] {
  const name = field(node, "name") ?? childrenOf(node, "identifier")[0];
  const signature = () => `${node.previousSibling?.type === "static" ? "static " : ""}${headOf(node)};`;
  switch (node.type) {
    case "class_definition":
    case "mixin_declaration":
    case "extension_declaration":
    case "enum_declaration": {
      const body = field(node, "body") ?? childrenOf(node, "class_body")[0];
      const bases = childrenOf(node, "superclass", "interfaces", "mixins").map((it) => withoutTypeArguments(it.text));
      const head = headOf(node, body).replace(/^(?:@[\w.]+(?:\([^()]*\))? )+/, "");
      return declare(name, { kind: "type", ...braced(head, declarationsIn(body)), bases: bases.join(" ") });
    }
    case "type_alias": {
      const [alias, ...targets] = childrenOf(node, "type_identifier");
      return declare(alias, { kind: "type", signature: headOf(node), bases: typeIn(targets) });
    }
    case "declaration":
    case "method_signature":
      return childrenOf(node).flatMap(declarationsOf);
    case "function_signature":
    case "getter_signature":
      return declare(name, { kind: "function", signature: signature(), type: typeIn(node.children) });
    case "constructor_signature":
    case "constant_constructor_signature":
    case "factory_constructor_signature":
    case "redirecting_factory_constructor_signature": {
      const parameters = childrenOf(node, "formal_parameter_list")[0];
      const lastName = childrenOf(node, "identifier").findLast((it) => it.startIndex < (parameters?.startIndex ?? 0));
      return declare(lastName, { kind: "constructor", signature: signature() });
    }
    case "enum_constant":
      return declare(name, { kind: "value", signature: `${name?.text},`, type: "this" });
    case "initialized_identifier_list":
    case "static_final_declaration_list":
      return childrenOf(node).flatMap((it) => variableOf(it, previousParts(node)));
    default:
      return [];
  }
}

function variableOf(variable: Node, parts: Node[]): Declaration[] {
  const type = typeIn(parts);
  const modifiers = parts.filter((it) => MODIFIER.test(it.type)).map((it) => it.text);
  const signature = `${[...modifiers, type, oneLine(variable.text, 60)].filter(Boolean).join(" ")};`;
  const value = oneLine(variable.text).split(" = ")[1];
  return declare(childrenOf(variable, "identifier")[0], { kind: "value", signature, type, value });
}

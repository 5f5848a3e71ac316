import type { Node } from "web-tree-sitter";
import type { Declaration } from "../modules.ts";
import { childrenOf, declare, documented, field, headOf, headWithValue, oneLine } from "../nodes.ts";

type DeclarationDetails = Omit<Declaration, "name" | "line">;

const FUNCTION = /^(?:generator_)?function(?:_|$)|^arrow_function$|method_(?:definition|signature)$/;
const CLASS = /^(?:abstract_)?class(?:_declaration)?$|^interface_declaration$|^enum_declaration$/;
const WRAPPER = /^(?:as|satisfies|parenthesized)_expression$/;
const COMPOSITE = /^(?:union_type|intersection_type|parenthesized_type|generic_type|type_arguments)$/;
const DECORATORS = /^(?:@[\w.]+(?:\((?:[^()]|\([^()]*\))*\))?\s+)+/;

/** What a top-level statement declares. */
export function declarationsOf(node: Node): Declaration[] {
  if (FUNCTION.test(node.type) || CLASS.test(node.type)) return declare(field(node, "name"), detailsOf(node, node));
  switch (node.type) {
    case "export_statement":
    case "ambient_declaration":
    case "expression_statement":
      return childrenOf(node).flatMap((it) => (it.type.endsWith("expression") ? [] : declarationsOf(it)));
    case "internal_module":
    case "module": {
      const body = field(node, "body");
      const members = childrenOf(body).flatMap((it) => documented(it, declarationsOf(it)));
      return declare(field(node, "name"), { kind: "namespace", ...block(headOf(node, body), members) });
    }
    case "type_alias_declaration":
      return aliasOf(node);
    case "lexical_declaration":
    case "variable_declaration":
      return childrenOf(node, "variable_declarator").flatMap((it) => {
        const shape = detailsOf(it, field(it, "value"));
        const signature = `${node.firstChild?.text} ${shape.signature}`;
        return boundBy(field(it, "name")).flatMap((name) => declare(name, { ...shape, signature }));
      });
    default:
      return [];
  }
}

/** Declares an anonymous expression under the name that `statement` exports it by. */
export function declareAs(name: string, statement: Node, value: Node): Declaration {
  return { name, line: statement.startPosition.row, ...detailsOf(statement, value) };
}

function boundBy(pattern: Node | undefined): Node[] {
  if (!pattern || pattern.type === "identifier") return pattern ? [pattern] : [];
  return pattern.descendantsOfType(["identifier", "shorthand_property_identifier_pattern"]);
}

function block(head: string, members: Declaration[]): Pick<Declaration, "signature" | "members" | "close"> {
  return { signature: `${head} {`, members, close: "}" };
}

/** The kind, signature and members of a declaration, judged by its `value`, which may be `node` itself. */
function detailsOf(node: Node, value: Node | undefined): DeclarationDetails {
  const head = (body?: Node) => headOf(node, body).replace(DECORATORS, "").replace(/;$/, "");
  const type = field(node, "type")?.text.slice(1);
  if (value && WRAPPER.test(value.type)) {
    const cast = value.namedChild(1)?.text;
    return { ...detailsOf(node, value.firstNamedChild ?? undefined), type: type ?? cast };
  }
  const body = field(value, "body");
  if (value && FUNCTION.test(value.type)) {
    const kind = field(value, "name")?.text === "constructor" ? "constructor" : "function";
    const result = field(value, "return_type")?.text.slice(1);
    return {
      kind,
      signature: head(body).replace(/ =>$/, " => …"),
      type: result,
      value: result ? undefined : returnedExpression(body),
    };
  }
  if (value && CLASS.test(value.type)) {
    const bases = childrenOf(value, "class_heritage", "extends_type_clause")[0]?.text.replace(/<[^<>]*>/g, "");
    return { kind: "type", bases, ...block(head(body), membersOf(body)) };
  }
  const literal = value?.type === "object" ? value : childrenOf(field(node, "type"), "object_type")[0];
  if (literal && literal.namedChildCount > 0 && node.type !== "pair") {
    return { kind: "value", type, ...block(head(literal), membersOf(literal)) };
  }
  const signature = headWithValue(node, value).replace(DECORATORS, "");
  return { kind: "value", signature, type, value: value && oneLine(value.text) };
}

/** The expression that a function ends by returning, which hints at its type when no return type is written. */
function returnedExpression(body: Node | undefined): string | undefined {
  const last = body?.type === "statement_block" ? body.lastNamedChild : body;
  return last ? /^(?:return )?((?:new |this\.)[\w$.]+)/.exec(last.text)?.[1] : undefined;
}

function membersOf(body: Node | undefined): Declaration[] {
  return childrenOf(body).flatMap((node) => {
    const isBare = node.type.endsWith("property_identifier");
    const name = isBare ? node : (field(node, "name") ?? field(node, "property") ?? field(node, "key"));
    if (!name) return [];
    const shape = detailsOf(node, FUNCTION.test(node.type) ? node : field(node, "value"));
    const own = documented(node, declare(name, shape));
    return [...own, ...(shape.kind === "constructor" ? fieldsSetBy(node) : [])].map((it) => ({
      ...it,
      signature: it.signature.replace(/^public /, ""),
      hidden: /^(?:private |(?:\w+ )*#)/.test(it.signature),
    }));
  });
}

/** The fields that a constructor declares: parameter properties, and in JavaScript its assignments to `this`. */
function fieldsSetBy(method: Node): Declaration[] {
  const parameters = childrenOf(field(method, "parameters"));
  if (parameters.some((it) => it.type.endsWith("_parameter"))) {
    return parameters
      .filter((it) => /^(?:public|private|protected|readonly) /.test(it.text))
      .flatMap((it) => declare(field(it, "pattern"), detailsOf(it, field(it, "value"))));
  }
  return childrenOf(field(method, "body")).flatMap(({ firstNamedChild: assignment }) => {
    const target = field(assignment, "left");
    if (!assignment || field(target, "object")?.type !== "this") return [];
    return declare(field(target, "property"), detailsOf(assignment, field(assignment, "right")));
  });
}

/** The declarations for a type alias: one for each object type in it, so that each lists its members. */
function aliasOf(node: Node): Declaration[] {
  const [name, value] = [field(node, "name"), field(node, "value")];
  const objects = value ? objectTypesIn(value) : [];
  const bases = oneLine(objects.reduce((text, it) => text.replace(it.text, ""), value?.text ?? ""));
  if (objects.length === 0) return declare(name, { kind: "type", signature: headOf(node), bases });
  return objects.flatMap((object, i) => {
    const head = i === 0 ? headOf(node, object) : `type ${name?.text} = … ${object.previousSibling?.text ?? ""}`;
    const rest = objects.length === 1 ? node.text.slice(object.endIndex - node.startIndex) : "";
    return declare(name, { kind: "type", bases, ...block(head, membersOf(object)), close: oneLine(`}${rest}`) });
  });
}

function objectTypesIn(type: Node): Node[] {
  if (type.type === "object_type") return childrenOf(type, "property_signature", "method_signature")[0] ? [type] : [];
  return COMPOSITE.test(type.type) ? childrenOf(type).flatMap(objectTypesIn) : [];
}

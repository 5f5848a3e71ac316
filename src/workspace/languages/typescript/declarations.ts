import type { Node } from "web-tree-sitter";
import type { Declaration } from "../modules.ts";
import { childrenOf, declare, documented, field, headOf, headWithValue, oneLine } from "../nodes.ts";

type Shape = Omit<Declaration, "name" | "line">;

const FUNCTION = /^(?:generator_)?function(?:_|$)|^arrow_function$|method_(?:definition|signature)$/;
const CLASS = /^(?:abstract_)?class(?:_declaration)?$|^interface_declaration$|^enum_declaration$/;
const WRAPPER = /^(?:as|satisfies|parenthesized)_expression$/;
const COMPOSITE = /^(?:union_type|intersection_type|parenthesized_type|generic_type|type_arguments)$/;
const DECORATORS = /^(?:@[\w.]+(?:\((?:[^()]|\([^()]*\))*\))?\s+)+/;

/** What a top-level statement declares. */
export function declarationsOf(node: Node): Declaration[] {
  if (FUNCTION.test(node.type) || CLASS.test(node.type)) return declare(field(node, "name"), shapeOf(node, node));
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
        const shape = shapeOf(it, field(it, "value"));
        const signature = `${node.firstChild?.text} ${shape.signature}`;
        return boundBy(field(it, "name")).flatMap((name) => declare(name, { ...shape, signature }));
      });
    default:
      return [];
  }
}

/** The declaration of an expression that has no name but the one that `statement` exports it by. */
export function named(name: string, statement: Node, value: Node): Declaration {
  return { name, line: statement.startPosition.row, ...shapeOf(statement, value) };
}

function boundBy(pattern: Node | undefined): Node[] {
  if (!pattern || pattern.type === "identifier") return pattern ? [pattern] : [];
  return pattern.descendantsOfType(["identifier", "shorthand_property_identifier_pattern"]);
}

function block(head: string, members: Declaration[]): Pick<Declaration, "signature" | "members" | "close"> {
  return { signature: `${head} {`, members, close: "}" };
}

/** What `node` declares, going by the `value` that it holds or is. */
function shapeOf(node: Node, value: Node | undefined): Shape {
  const head = (body?: Node) => headOf(node, body).replace(DECORATORS, "").replace(/;$/, "");
  const type = field(node, "type")?.text.slice(1);
  if (value && WRAPPER.test(value.type)) {
    const cast = value.namedChild(1)?.text;
    return { ...shapeOf(node, value.firstNamedChild ?? undefined), type: type ?? cast };
  }
  const body = field(value, "body");
  if (value && FUNCTION.test(value.type)) {
    const kind = field(value, "name")?.text === "constructor" ? "constructor" : "function";
    const result = field(value, "return_type")?.text.slice(1);
    return {
      kind,
      signature: head(body).replace(/ =>$/, " => …"),
      type: result,
      value: result ? undefined : made(body),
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

/** A function with no stated result often ends by making it. */
function made(body: Node | undefined): string | undefined {
  const last = body?.type === "statement_block" ? body.lastNamedChild : body;
  return last ? /^(?:return )?((?:new |this\.)[\w$.]+)/.exec(last.text)?.[1] : undefined;
}

function membersOf(body: Node | undefined): Declaration[] {
  return childrenOf(body).flatMap((node) => {
    const isBare = node.type.endsWith("property_identifier");
    const name = isBare ? node : (field(node, "name") ?? field(node, "property") ?? field(node, "key"));
    if (!name) return [];
    const shape = shapeOf(node, FUNCTION.test(node.type) ? node : field(node, "value"));
    const own = documented(node, declare(name, shape));
    return [...own, ...(shape.kind === "constructor" ? fieldsSetBy(node) : [])].map((it) => ({
      ...it,
      signature: it.signature.replace(/^public /, ""),
      hidden: /^(?:private |(?:\w+ )*#)/.test(it.signature),
    }));
  });
}

/** Parameter properties, and in JavaScript the assignments to `this`. */
function fieldsSetBy(method: Node): Declaration[] {
  const parameters = childrenOf(field(method, "parameters"));
  if (parameters.some((it) => it.type.endsWith("_parameter"))) {
    return parameters
      .filter((it) => /^(?:public|private|protected|readonly) /.test(it.text))
      .flatMap((it) => declare(field(it, "pattern"), shapeOf(it, field(it, "value"))));
  }
  return childrenOf(field(method, "body")).flatMap(({ firstNamedChild: assignment }) => {
    const target = field(assignment, "left");
    if (!assignment || field(target, "object")?.type !== "this") return [];
    return declare(field(target, "property"), shapeOf(assignment, field(assignment, "right")));
  });
}

/** An alias is offered member by member, once for each object type in it. */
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

import type { Node } from "web-tree-sitter";
import type { Declaration } from "../modules.ts";
import { childrenOf, declare, documented, field, headOf, oneLine } from "../nodes.ts";
import { braced, statementsOf, withoutTypeArguments } from "../statements.ts";

export const WRAPPERS = /^(?:preproc_(?:if|el)\w*|linkage_specification|namespace_definition|declaration_list)$/;
const MAX_LAYERS = 20;
const RECORD = /^(?:struct|class|union|enum)_specifier$/;

/** What a statement declares, at the top level or in a class. */
export function declarationsOf(node: Node): Declaration[] {
  return documented(node, undocumented(node));
}

/** An enum whose constants need no qualifier. */
export function isPlainEnum({ signature, members = [] }: Declaration): boolean {
  return members.length > 0 && /^(?:typedef )?enum (?!class |struct )/.test(signature);
}

function undocumented(node: Node): Declaration[] {
  const name = field(node, "name");
  if (RECORD.test(node.type)) return recordOf(node);
  switch (node.type) {
    case "preproc_def":
    case "preproc_function_def": {
      const [value, parameters] = [field(node, "value"), field(node, "parameters")];
      // A macro with no value and no parameters is an include guard or a feature switch.
      if (!value && !parameters) return [];
      const rest = parameters ? parameters.text : ` ${value?.text}`;
      const signature = oneLine(`#define ${name?.text}${rest.replace(/\\\n/g, "")}\n`, 100);
      return declare(name, { kind: parameters ? "function" : "value", signature });
    }
    case "template_declaration": {
      const inner = node.lastNamedChild;
      if (!inner) return [];
      return undocumented(inner).map((it) => ({ ...it, signature: `${headOf(node, inner)} ${it.signature}` }));
    }
    case "alias_declaration":
    case "concept_definition":
      return declare(name, { kind: "type", signature: headOf(node), bases: field(node, "type")?.text });
    case "enumerator":
      return declare(name, { kind: "value", signature: `${headOf(node)},` });
    case "type_definition":
      return typedefOf(node);
    case "declaration":
    case "field_declaration":
    case "function_definition":
      return [...recordOf(field(node, "type")), ...declaratorsOf(node).flatMap((it) => declared(node, it))];
    default:
      return [];
  }
}

function declaratorsOf(node: Node): Node[] {
  return node.childrenForFieldName("declarator");
}

/** A declarator and those inside it, down to the name: `*f(int)`, `f(int)`, `f`. */
function nestedDeclarators(declarator: Node, depth = 0): Node[] {
  const inner = declarator.type.endsWith("declarator")
    ? (field(declarator, "declarator") ?? declarator.lastNamedChild)
    : declarator.type === "qualified_identifier" && field(declarator, "name");
  return inner && depth < MAX_LAYERS ? [declarator, ...nestedDeclarators(inner, depth + 1)] : [declarator];
}

function declared(statement: Node, declarator: Node): Declaration[] {
  const layers = nestedDeclarators(declarator);
  const name = layers.at(-1);
  const call = layers.find((it) => it.type === "function_declarator");
  const isFunction = call && field(call, "declarator")?.type !== "parenthesized_declarator";
  const written = field(statement, "type");
  const type = field(written, "body") ? field(written, "name")?.text : written?.text;
  const scope = field(layers.at(-2), "scope")?.text;
  const owner = scope && withoutTypeArguments(scope);
  // A macro call such as `TEST(Cart, Adds) {` parses as a constructor, but declares nothing.
  if (!written && /^[A-Z\d_]{2,}$/.test(name?.text ?? "")) return [];

  const start = field(written, "body")
    ? `${written?.firstChild?.text} ${type ?? "{…}"}`
    : headOf(statement, declaratorsOf(statement)[0]);
  const value = field(declarator, "value") ?? field(statement, "default_value");
  const own = headOf(field(declarator, "value") ? (layers[1] ?? declarator) : declarator);
  const end = value && !value.text.startsWith("(") ? ` = ${oneLine(value.text, 40)}` : "";
  const isRemoved = childrenOf(statement, "delete_method_clause").length > 0;
  return declare(name, {
    kind: isFunction ? (written ? "function" : "constructor") : "value",
    signature: `${start} ${own}${end};`.trim().replace(/ ([*&]+) /, "$1 "),
    type: childrenOf(call, "trailing_return_type")[0]?.text.slice(2) ?? type,
    owner,
    // A member defined outside its class is hidden, because the class already declares it.
    hidden: Boolean(owner) || isRemoved || name?.type === "destructor_name",
  });
}

function membersOf(record: Node): Declaration[] {
  let isPrivate = record.type === "class_specifier";
  return statementsOf(field(record, "body"), WRAPPERS).flatMap((node) => {
    if (node.type === "access_specifier") isPrivate = node.text === "private";
    const type = field(node, "type");
    const isAnonymous = type && field(type, "body") && !field(type, "name") && !field(node, "declarator");
    const members = isAnonymous ? membersOf(type) : declarationsOf(node);
    return members.map((it) => ({ ...it, hidden: it.hidden || isPrivate }));
  });
}

/**
 * Declares a struct, class, union or enum that has a body. With a `typedef`, it takes that name and is shown as one.
 */
function recordOf(node: Node | undefined, typedef?: Node): Declaration[] {
  const body = field(node, "body");
  if (!node || !body || !RECORD.test(node.type)) return [];
  const tag = field(node, "name");
  const name = typedef ?? field(tag, "name") ?? tag;
  const members = membersOf(node);
  const isEnum = node.type === "enum_specifier";
  const parents = withoutTypeArguments(childrenOf(node, "base_class_clause")[0]?.text);
  const bases = [parents, ...members.filter(isPlainEnum).map((it) => it.name)].join(" ");
  // Blocks of members are told apart by their first line, so an untagged one gets its typedef's name in a comment.
  const head = typedef ? `typedef ${headOf(node, body)}${tag ? "" : ` /* ${typedef.text} */`}` : headOf(node, body);
  const block = braced(head, members, typedef ? `} ${typedef.text};` : "};");
  if (!name) return isEnum ? members.map((it) => ({ ...it, signature: `enum { ${it.signature.slice(0, -1)} };` })) : [];
  for (const it of isEnum ? members : []) it.type = name.text;
  return declare(name, { kind: "type", ...block, bases }).map((it) => ({ ...it, line: node.startPosition.row }));
}

function typedefOf(node: Node): Declaration[] {
  const type = field(node, "type");
  const declarators = declaratorsOf(node);
  const plain = declarators.find((it) => !it.type.endsWith("declarator"));
  const [record] = recordOf(type, plain);
  const tag = field(type, "name")?.text;
  const aliases = declarators
    .filter((it) => !record || it !== plain)
    .flatMap((it) => {
      const target = record ? `${type?.firstChild?.text} ${tag ?? record.name}` : undefined;
      const signature = target ? `typedef ${target} ${headOf(it)};` : headOf(node);
      const name = nestedDeclarators(it).at(-1);
      // `typedef struct cart cart;` leaves the fields to a later struct of the same name.
      return declare(name, { kind: "type", signature, bases: record?.name ?? type?.text, partial: name?.text === tag });
    });
  if (!record) return aliases;
  const byTag: Declaration[] =
    tag && tag !== record.name ? [{ ...record, name: tag, members: [], bases: record.name, hidden: true }] : [];
  return [record, ...byTag, ...aliases];
}

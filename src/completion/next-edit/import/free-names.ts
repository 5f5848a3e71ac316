/** Tells from the syntax tree whether a name is used without being declared. The six grammars share most node names. */
import type { ImportStatement } from "../../../workspace/languages/import-writers/writer.ts";
import type { Node } from "../../../workspace/syntax.ts";
import { escapeRegExp, lineEnd } from "../../../workspace/text.ts";
import type { TypedName } from "./typed-names.ts";

const IDENTIFIER =
  /^(?:(?:type_|package_)?identifier|shorthand_property_identifier(?:_pattern)?|shorthand_field_identifier)$/;
/** Nodes whose `name` refers to a declaration, and doesn't make one. */
const NAMES_ANOTHER =
  /^(?:jsx_\w+|generic_type|struct_expression|(?:marker_)?annotation|method_invocation|type_predicate|export_specifier)$/;
const DESTRUCTURING = /pattern(?:_list|_target)?$|^expression_list$/;
const PARAMETERS =
  /^(?:(?:formal_|lambda_|closure_|inferred_|type_)?parameters|typed_parameter|as_pattern_target|global_statement)$/;
const ASSIGNS =
  /^(?:assignment|short_var_declaration|range_clause|receive_statement|for_(?:in_)?statement|for_in_clause)$/;
const FUNCTION =
  /function|lambda|closure_expression|method_de|constructor_declaration|func_literal|comprehension|generator_expression/;
const BLOCK =
  /block$|^(?:for|if)_\w*(?:statement|expression)$|^match_arm$|^catch_clause$|_body$|^declaration_list$|^(?:class|interface|type_alias)_declaration$|_item$/;
const ANNOTATION = /^(?:type|type_annotation|type_query|nested_type_identifier)$/;
const HEADER = /comment$|^(?:hash_bang_line|package_clause|package_declaration|inner_attribute_item)$/;
const MAX_OCCURRENCES = 300;

/** Undefined if the typed name is no reference, or if a declaration in this file is in scope there. */
export function freeUseOf(root: Node, text: string, { name, at }: TypedName): { isOnlyType: boolean } | undefined {
  const nodeAt = (index: number): Node[] => {
    const node = root.descendantForIndex(index, index + name.length);
    return node && IDENTIFIER.test(node.type) && node.text === name && !isLabel(node) ? [node] : [];
  };
  const [typed] = nodeAt(at);
  if (!typed || isDeclared(typed) || (typed.parent?.type.startsWith("jsx_") && isHtmlTag(typed))) return undefined;
  const matches = [...text.matchAll(new RegExp(String.raw`(?<![\w$])${escapeRegExp(name)}(?![\w$])`, "g"))];
  const nodes = matches.slice(0, MAX_OCCURRENCES).flatMap((it) => nodeAt(it.index));
  if (nodes.some((it) => isDeclared(it) && isInScope(it, at))) return undefined;
  return { isOnlyType: nodes.every(isInType) };
}

function isHtmlTag(node: Node): boolean {
  return fieldOf(node) === "name" && /^[a-z]/.test(node.text);
}

function fieldOf(node: Node): string | undefined {
  const fields = ["name", "pattern", "left", "parameter", "parameters", "alias", "attribute", "field", "type", "key"];
  return fields.find((field) => node.parent?.childrenForFieldName(field).some((it) => it.id === node.id));
}

/** Whether it names a member or an argument: `a.name`, `a::name` or `f(name=1)`. */
function isLabel(node: Node): boolean {
  return (
    /^(?:\.|::)$/.test(node.previousSibling?.type ?? "") ||
    (node.parent?.type === "keyword_argument" && fieldOf(node) === "name")
  );
}

function isDeclared(node: Node): boolean {
  const { parent } = node;
  if (!parent) return false;
  const field = fieldOf(node);
  if (field === "type" || field === "key") return false;
  if (field === "name") return !NAMES_ANOTHER.test(parent.type);
  if (field === "left") return ASSIGNS.test(parent.type) || parent.type.endsWith("pattern");
  // In Rust's patterns, a capital marks a constant or a variant.
  if (/^[A-Z]/.test(node.text) && /^(?:match_pattern|or_pattern|tuple_struct_pattern)$/.test(parent.type)) return false;
  if (field) return field !== "attribute" && field !== "field";
  if (PARAMETERS.test(parent.type) || parent.type === "type_parameter") return true;
  const isDefault = node.previousSibling?.type === "=";
  return !isDefault && DESTRUCTURING.test(parent.type) && (parent.type !== "expression_list" || isDeclared(parent));
}

/** Whether what an import statement brings in can be used at `at`. */
export function reaches(root: Node, { from, text }: ImportStatement, at: number): boolean {
  const keyword = root.descendantForIndex(from + text.search(/\S/));
  return keyword !== null && isInScope(keyword, at);
}

function isInScope(declared: Node, at: number): boolean {
  const isPython = declared.tree.rootNode.type === "module";
  // The name of a function or a class belongs to the scope around it.
  let scope =
    fieldOf(declared) === "name" && !/_expression$/.test(declared.parent?.type ?? "")
      ? declared.parent?.parent
      : declared.parent;
  const isScope = ({ type }: Node): boolean =>
    FUNCTION.test(type) || (isPython ? type === "class_definition" : BLOCK.test(type));
  while (scope && !isScope(scope)) scope = scope.parent;
  if (!scope) return true;
  if (at < scope.startIndex || at > scope.endIndex) return false;
  // The methods of a Python class or a Rust `impl` can't name each other without a receiver.
  const isClass = scope.type === "class_definition" || scope.parent?.type === "impl_item";
  return !isClass || !FUNCTION.test(declared.parent?.type ?? "");
}

function isInType(node: Node): boolean {
  for (let it: Node | null = node; it; it = it.parent) if (ANNOTATION.test(it.type)) return true;
  return node.type === "type_identifier";
}

/** Whether the text at `offset` is code, as opposed to an example in a string or a comment. */
export function isCode(root: Node, offset: number): boolean {
  return !/string|comment/.test(root.descendantForIndex(offset, offset + 1)?.type ?? "");
}

/** The start of the line after a file's opening comments, docstring, directives and package clause. */
export function headerEndOf(root: Node, text: string): number {
  let end = 0;
  for (const node of root.namedChildren) {
    const isString = node.type === "expression_statement" && node.firstNamedChild?.type === "string";
    if (!isString && !HEADER.test(node.type)) break;
    const next = Math.min(text.length, lineEnd(text, node.endIndex - 1) + 1);
    // A comment with code right below it describes that code.
    if (
      !node.type.endsWith("comment") ||
      text[next] === "\n" ||
      /^(?:#!|\/\/!|\/\/\/ <|\/\/ @|#.*coding[:=])/.test(node.text)
    )
      end = next;
  }
  return end;
}

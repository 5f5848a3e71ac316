import type { Node } from "../../../workspace/syntax.ts";
import { escapeRegExp } from "../../../workspace/text.ts";
import type { Suggestion } from "../../suggestion.ts";
import { type Binding, bindingAt, identifiersNamed, isScoped, type ParsedFile, receiverOf } from "./bindings.ts";
import { parentOf } from "./parents.ts";

const SELF = ["this", "self", "Self", "cls", "$this"];

/**
 * The identifiers that still have the old name, and meant `declared` before it was renamed. Undefined if the old name
 * is still declared beside it: then this is a copy or an assignment, and no rename.
 */
export function usesOf(file: ParsedFile, declared: Binding, oldName: string): Node[] | undefined {
  const isMember = declared.kind === "member";
  const nodes = identifiersNamed(file, oldName, isMember ? file.root : declared.scope);
  const outerNames = nodes.filter((it) => /^(?:global|nonlocal)_statement$/.test(parentOf(it)?.type ?? ""));
  const bindings = nodes
    .flatMap((it) => bindingAt(file, it) ?? [])
    .filter((it) => it.scope.id === declared.scope.id || !outerNames.some((name) => holds(it.scope, name)));
  const beside = bindings.filter((it) => it.scope.id === declared.scope.id && isSameSort(file, it, declared));
  const isRival = (it: Binding): boolean =>
    it.again === "conflicts" || (it.again === "assigns" && it.node.startIndex < declared.node.startIndex);
  const isAssignment = isMember && declared.again === "assigns";
  if (beside.some((it) => (isMember && !isAssignment ? it.again === "conflicts" : isRival(it)))) return undefined;

  const hiding = bindings.filter((it) =>
    it.scope.id === declared.scope.id
      ? it.again === "shadows" && it.node.startIndex > declared.node.startIndex
      : it.kind !== "member" || file.language.modules?.implicitSelf,
  );
  const isInScope = (node: Node): boolean =>
    isVisible(declared, node) && !hiding.some((it) => it.node.id === node.id || (isVisible(it, node) && isInside(it)));
  const isInside = (it: Binding): boolean => holds(declared.scope, it.scope) && isSameSort(file, it, declared);
  if (isMember) return nodes.filter(memberUseTest(file, declared, oldName, bindings, isInScope));

  const members = new Set(bindings.filter((it) => it.kind === "member").map((it) => it.node.id));
  const isAssignedAgain = (node: Node): boolean =>
    beside.some((it) => it.again === "assigns" && it.node.id === node.id);
  return nodes.filter(
    (node) =>
      isScoped(file, node) &&
      !members.has(node.id) &&
      !(declared.kind === "import" && parentOf(node)?.type === "scoped_use_list") &&
      isSameSort(file, { node }, declared) &&
      (isInScope(node) || isAssignedAgain(node)),
  );
}

/** Without types, `other.name` is taken for a use only if the name is unusual, or `other` is written with the owner's type. */
function memberUseTest(
  file: ParsedFile,
  declared: Binding,
  oldName: string,
  bindings: Binding[],
  isInScope: (node: Node) => boolean,
): (node: Node) => boolean {
  const owner = ownerOf(declared);
  const hasNamesake = bindings.some((it) => it.kind === "member" && it.scope.id !== declared.scope.id);
  const isUnusual = !hasNamesake && /\p{Ll}\p{Lu}|[^_]_[^_]/u.test(oldName);
  return (node) => {
    const receiver = receiverOf(file, node);
    if (!isSameSort(file, { node }, declared)) return false;
    if (receiver === undefined)
      return Boolean(file.language.modules?.implicitSelf) && isScoped(file, node) && isInScope(node);
    if (SELF.includes(receiver)) return holds(declared.scope, node) || (!hasNamesake && isInImpl(node, owner));
    return isUnusual || (owner !== undefined && receiver !== "" && hasType(file.text, receiver, owner));
  };
}

/** The name of the type that a member belongs to. */
function ownerOf({ node, scope }: Binding): string | undefined {
  const receiver = parentOf(node)?.childForFieldName("receiver")?.descendantsOfType("type_identifier")[0];
  if (receiver) return receiver.text;
  for (const holder of [scope, parentOf(scope), parentOf(scope)?.parent]) {
    const name = holder?.childForFieldName(holder.type === "impl_item" ? "type" : "name");
    if (name) return /[\w$]+/.exec(name.text)?.[0];
  }
  return undefined;
}

/** Rust declares a type's methods apart from its fields. */
function isInImpl(node: Node, owner: string | undefined): boolean {
  let holder = parentOf(node);
  while (holder && holder.type !== "impl_item") holder = parentOf(holder);
  return owner !== undefined && /\w+/.exec(holder?.childForFieldName("type")?.text ?? "")?.[0] === owner;
}

function hasType(text: string, variable: string, type: string): boolean {
  const [name, owner] = [escapeRegExp(variable), escapeRegExp(type)];
  const pattern = String.raw`\b${name}\b[ :=&*]+(?:new |mut )?${owner}\b|\b${owner}(?:<[^<>\n]*>)?[ *&]+${name}\b`;
  return variable === type || new RegExp(pattern).test(text);
}

/** In Java a method and a variable may have one name. */
function isSameSort({ language, text }: ParsedFile, a: { node: Node }, b: { node: Node }): boolean {
  const isMethod = ({ node }: { node: Node }): boolean =>
    text[node.endIndex] === "(" && /^method_/.test(parentOf(node)?.type ?? "");
  return language.grammar !== "java" || isMethod(a) === isMethod(b);
}

function holds(outer: Node, inner: Node): boolean {
  return outer.startIndex <= inner.startIndex && inner.endIndex <= outer.endIndex;
}

function isVisible(binding: Binding, node: Node): boolean {
  return node.startIndex >= binding.visibleFrom && holds(binding.scope, node);
}

/** A shorthand such as `{ total }` also names a property, which must keep its name. */
export function renameEdit(node: Node, oldName: string, newName: string): Suggestion {
  const isShorthand = node.type.startsWith("shorthand_") || parentOf(node)?.type === "shorthand_field_initializer";
  const range = { from: node.endIndex - oldName.length, to: node.endIndex };
  return { range, text: isShorthand ? `${oldName}: ${newName}` : newName };
}

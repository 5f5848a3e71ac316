import type { Language } from "../../../workspace/languages/language.ts";
import type { Node } from "../../../workspace/syntax.ts";
import { offsetsOf } from "../tokens.ts";
import { parentOf } from "./parents.ts";
import * as roles from "./syntax-roles.ts";

/** A declaration of a name, and where that name then means it. */
export interface Binding {
  node: Node;
  scope: Node;
  /** The offset from which the name is visible. */
  visibleFrom: number;
  kind: "variable" | "definition" | "import" | "member";
  /**
   * What a second declaration of the name in the same scope is: an assignment to the same variable, a new variable that
   * hides the first, or a rival that shows the first to have been copied and not renamed.
   */
  again: "assigns" | "shadows" | "conflicts";
}

/** A parsed file. */
export interface ParsedFile {
  root: Node;
  text: string;
  language: Language;
}

const IDENTIFIER = /identifier(?:_pattern)?$|^(?:variable_name|name|constant)$/;
const MEMBER_NAME = /^(?:private_)?(?:property|field)_identifier$/;
const RECEIVER = /([\p{L}\p{N}_$]*)[!?]?\s*(?:(?<!\.)\.#?|::)\s*$|([\w$]+)(?:->|:)$/u;
const MAX_OCCURRENCES = 400;

/** The identifier at `offset`, unless the word there is in a string or a comment. */
export function identifierAt({ root }: ParsedFile, offset: number, name: string): Node | undefined {
  const node = root.namedDescendantForIndex(offset, offset + name.length);
  return node && IDENTIFIER.test(node.type) && node.endIndex === offset + name.length ? node : undefined;
}

export function identifiersNamed(file: ParsedFile, name: string, within = file.root): Node[] {
  const offsets = offsetsOf(name, file.text, within.startIndex, within.endIndex).slice(0, MAX_OCCURRENCES);
  return offsets.flatMap((offset) => identifierAt(file, offset, name) ?? []);
}

/** The word before the dot in `cart.total`, or "" after any other expression. Undefined for a name with no receiver. */
export function receiverOf({ text }: ParsedFile, node: Node): string | undefined {
  const above = text.slice(Math.max(0, node.startIndex - 80), node.startIndex);
  if (!/[.:>#]/.test(above.trimEnd().slice(-1))) return undefined;
  const [, dotted, other] = RECEIVER.exec(above) ?? [];
  if (dotted !== undefined && /^(?:\??\.|::|optional_chain)$/.test(node.previousSibling?.type ?? "")) return dotted;
  return other !== undefined && isMemberName(node) ? other : undefined;
}

/** Whether a name is looked up in the scopes around it, unlike a member, a key or a keyword argument. */
export function isScoped(file: ParsedFile, node: Node): boolean {
  return !isMemberName(node) && receiverOf(file, node) === undefined;
}

function isMemberName(node: Node): boolean {
  const parent = parentOf(node);
  if (MEMBER_NAME.test(node.type) || (parent && roles.isLabel(node, parent))) return true;
  const isGoKey = parent?.type === "literal_element" && parent.nextSibling?.type === ":";
  return isGoKey || isAliased(node);
}

/** Whether this is the `a` of `import { a as b }`. */
export function isAliased(node: Node): boolean {
  const parent = parentOf(node);
  const holder = parent?.type === "dotted_name" ? parent : node;
  const isImported = /^(?:import_specifier|aliased_import|use_as_clause)$/.test(parentOf(holder)?.type ?? "");
  return isImported && holder.nextSibling?.type === "as";
}

/** What `node` declares, if it is a declaration. */
export function bindingAt(file: ParsedFile, node: Node): Binding | undefined {
  if (isAliased(node)) return undefined;
  let [child, parent] = [node, parentOf(node)];
  while (parent && isWrapper(child, parent)) [child, parent] = [parent, parentOf(parent)];
  if (!parent) return undefined;
  const byFunction = roles.FUNCTION_SCOPED_GRAMMARS.has(file.language.grammar ?? "");
  const bind = (scope: Node, kind: Binding["kind"], again: Binding["again"], from = scope.startIndex): Binding => {
    const isMember = holdsMembers(scope) || MEMBER_NAME.test(node.type);
    return { node, scope, kind: isMember ? "member" : kind, again, visibleFrom: from };
  };

  if (isAssignedMember(file, node, parent)) return bind(scopeAround(parent, holdsMembers), "member", "assigns");
  if (roles.declaresDefinition(child, parent))
    return bind(scopeAround(parentOf(parent) ?? parent, byFunction ? isFunction : isScope), "definition", "conflicts");
  if (roles.declaresImport(child, parent) || isUsedPath(node, parent))
    return bind(scopeAround(parent, byFunction ? isFunction : isScope), "import", "conflicts");
  const isVar =
    parent.type === "variable_declarator" &&
    parentOf(parent)?.type === "variable_declaration" &&
    parentOf(parent)?.firstChild?.type === "var";
  const isPhpAssignment =
    node.type === "variable_name" && parent.type === "assignment_expression" && !node.previousSibling;
  if (roles.declaresByAssignment(child, parent) || isPhpAssignment || (isVar && !child.previousSibling))
    return bind(scopeAround(parent, isFunction), "variable", "assigns");
  if (roles.declaresInBlock(child, parent) && !isPlainLoopVariable(parent))
    return bind(scopeAround(parent, isScope), "variable", byFunction ? "assigns" : "conflicts");
  if (
    !roles.declaresFromHere(child, parent) ||
    (parent.type === "for_generic_clause" && child.type !== "variable_list")
  )
    return undefined;
  const scope = scopeAround(parent, isScope);
  const again = /^(?:let_|variable_)/.test(parent.type) ? "shadows" : "assigns";
  const isHoisted = !parentOf(scope) && again === "assigns";
  return bind(scope, "variable", again, isHoisted ? 0 : parent.endIndex);
}

function isWrapper(child: Node, parent: Node): boolean {
  // Lua nests `local a = 1` as a declaration around an assignment.
  if (parent.type === "assignment_statement") return child.type === "variable_list";
  return roles.isInPattern(child, parent) && !roles.isPatternType(child, parent);
}

/** `self.total = 0` declares a member in the languages that need no other declaration. */
function isAssignedMember(file: ParsedFile, node: Node, access: Node): boolean {
  if (!["self", "this"].includes(receiverOf(file, node) ?? "")) return false;
  return /^assignment/.test(parentOf(access)?.type ?? "") && access.nextSibling?.type === "=";
}

/** The last name of Rust's `use a::b` or Java's `import a.B`. */
function isUsedPath(node: Node, path: Node): boolean {
  return (
    path.endIndex === node.endIndex &&
    /^(?:use_declaration|use_list|import_declaration)$/.test(parentOf(path)?.type ?? "")
  );
}

/** `for (item of items)` declares nothing, unlike `for (const item of items)`. */
function isPlainLoopVariable(loop: Node): boolean {
  return loop.type === "for_in_statement" && !loop.childForFieldName("kind");
}

function scopeAround(node: Node, isWanted: (node: Node) => boolean): Node {
  let scope = node;
  for (let up = parentOf(scope); up && !isWanted(scope); up = parentOf(scope)) scope = up;
  return scope;
}

function holdsMembers(node: Node): boolean {
  const { type } = node;
  if (type === "declaration_list") return !/^(?:mod_item|namespace_)/.test(parentOf(node)?.type ?? "");
  return roles.MEMBER_SCOPES.has(type);
}

function isFunction(node: Node): boolean {
  return roles.FUNCTION_SCOPES.has(node.type) || holdsMembers(node);
}

function isScope(node: Node): boolean {
  return roles.BLOCK_SCOPES.has(node.type) || isFunction(node);
}

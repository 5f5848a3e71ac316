import { regionsAround, scanBrackets } from "../../workspace/brackets.ts";
import { type Node, withTree } from "../../workspace/syntax.ts";
import { isBlank, lineStart } from "../../workspace/text.ts";
import { AUTO_CLOSED, type CursorContext, linesBelow, widthOf } from "./cursor-context.ts";

/** What tree-sitter can tell of the code that a reply would make. Where it sees only errors, indentation decides. */

const BODY =
  /(?:^|_)(?:block|body)(?:_|$)|^(?:compound_statement|statement_list|statements|then|else|do_group|object|dictionary)$|declaration_list$/;
/** In a Vue or Svelte component, the context of a script ends with this. */
const SCRIPT_END = /<\/script>\s*$/;
const PLACEHOLDER = "x";

type CursorLiteral = "comment" | "string" | undefined;
/** Several rules ask, after every chunk, and the answer costs a parse. */
const literals = new WeakMap<CursorContext, CursorLiteral>();

function parseWith<T>(context: CursorContext, inserted: string, read: (root: Node) => T): T | undefined {
  return withTree(context.language, context.before + inserted + context.after.replace(SCRIPT_END, ""), read);
}

/** The whole statement whose first character is at `start`. */
function statementAt(root: Node, start: number): Node | undefined {
  let node = root.descendantForIndex(start, start + 1);
  if (node?.startIndex !== start) return undefined;
  for (
    let up = node.parent;
    up?.parent && up.startIndex === start && !up.isError && !BODY.test(up.type);
    up = up.parent
  )
    node = up;
  return node;
}

/** Whether the cursor is in a comment or a string. An interpolation in a string is code. */
export function literalAtCursor(context: CursorContext): CursorLiteral {
  if (!literals.has(context)) literals.set(context, findLiteral(context));
  return literals.get(context);
}

function findLiteral(context: CursorContext): CursorLiteral {
  const cursor = context.before.length;
  // The space makes a line comment that ends at the cursor reach past it.
  const parsed = parseWith(context, " ", (root) => {
    if (root.hasError) return undefined;
    for (let node = root.descendantForIndex(cursor, cursor + 1); node; node = node.parent) {
      if (/substitution|interpolat/.test(node.type)) break;
      if (node.type.includes("comment")) return "comment";
      if (/string|heredoc/.test(node.type) && node.type !== "concatenated_string") return "string";
    }
    return "code";
  });
  const kind = parsed ?? regionsAround(scanBrackets(context.before, context.language).regions, cursor).at(-1)?.kind;
  return kind === "comment" || kind === "string" ? kind : undefined;
}

/** The number of syntax errors with `inserted` in place of `replaces` characters. Undefined with no grammar. */
export function syntaxErrors(context: CursorContext, inserted: string, replaces = 0): number | undefined {
  const errorsIn = (node: Node): number =>
    node.children.reduce((sum, it) => sum + (it.hasError ? errorsIn(it) : 0), Number(node.isError || node.isMissing));
  return parseWith({ ...context, after: context.after.slice(replaces) }, inserted, (root) =>
    root.hasError ? Math.max(1, errorsIn(root)) : 0,
  );
}

/** Whether a statement that starts after `lead` (white space) would be the only one in its body. */
export function startsEmptyBody(context: CursorContext, lead: string): boolean {
  const start = context.before.length + lead.length;
  const parsed = parseWith(context, lead + PLACEHOLDER, (root) => {
    const statement = statementAt(root, start);
    const body = statement?.parent;
    if (statement?.text !== PLACEHOLDER || !body || body.hasError || !BODY.test(body.type)) return undefined;
    return body.namedChildren.every(
      (it) => !it || it.equals(statement) || it.type.includes("comment") || /^[ru]?["']{3}/.test(it.text),
    );
  });
  if (parsed !== undefined) return parsed;
  const lines = (context.before + lead).split("\n");
  const width = widthOf(lines.pop() ?? "");
  const comment = context.language.lineComment ?? "\n";
  const above = lines.findLast((line) => !isBlank(line) && !line.trimStart().startsWith(comment));
  return above !== undefined && widthOf(above) < width && widthOf(linesBelow(context)[0] ?? "") < width;
}

/** Whether the statement that starts at `start` is whole once `inserted` is in, and needs nothing from below. */
export function isWholeStatement(context: CursorContext, inserted: string, start: number): boolean {
  const end = context.before.length + inserted.length;
  // Python's grammar lets a body be empty.
  if (/:\s*(?:#.*)?$/.test(inserted) || !AUTO_CLOSED.test(context.tail)) return false;
  const withoutTail = { ...context, after: context.after.slice(context.tail.length) };
  const isWhole = parseWith(withoutTail, inserted, (root) => {
    const statement = statementAt(root, start);
    if (!statement?.isNamed || statement.hasError || statement.parent?.isError) return false;
    return statement.endIndex <= end + 1 && statement.endIndex > lineStart(context.before + inserted, end);
  });
  return isWhole ?? false;
}

/** Whether the last line of `inserted` is still part of the statement at `start`, or of the body around it. */
export function reachesLastLine(
  context: CursorContext,
  inserted: string,
  start: number,
  what: "statement" | "body",
): boolean {
  const end = context.before.length + inserted.trimEnd().length;
  const reaches = parseWith(context, inserted, (root) => {
    const statement = statementAt(root, start);
    const node = what === "statement" ? statement : statement?.parent;
    if (!node || node.hasError || (what === "body" && !BODY.test(node.type))) return false;
    return node.endIndex >= end;
  });
  return reaches ?? false;
}

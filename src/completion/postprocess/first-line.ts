/** Decides the indent of a reply that starts on a blank line. */
import { regionsAround, scanBrackets } from "../../workspace/brackets.ts";
import { indentOf, isBlank, lineStart } from "../../workspace/text.ts";
import { type CursorContext, linesAbove, linesBelow, widthOf } from "./cursor-context.ts";
import { literalAtCursor } from "./structure.ts";

/**
 * The kind of prompt, which decides how far to trust the indent of a reply's first line. A `raw` prompt ends at the
 * line's start, so no indent means column 0. With a service's `infill` template, or in `chat`, it may also mean "at the
 * cursor".
 */
export type PromptKind = "raw" | "infill" | "chat";

/** The words that continue a statement, each with the words that such a statement starts with. */
const CLAUSES: [clause: string[], head: RegExp][] = [
  [["else", "elif", "elsif", "elseif"], /\b(?:(?:el|els|else)?if|unless|when|rescue)\b|^\s*(?:for|while|except)\b.*:$/],
  [["except", "catch", "finally"], /\b(?:try|except|catch)\b|^\s*else:/],
  [["rescue", "ensure"], /\b(?:begin|def|do|rescue)\b/],
  [["case", "when", "default"], /^\s*(?:case\b.*:$|when\b.*[^{]$)/],
  [["end", "fi", "done", "esac"], /\b(?:then|do|else|function|def|begin|class|module|if|unless|case)\b(?!.*[:{]$)/],
];

const KEYWORDS = [...CLAUSES.flatMap(([words]) => words), "def", "async def", "class", "if __name__", "@", "<"];

export const STARTS_WITH_CLOSER = /^\s*(?:[)\]}]|<\/)/;
const ENDS_WITH_OPENER = /(?:[:{([]|[=-]>|\b(?:then|do|else)|\bdo \|.*\|)\s*$/;
const MAY_HAVE_BODY =
  /^\s*(?:[-#*/<]|(?:if|els\w*|for|while|unless|until|def|class|module|case|when|begin|rescue)\b)|\bfunction\b|[^\w)\]}"';]\s*$/;

export function opensBlock(line: string): boolean {
  return ENDS_WITH_OPENER.test(line) && !/^\s*(?:\/[/*]|[#*]|--)/.test(line);
}

/** Whether the line below `line` may be indented further. */
export function mayHaveBody(line: string): boolean {
  return MAY_HAVE_BODY.test(line) || opensBlock(line);
}

/** Whether the cursor's blank line follows a block's last statement, so that the next one may lie outside the block. */
export function mayOutdent(context: Pick<CursorContext, "before" | "after">): boolean {
  const head = context.before.slice(lineStart(context.before, context.before.length));
  if (!head || !isBlank(head) || !/^[ \t]*(?:\n|$)/.test(context.after)) return false;
  const [[above = ""], [below = ""]] = [linesAbove(context), linesBelow(context)];
  const width = widthOf(head);
  return widthOf(above) >= width && !opensBlock(above) && widthOf(below) < width && !STARTS_WITH_CLOSER.test(below);
}

/** Whether the start of a line may yet become a keyword that decides its indent. */
export function mayBecomeKeyword(start: string): boolean {
  return KEYWORDS.some((word) => `${word} `.startsWith(start));
}

/** The indent for `line`, to which the model gave `given`. Under a body, `else:` lines up with its `if`. */
export function firstLineIndent(line: string, given: string, context: CursorContext, kind: PromptKind): string {
  const { head, language, tail } = context;
  const typed = given.startsWith(head) ? given : head;
  if (!isBlank(tail)) return typed;
  const fitted =
    language.kind === "prose"
      ? undefined
      : (clauseIndent(line, given, context, kind) ?? deeperIndent(line, given, context, kind));
  const indent = fitted ?? outerIndent(line, given, context, kind) ?? typed;
  return indent === typed || literalAtCursor(context) ? typed : indent;
}

/** The lines that head the blocks around the cursor, innermost first. */
function headsOfBlocks(context: CursorContext): string[] {
  let width = widthOf(context.head);
  return linesAbove(context).filter((line) => {
    if (widthOf(line) >= width || /^\s*(?:\{\s*$|#|\))/.test(line)) return false;
    width = widthOf(line);
    return true;
  });
}

/** A clause or a closer lines up with the statement that it belongs to. */
function clauseIndent(line: string, given: string, context: CursorContext, kind: PromptKind): string | undefined {
  const word = /^[a-z]+\b(?! ?[=.,[-])/.exec(line)?.[0] ?? "";
  const isCloser = STARTS_WITH_CLOSER.test(line);
  const pattern = isCloser ? /\S/ : CLAUSES.find(([words]) => words.includes(word))?.[1];
  if (!pattern || (isCloser && given.startsWith(context.head))) return undefined;
  const heads = headsOfBlocks(context).filter((it) => pattern.test(it));
  if ((given || kind === "raw") && heads.some((it) => indentOf(it) === given)) return given;
  // The statement may stand at the cursor's own indent, with its body above, or all on one line.
  const lines = linesAbove(context);
  const width = widthOf(context.head);
  const sibling = lines.find((it) => widthOf(it) <= width) ?? "";
  const takesClause = isCloser ? sibling !== lines[0] : pattern.test(sibling) || /^\s*\}$/.test(sibling);
  if (widthOf(sibling) === width && takesClause) return context.head;
  return heads[0] === undefined ? undefined : indentOf(heads[0]);
}

/** After a finished statement, the next one can be no deeper. */
function deeperIndent(line: string, given: string, context: CursorContext, kind: PromptKind): string | undefined {
  const { head } = context;
  const [above] = linesAbove(context);
  if (above === undefined || widthOf(given) <= widthOf(head) || !/^[\p{L}_]/u.test(line)) return undefined;
  if (kind !== "chat" && !head) return undefined;
  if (widthOf(head) > widthOf(above)) return kind === "chat" || opensBlock(above) ? head : undefined;
  if (mayHaveBody(above) || widthOf(given) <= widthOf(above)) return undefined;
  return isInside(context, /[)\]]/) ? undefined : indentOf(above);
}

/** After a block's last statement, the model may go on outside the block: with the next top-level `def`, for one. */
function outerIndent(line: string, given: string, context: CursorContext, kind: PromptKind): string | undefined {
  if (widthOf(given) >= widthOf(context.head) || !mayOutdent(context) || isInside(context, /[)\]}]/)) return undefined;
  const heads = headsOfBlocks(context);
  const [below = ""] = linesBelow(context);
  let indent = given;
  if (!given && kind !== "raw") {
    const definition = heads.find((it) => /^\s*(?:async )?def /.test(it));
    if (/^(?:class |if __name__)/.test(line)) indent = "";
    else if (definition !== undefined && /^(?:def |async def|@\w)/.test(line))
      indent = kind === "chat" ? indentOf(definition) : "";
    else return undefined;
  }
  const isLevel = indent === "" || heads.some((it) => indentOf(it) === indent);
  const endsBelow = CLAUSES.some(([words]) => words.includes(/\w+/.exec(below)?.[0] ?? ""));
  return isLevel && widthOf(indent) >= widthOf(below) + Number(endsBelow) ? indent : undefined;
}

/** Whether the innermost region around the cursor ends with such a closer. */
function isInside({ before, language }: CursorContext, closer: RegExp): boolean {
  return closer.test(regionsAround(scanBrackets(before, language).regions, before.length).at(-1)?.closer ?? "");
}

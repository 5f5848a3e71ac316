/** Fits a reply's indentation to the file. */
import { regionsAround, scanBrackets } from "../../workspace/brackets.ts";
import { indentOf, isBlank, lineEnd } from "../../workspace/text.ts";
import { type CursorContext, linesBelow, TAB_WIDTH, widthOf } from "./cursor-context.ts";
import {
  firstLineIndent,
  mayBecomeKeyword,
  mayHaveBody,
  opensBlock,
  type PromptKind,
  STARTS_WITH_CLOSER,
} from "./first-line.ts";
import type { PartialReply } from "./partial-reply.ts";

export interface IndentedReply extends PartialReply {
  /** Set if the text starts at the start of the cursor's blank line, in place of this indent. */
  replacedIndent?: string;
}

/** The unit of indentation for a file that shows none yet, where the language leaves no choice. */
const REQUIRED_UNIT: Record<string, string | undefined> = { makefile: "\t", go: "\t", yaml: "  " };
const BLOCK_STEP = /^([ \t]*)\S.*(?:[:{]|\bthen|\bdo)\n+\1([ \t]+)\S/gm;
/** These may stand at the indent of the line that opens their block. */
const UNINDENTED_IN_BLOCK = /^(?:[-#{)\]}]|<\/|(?:case|default|public|private|protected|end)\b)/;

/**
 * On a blank line `reply` starts with the indent that the model gave it, if any. Under `for x in xs:` with four spaces
 * typed, `    seen.add(x)` gives `seen.add(x)`.
 */
export function fitIndent(reply: PartialReply, context: CursorContext, kind: PromptKind): IndentedReply {
  const { head } = context;
  const { ending } = reply;
  if (!isBlank(head) || (!head && kind !== "chat" && reply.text.startsWith("\n")))
    return { ending, text: fitLaterLines(head + reply.text, "", reply, context, kind).slice(head.length) };

  const [lead = "", blankLines = "", given = ""] = /^(\s*\n)?([ \t]*)/.exec(reply.text) ?? [];
  const code = reply.text.slice(lead.length);
  if (!code || (head && !ending && mayBecomeKeyword(code))) return { ending, text: "" };
  const line = code.slice(0, lineEnd(code, 0));
  const indent = inFileStyle(firstLineIndent(line, given, context, kind), context);
  const text = fitLaterLines(indent + code, given, reply, context, kind);
  if (indent.startsWith(head)) return { ending, text: text.slice(head.length) };
  // A model that starts a new definition also writes the blank lines before it.
  return { ending, text: blankLines.replace(/[^\n]/g, "") + text, replacedIndent: head };
}

/** The file's one level of indentation, and whether all its blocks agree on it. */
function unitOf({ nearby, language }: CursorContext): { unit: string | undefined; isUnanimous: boolean } {
  const steps = [...nearby.matchAll(BLOCK_STEP)].map((it) => it[2]);
  const unit = steps[0] ?? /^(?:\t| {2,})(?=\s*\S)/m.exec(nearby)?.[0] ?? REQUIRED_UNIT[language.id];
  return { unit, isUnanimous: steps.length > 0 && steps.every((it) => it === unit) };
}

/** Whether `indent` has tabs in a file of spaces, or the reverse. */
function usesOtherWhitespace(indent: string, context: CursorContext): boolean {
  const style = /^(?:\t| {2})/.exec(indent)?.[0];
  if (!style || context.language.kind === "prose" || `\n${context.nearby}`.includes(`\n${style}`)) return false;
  const { unit } = unitOf(context);
  return unit !== undefined && unit[0] !== style[0];
}

function inFileStyle(indent: string, context: CursorContext): string {
  if (!usesOtherWhitespace(indent, context)) return indent;
  return (unitOf(context).unit ?? "").repeat(Math.ceil(widthOf(indent) / TAB_WIDTH));
}

/**
 * Moves the later lines of `text`, which starts at the start of the cursor's line, along with the first, and converts
 * them to the file's unit. After `build:` in a Makefile, "\n    cc main.c" gives "\n\tcc main.c".
 */
function fitLaterLines(text: string, given: string, reply: PartialReply, context: CursorContext, kind: PromptKind) {
  const firstEnd = lineEnd(text, 0);
  const [first, rest] = [text.slice(0, firstEnd), text.slice(firstEnd)];
  const [, secondIndent = "", second] = /\n([ \t]*)(\S.*)/.exec(rest) ?? [];
  if (second === undefined || context.language.kind === "prose") return text;
  const indent = indentOf(first);
  const wasMoved =
    kind === "chat" || (isBlank(context.head) && given !== indent && (given !== "" || opensBlock(first)));
  const isUndecided = !reply.ending && /^\s*(?:[a-z]*|<)$/.test(rest);
  if (wasMoved && isUndecided && widthOf(secondIndent) <= widthOf(indent)) return first;

  const hasBody = opensBlock(first) && !UNINDENTED_IN_BLOCK.test(second);
  const width = widthOf(secondIndent);
  let base = wasMoved ? assumedWidth(first, given, secondIndent + second, hasBody, context) : widthOf(indent);
  const { unit = "", isUnanimous } = unitOf(context);
  const hasOtherStep = kind === "chat" && hasBody && isUnanimous && /[^([]$/.test(first) && width > base;
  const converts = usesOtherWhitespace(secondIndent, context) || (hasOtherStep && width - base !== widthOf(unit));
  if (!converts && base === widthOf(indent)) return text;

  const usesTabs = secondIndent.startsWith("\t");
  if (converts && usesTabs) base = hasBody || !indent ? width - TAB_WIDTH : width;
  const step = usesTabs || width <= base ? TAB_WIDTH : width - base;
  const fitted = (old: string): string => {
    const levels = Math.floor((widthOf(old) - base) / step);
    const columns = Math.max(0, widthOf(indent) + (converts ? levels * widthOf(unit) : widthOf(old) - base));
    const hasTabs = (converts ? unit : indent + old).startsWith("\t");
    return hasTabs ? "\t".repeat(columns / TAB_WIDTH) + " ".repeat(columns % TAB_WIDTH) : " ".repeat(columns);
  };
  const start = context.before.length - context.head.length;
  const { regions } = scanBrackets(context.before.slice(0, start) + text, context.language, start);
  const isInString = (at: number): boolean => regionsAround(regions, start + at).at(-1)?.kind === "string";
  return text.replace(/(?<=\n)[ \t]*(?=\S)/g, (old, at: number) => (isInString(at) ? old : fitted(old)));
}

/** The column in which the model assumed that its first line starts, inferred from the indent of its second line. */
function assumedWidth(first: string, given: string, second: string, hasBody: boolean, context: CursorContext): number {
  const [actual, claimed, next] = [widthOf(first), widthOf(given), widthOf(second)];
  if (linesBelow(context)[0] === second) return actual;
  // The body under `  b) {`, the end of a wrapped head, may well be left of that line.
  if (/^[^(]*\)/.test(first.replace(/\([^()]*\)/g, ""))) return actual;
  const isInTag = /<\w[^<>]*>$/.test(first) && next > claimed && next < actual;
  if (hasBody || isInTag) return [actual, claimed, 0].sort((a, b) => b - a).find((it) => it < next) ?? actual;
  if (opensBlock(first)) return STARTS_WITH_CLOSER.test(second) ? next : actual;
  if (!isBlank(context.head)) {
    // Python allows no deeper line after a finished statement.
    if (context.language.id !== "python" || next <= actual || mayHaveBody(first)) return actual;
    const { regions } = scanBrackets(context.before + first.slice(context.head.length), context.language);
    return regions.every((it) => it.isClosed) ? next : actual;
  }
  if (next !== claimed) return claimed > actual && next > claimed ? claimed : actual;
  // A second line in column 0 may instead mean that the model has continued past the end of the block.
  const leavesBlock =
    /^\s*return\b/.test(first) || /^(?:[)\]}<@]|(?:def|class|end|el\w+|except|finally|fi|done)\b)/.test(second);
  return claimed === 0 && leavesBlock ? actual : claimed;
}

import type { Language } from "../../workspace/languages/language.ts";
import { indentOf, isBlank } from "../../workspace/text.ts";
import {
  commentIn,
  countsOf,
  declaresDefinition,
  isControlFlow,
  nameIn,
  opensBlockComment,
  startsWithEllipsis,
} from "./line-shapes.ts";

/** A line that is not blank, in one of two texts that are being compared. */
export interface ComparedLine {
  /** Counted from 0. */
  row: number;
  indent: string;
  /** Trimmed, with runs of white space made one space. */
  text: string;
  /** Set for a comment: its words. */
  comment: string | undefined;
  /** The other text has this line less often: in the original it is lost, and in the reply it is new. */
  isUnshared: boolean;
}

/** A line, the lines nested under it, and the line that closes them. Found by indentation, so it needs no grammar. */
export interface ReplySection {
  head: ComparedLine;
  /** All of its lines, the head included. */
  lines: ComparedLine[];
  children: ReplySection[];
  name: string | undefined;
  /** A function, a class, a table or a heading with its text: anything with a body that is not control flow. */
  isDefinition: boolean;
}

/** Deeper lines count as siblings, which keeps the comparison linear. */
const MAX_NESTING = 24;
const BODY_TEXT_DEPTH = 7;
/** At the head's own indent, these lines go on with its section. */
const CONTINUATION = /^(?:[)\]}]|\{$|<\/|(?:end\w*|fi|done|esac|rescue|ensure|els(?:e|e?if))\b(?! ?[=(:]))/;

/** Splits both texts into sections, and marks the lines that only one of them has. */
export function sectionsOfBoth(original: string, reply: string, language: Language): [ReplySection[], ReplySection[]] {
  const [before, after] = [linesOf(original, language), linesOf(reply, language)];
  markUnshared(before, after);
  markUnshared(after, before);
  return [nest(before, language), nest(after, language)];
}

function linesOf(text: string, language: Language): ComparedLine[] {
  return text.split("\n").flatMap((line, row) => {
    if (isBlank(line)) return [];
    const text = line.trim().replace(/\s+/g, " ");
    return { row, indent: indentOf(line), text, comment: commentIn(text, language), isUnshared: false };
  });
}

/** A line is still there if it was commented out or back in, or lost the comma of a list. */
function markUnshared(lines: ComparedLine[], others: ComparedLine[]): void {
  const keyOf = (line: ComparedLine): string => (line.comment || line.text).replace(/,$/, "");
  const [own, other] = [countsOf(lines.map(keyOf)), countsOf(others.map(keyOf))];
  for (const line of lines) line.isUnshared = (own.get(keyOf(line)) ?? 0) > (other.get(keyOf(line)) ?? 0);
}

function nest(lines: ComparedLine[], { kind }: Language): ReplySection[] {
  const top: ReplySection[] = [];
  const open: { section: ReplySection; depth: number }[] = [];
  const depths = kind === "prose" ? depthsByHeading(lines) : depthsByIndent(lines);
  for (const [i, line] of lines.entries()) {
    const depth = depths[i] ?? 0;
    const continues = kind !== "prose" && CONTINUATION.test(line.text);
    while ((open.at(-1)?.depth ?? -1) >= depth + Number(continues)) open.pop();
    const parent = open.at(-1);
    for (const { section } of open) section.lines.push(line);
    if (continues && parent?.depth === depth) continue;

    const name = kind === "prose" || line.comment !== undefined ? undefined : nameIn(line.text);
    const isDefinition = kind === "code" && declaresDefinition(line.text);
    const section: ReplySection = { head: line, lines: [line], children: [], name, isDefinition };
    (parent?.section.children ?? top).push(section);
    if (parent) parent.section.isDefinition ||= !isComment(parent.section) && !isControlFlow(parent.section.head.text);
    if (open.length < MAX_NESTING) open.push({ section, depth });
  }
  return top;
}

function depthsByHeading(lines: ComparedLine[]): number[] {
  let isInFence = false;
  return lines.map(({ text }) => {
    if (text.startsWith("```")) isInFence = !isInFence;
    return (isInFence ? undefined : /^#{1,6}(?= )/.exec(text)?.[0].length) ?? BODY_TEXT_DEPTH;
  });
}

/** A one-line comment or an ellipsis is often written at the margin, so it is as deep as the code below it. */
function depthsByIndent(lines: ComparedLine[]): number[] {
  let below = 0;
  const depths = lines.toReversed().map(({ text, indent, comment }) => {
    const isRemark = comment === undefined ? startsWithEllipsis(text, comment) : !opensBlockComment(text);
    if (!isRemark) below = indent.length;
    return Math.max(below, indent.length);
  });
  return depths.reverse();
}

export function isComment({ head }: ReplySection): boolean {
  return head.comment !== undefined;
}

export function linesIn(sections: ReplySection[]): ComparedLine[] {
  return sections.flatMap((it) => it.lines);
}

export function codeIn(lines: ComparedLine[]): ComparedLine[] {
  return lines.filter((it) => it.comment === undefined);
}

/** The sections and all that are nested in them. */
export function everySection(sections: ReplySection[]): ReplySection[] {
  return sections.flatMap((it) => [it, ...everySection(it.children)]);
}

/** The row after a section's last line. */
export function endOf({ lines, head }: ReplySection): number {
  return (lines.at(-1) ?? head).row + 1;
}

export function sizeOf(lines: ComparedLine[]): number {
  return lines.reduce((sum, it) => sum + it.text.length, 0);
}

/** A count of lines in which a long one, such as a paragraph, counts as the lines that it would wrap to. */
export function heightOf(lines: ComparedLine[]): number {
  return lines.reduce((sum, it) => sum + Math.ceil(it.text.length / 120), 0);
}

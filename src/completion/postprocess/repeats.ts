/** Rules for a reply that repeats itself, or the lines below the cursor. */
import { regionsAround, scanBrackets } from "../../workspace/brackets.ts";
import { isBlank, lineStart } from "../../workspace/text.ts";
import { bracketFaults } from "./best-join.ts";
import { type CursorContext, linesAbove, linesBelow } from "./cursor-context.ts";
import { cut, hold, type PartialReply } from "./partial-reply.ts";

interface ReplyLine {
  text: string;
  /** Where it starts in the reply. */
  at: number;
}

/** The reply's lines that are not blank, as they would stand in the document. */
function linesOf({ text }: PartialReply, head: string): ReplyLine[] {
  return [...text.matchAll(/^.*\S.*$/gm)].map(({ 0: line, index }) => ({
    text: (index === 0 ? head + line : line).trimEnd(),
    at: index,
  }));
}

/** Whether `at` lies inside a bracket, tag or string that the reply itself has opened. */
function isInOwnRegion({ text }: PartialReply, at: number, { before, after, language }: CursorContext): boolean {
  const { regions } = scanBrackets(before + text.slice(0, at) + after, language, before.length);
  return regionsAround(regions, before.length + at).some((it) => it.open >= before.length);
}

/** This many equal lines are a copy, whatever comes after them. */
const CERTAIN_COPY = 3;

/** Cuts where the reply runs on into the lines below. Above `return sq;`, `sq = r * r;\nreturn sq;` keeps one line. */
export function dropCopyOfBelow(reply: PartialReply, context: CursorContext): PartialReply {
  const below = linesBelow(context).map((line) => line.trimEnd());
  const lines = linesOf(reply, context.head);
  const wanted = Math.min(CERTAIN_COPY, below.length);
  for (const [i, { at }] of lines.entries()) {
    const run = lines.slice(i, i + wanted);
    const same = (line: ReplyLine, j: number): boolean => line.text === below[j];
    const last = run.at(-1);
    const mayBecomeSame = !reply.ending && last === lines.at(-1) && below[run.length - 1]?.startsWith(last?.text ?? "");
    if (!last || !run.slice(0, -1).every(same) || !(same(last, run.length - 1) || mayBecomeSame)) continue;
    // Where the surrounding lines are already equal, as in a table, one more such line is not a copy.
    if (i === 0 && [below[1], linesAbove(context)[0]].includes(below[0])) continue;
    // Inside the reply's own bracket a line is needed even if it is below too, unless the document closes the bracket.
    const faultsUpTo = (end: number): number => bracketFaults({ text: reply.text.slice(0, end), replaces: 0 }, context);
    if (isInOwnRegion(reply, at, context) && faultsUpTo(at) > faultsUpTo(0)) continue;
    const isSettled = reply.ending || (last !== lines.at(-1) && run.length === wanted);
    return isSettled ? cut(reply, at) : hold(reply, at);
  }
  return reply;
}

/** Equal rows are common in data, so a loop needs at least this many lines, and three repetitions. */
const LOOP_LINES = 16;
const LONGEST_ROUND = 6;

/**
 * Keeps one repetition of lines that repeat without end: `a()\nb()\nb()\nb()…` gives `a()\nb()`. Inside the reply's own
 * brackets any number of equal rows may be right, so there only a reply that reaches a limit counts as a loop.
 */
export function stopLineLoop(reply: PartialReply, context: CursorContext): PartialReply {
  const lines = linesOf(reply, context.head);
  for (const [start, { at }] of lines.entries()) {
    for (let round = 1; round <= Math.min(start, LONGEST_ROUND); round++) {
      let end = start;
      while (end < lines.length && lines[end]?.text === lines[end - round]?.text) end++;
      const isLong = end - start + round >= Math.max(LOOP_LINES, 3 * round);
      const wasCutOff = end === lines.length && reply.ending === "length" && end - start >= round;
      if (wasCutOff || (isLong && !isInOwnRegion(reply, at, context))) return cut(reply, at);
      if (end === lines.length && !reply.ending) return hold(reply, at);
    }
  }
  return reply;
}

const SUSPECT_CHARS = 12;
/** A repetition within a line must be this long, which is more than a comment's ruler or a row of zeros. */
const LOOP_CHARS = 300;
const LONGEST_UNIT = 40;

/** Cuts a line that repeats itself without end: `a + a + a + a + …` gives `a + a + a +`. */
export function stopRepetition(reply: PartialReply): PartialReply {
  const { text } = reply;
  // For each length of unit, how many characters in a row have equalled the one that far back.
  const runs = new Array<number>(LONGEST_UNIT + 1).fill(0);
  let suspectFrom = -1;
  for (let at = 0, start = 0; at < text.length; at++) {
    if (text[at] === "\n") start = at + 1;
    let longest = 0;
    for (let unit = 1; unit <= LONGEST_UNIT; unit++) {
      const run = at - unit >= start && text[at] === text[at - unit] ? (runs[unit] ?? 0) + 1 : 0;
      runs[unit] = run;
      if (run >= 2 * unit && run + unit > SUSPECT_CHARS) longest = Math.max(longest, run + unit);
    }
    if (longest === 0) suspectFrom = -1;
    else if (suspectFrom < 0) suspectFrom = at;
    if (longest > LOOP_CHARS) return { text: text.slice(0, suspectFrom), ending: "length" };
  }
  if (suspectFrom < 0 || reply.ending === "stop" || isBlank(text.slice(lineStart(text, suspectFrom)))) return reply;
  return { ...reply, text: text.slice(0, suspectFrom) };
}

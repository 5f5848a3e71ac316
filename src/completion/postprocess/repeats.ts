import { isBlank, lineStart } from "../../workspace/text.ts";
import { type CursorContext, linesBelow } from "./cursor-context.ts";
import { cut, hold, type PartialReply } from "./partial-reply.ts";
import { spansAround, spansOf } from "./spans.ts";

interface Line {
  text: string;
  /** Where it starts in the draft. */
  at: number;
}

/** The lines that hold anything, as they would stand in the document. */
function linesOf({ text }: PartialReply, head: string): Line[] {
  return [...text.matchAll(/^.*\S.*$/gm)].map(({ 0: line, index }) => ({
    text: (index === 0 ? head + line : line).trimEnd(),
    at: index,
  }));
}

/** This many equal lines are a copy, whatever comes after them. */
const SURE_COPY = 3;

/** Models often run on into the lines that are already under the cursor. */
export function dropCopyOfBelow(draft: PartialReply, context: CursorContext): PartialReply {
  const below = linesBelow(context).map((line) => line.trimEnd());
  const lines = linesOf(draft, context.head);
  for (const [i, { at }] of lines.entries()) {
    const run = lines.slice(i, i + Math.min(SURE_COPY, below.length));
    const same = (line: Line, j: number): boolean => line.text === below[j];
    const last = run.at(-1);
    const mayBecomeSame = !draft.ending && last === lines.at(-1) && below[run.length - 1]?.startsWith(last?.text ?? "");
    if (!last || !run.slice(0, -1).every(same) || !(same(last, run.length - 1) || mayBecomeSame)) continue;
    // Inside a bracket or string of the reply's own, a line is needed even if its twin is below.
    const spans = spansOf(context.before + draft.text, context.language);
    if (spansAround(spans, context.before.length + at).some((span) => span.open >= context.before.length)) continue;
    const settled = draft.ending || (last !== lines.at(-1) && run.length === Math.min(SURE_COPY, below.length));
    return settled ? cut(draft, at) : hold(draft, at);
  }
  return draft;
}

/** Four equal rows make a matrix, so a loop is more: at least this many lines, and three rounds. */
const LOOP_LINES = 5;
const LONGEST_ROUND = 6;

/** Keeps one round of lines that repeat without end. */
export function stopLineLoop(draft: PartialReply, context: CursorContext): PartialReply {
  const lines = linesOf(draft, context.head);
  for (let start = 1; start < lines.length; start++) {
    for (let round = 1; round <= Math.min(start, LONGEST_ROUND); round++) {
      let end = start;
      while (end < lines.length && lines[end]?.text === lines[end - round]?.text) end++;
      const at = lines[start]?.at ?? 0;
      const isLoop = end - start + round >= Math.max(LOOP_LINES, 3 * round);
      if (isLoop || (end === lines.length && draft.ending === "length" && end - start >= round)) return cut(draft, at);
      if (end === lines.length && !draft.ending) return hold(draft, at);
    }
  }
  return draft;
}

const SUSPECT_CHARS = 12;
const LOOP_CHARS = 130;
const LONGEST_UNIT = 40;

/** Ends a line that repeats itself without end, where the repetition first looked suspect. A ruler is shorter. */
export function stopStutter(draft: PartialReply): PartialReply {
  const { text } = draft;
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
  if (suspectFrom < 0 || draft.ending === "stop" || isBlank(text.slice(lineStart(text, suspectFrom)))) return draft;
  return { ...draft, text: text.slice(0, suspectFrom) };
}

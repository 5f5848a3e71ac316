import { indentOf, isBlank, lineEnd, lineStart } from "../../workspace/text.ts";

/** A stretch at the end of a reply that repeats the text after the cursor. */
export interface SuffixEcho {
  /** Where it starts in the reply. */
  at: number;
  /** The echo is too long to be a coincidence. A short one, such as `>`, may be a needed part of the reply. */
  isLong: boolean;
}

const WORD = /[\p{L}\p{N}_]/u;
const WORD_START = /^[\p{L}\p{N}_]+/u;
const CLOSING = /[\s)\]}>"'`]/g;
/**
 * Closers and keywords that may be at the end of a line or on their own line, so a line break before them is ignored.
 */
const MOVABLE = /^(?:[{)\]},;>"'`]|<\/|\/>|(?:end|fi|done|then|do)\b)/;
/** An echo of this many letters and digits is long, wherever it stops. */
const LONG_LETTERS = 6;
/** An echo of the rest of the word at the cursor is long from this many characters. */
const LONG_WORD_REST = 3;

/**
 * The echo of `suffix` at `at` in the reply, if there is one. It must run to the reply's end, or over one of
 * its `spare` closers, or over the rest of the cursor's word or line: `, retries=3)` in `payload, retries=3)  # again`.
 */
export function suffixEchoAt(
  head: string,
  reply: string,
  at: number,
  suffix: string,
  spare: number[],
): SuffixEcho | undefined {
  const { end, covered } = matchFrom(head + reply, head.length + at, suffix);
  const to = end - head.length;
  if (to <= at) return undefined;
  const tail = suffix.slice(0, lineEnd(suffix, 0)).trimEnd();
  // An echo that starts on a later line is never long: `dropCopyOfBelow` has dealt with whole lines.
  const echoed = tail && suffix.slice(0, covered);
  const letters = echoed.replace(/[^\p{L}\p{N}]/gu, "").length;
  const coversTail = covered >= tail.length;
  const overSpare = spare.some((closer) => at < closer && closer < to);
  const overWords = coversTail && letters > 1 && !splitsWord(reply, to) && !reply.includes("\n", to);
  const wordRest = WORD_START.exec(suffix)?.[0].length ?? 0;
  const overWordRest = wordRest >= LONG_WORD_REST && covered >= wordRest && !splitsWord(reply, at + wordRest);
  const finishesWord =
    overWordRest && at > 0 && splitsWord(head + reply, head.length) && at < (WORD_START.exec(reply)?.[0].length ?? 0);
  if (!isBlank(reply.slice(to)) && !overSpare && !overWords && !finishesWord) return undefined;

  // A reply may end with closers of its own, and `l` in `cal█l` may be right, but hardly anything else is doubled.
  const isTelling = echoed.replace(CLOSING, "") !== "" && !(at === 0 && covered === 1 && letters === 1);
  const isLong =
    overSpare || (coversTail && isTelling) || overWordRest || (letters >= LONG_LETTERS && !splitsWord(suffix, covered));
  return { at, isLong };
}

/** How far `text`, from `from`, and `suffix` agree. Their spacing may differ where that makes no other code of it. */
function matchFrom(text: string, from: number, suffix: string): { end: number; covered: number } {
  let [end, covered] = [from, 0];
  for (let gapFrom = text.slice(0, from).trimEnd().length; ; gapFrom = end) {
    const [next, nextInSuffix] = [skipSpace(text, end), skipSpace(suffix, covered)];
    if (next === text.length || text[next] !== suffix[nextInSuffix]) return { end, covered };
    const touchesCursor = nextInSuffix === 0;
    const isSameGap = gapOf(text, gapFrom, next) === gapOf(suffix, covered, nextInSuffix);
    const isSameLine = !`${text.slice(gapFrom, next)}${suffix.slice(covered, nextInSuffix)}`.includes("\n");
    const mayDiffer =
      !splitsWord(text, next) &&
      !splitsWord(suffix, nextInSuffix) &&
      (isSameLine || MOVABLE.test(suffix.slice(nextInSuffix, nextInSuffix + 6)));
    if (!touchesCursor && !isSameGap && !mayDiffer) return { end, covered };
    [end, covered] = [next + 1, nextInSuffix + 1];
  }
}

/** White space, reduced to what matters: none, some, or a line break with its indent. */
function gapOf(text: string, from: number, to: number): string {
  if (from === to) return "";
  return text.slice(from, to).includes("\n") ? `\n${indentOf(text.slice(lineStart(text, to), to))}` : " ";
}

function skipSpace(text: string, from: number): number {
  let at = from;
  while (/\s/.test(text.charAt(at))) at++;
  return at;
}

function splitsWord(text: string, at: number): boolean {
  return WORD.test(text.charAt(at - 1)) && WORD.test(text.charAt(at));
}

import { commonPrefixLength, isBlank, lineEnd, lineStart } from "../../workspace/text.ts";
import type { Suggestion } from "../suggestion.ts";
import { isWordToken } from "./tokens.ts";
import type { OffsetRange } from "./types.ts";

const NEIGHBOURS = 2;
const MAX_BLANK_LINES = 4;

/** The nearest lines that aren't blank, above the line that starts at `from`. Nearest first. */
export function linesAbove(text: string, from: number): string[] {
  const lines: string[] = [];
  for (let at = from, n = 0; at > 0 && lines.length < NEIGHBOURS && n < NEIGHBOURS + MAX_BLANK_LINES; n++) {
    const line = text.slice(lineStart(text, at - 1), at - 1);
    if (!isBlank(line)) lines.push(line);
    at -= line.length + 1;
  }
  return lines;
}

/** The nearest lines that aren't blank, from the line that starts at `from` down. */
export function linesBelow(text: string, from: number): string[] {
  const lines: string[] = [];
  for (let at = from, n = 0; at < text.length && lines.length < NEIGHBOURS && n < NEIGHBOURS + MAX_BLANK_LINES; n++) {
    const line = text.slice(at, lineEnd(text, at));
    if (!isBlank(line)) lines.push(line);
    at += line.length + 1;
  }
  return lines;
}

/** The characters that `lines` take, each with its line end. */
export function lengthOfLines(lines: string[]): number {
  return lines.reduce((sum, line) => sum + line.length + 1, 0);
}

export function touches(a: OffsetRange, b: OffsetRange): boolean {
  return a.from <= b.to && b.from <= a.to;
}

/** The whole lines that an edit touches, as they are and as they would be. */
export function linesAround(text: string, { range, text: inserted }: Suggestion): { before: string; after: string } {
  const [from, to] = [lineStart(text, range.from), lineEnd(text, range.to)];
  return { before: text.slice(from, to), after: text.slice(from, range.from) + inserted + text.slice(range.to, to) };
}

/** The smallest edit of whole words that turns `before`, which stands at `offset`, into `after`. */
export function editBetween(offset: number, before: string, after: string): Suggestion {
  const splits = (text: string, at: number): boolean =>
    (isWordToken(text[at - 1]) && isWordToken(text[at])) || /[\uDC00-\uDFFF]/.test(text.charAt(at));
  let head = commonPrefixLength(before, after);
  while (head > 0 && (splits(before, head) || splits(after, head))) head--;
  let tail = 0;
  while (tail < Math.min(before.length, after.length) - head && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  while (tail > 0 && (splits(before, before.length - tail) || splits(after, after.length - tail))) tail--;
  return {
    range: { from: offset + head, to: offset + before.length - tail },
    text: after.slice(head, after.length - tail),
  };
}

/** Applies edits that don't overlap. Their ranges count from `offset`, where `text` stands. */
export function withEdits(text: string, edits: Suggestion[], offset = 0): string {
  return edits
    .toSorted((a, b) => b.range.from - a.range.from)
    .reduce(
      (result, it) => result.slice(0, it.range.from - offset) + it.text + result.slice(it.range.to - offset),
      text,
    );
}

import type { NextEditContext, RecentChange } from "../types.ts";

/** A diagnostic within this many lines of the cursor is taken to be what the user is asking about. */
const NEAR_LINES = 10;
/** A cursor further than this from the last change was moved there on purpose. */
const MOVED_LINES = 2;
const SEARCHED_LINES = 1000;
/** The least share of tokens that a line must have in common with a changed one. */
const MIN_LIKENESS = 0.3;

/** The line, from 0, at which the next edit is likeliest: a diagnostic's, one like the last change, or the cursor's. */
export function likeliestLine({ document, offset, diagnostics, changes }: NextEditContext): number {
  const lineOf = (at: number): number => document.positionAt(at).line;
  const cursor = lineOf(offset);
  const [last] = changes;
  const hasMoved =
    last && (cursor < lineOf(last.range.from) - MOVED_LINES || cursor > lineOf(last.range.to) + MOVED_LINES);
  const [nearest] = diagnostics
    .map((it) => lineOf(it.range.from))
    .sort((a, b) => Math.abs(a - cursor) - Math.abs(b - cursor));
  if (nearest !== undefined && (!hasMoved || Math.abs(nearest - cursor) <= NEAR_LINES)) return nearest;
  if (!last || hasMoved) return cursor;
  const changed = changes.map(({ range }) => [lineOf(range.from), lineOf(range.to)] as const);
  const isUntouched = (line: number): boolean => changed.every(([from, to]) => line < from || line >= to);
  return lineMostLike(last, document.text.split("\n"), cursor, isUntouched) ?? cursor;
}

export function tokensOf(text: string): string[] {
  return text.match(/[\p{L}\p{N}_]+|\S/gu) ?? [];
}

/** For an insertion, the line above it stands in for the changed lines. */
function lineMostLike(
  { before, after, above }: RecentChange,
  lines: string[],
  cursor: number,
  isUntouched: (line: number) => boolean,
): number | undefined {
  const models = (before.length > 0 ? before.slice(0, 5) : above.slice(0, 1)).map((it) => new Set(tokensOf(it)));
  const kept = new Set(tokensOf(after.join("\n")));
  const removed = tokensOf(before.join("\n")).filter((it) => /\w/.test(it) && !kept.has(it));
  let best: { line: number; score: number } | undefined;
  for (
    let line = Math.max(0, cursor - SEARCHED_LINES);
    line < Math.min(lines.length, cursor + SEARCHED_LINES);
    line++
  ) {
    const tokens = new Set(tokensOf(lines[line]?.slice(0, 300) ?? ""));
    if (tokens.size < 2 || !isUntouched(line)) continue;
    const likeness = Math.max(0, ...models.map((it) => overlap(it, tokens)));
    // A line that still has a word which the change took out is the likeliest to need the same change.
    const score = likeness + (removed.some((it) => tokens.has(it)) ? 0.4 : 0) - (line < cursor ? 0.1 : 0);
    if (score >= MIN_LIKENESS && score > (best?.score ?? 0)) best = { line, score };
  }
  return best?.line;
}

function overlap(a: Set<string>, b: Set<string>): number {
  const shared = [...a].filter((it) => b.has(it)).length;
  return shared / (a.size + b.size - shared);
}

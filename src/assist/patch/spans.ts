import { diffLines } from "diff";
import { commonPrefixLength, wholeCharacter } from "../../workspace/text.ts";
import type { Span } from "../commands/target.ts";

const DIFF_LIMIT_MS = 500;

function commonSuffixLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a.charCodeAt(a.length - 1 - length) === b.charCodeAt(b.length - 1 - length)) length++;
  return length;
}

/**
 * Where a span of `was` stands in `now`, or nothing if it has changed. It compares the texts rather than follow each
 * edit, since an editor may report two edits on each side of the span as one that covers it.
 */
export function followSpan(was: string, now: string, { from, to }: Span): Span | undefined {
  const at = (start: number): Span => ({ from: start, to: start + to - from });
  if (to <= commonPrefixLength(was, now)) return at(from);
  if (was.length - from <= commonSuffixLength(was, now)) return at(from + now.length - was.length);
  let [old, current] = [0, 0];
  for (const { value, added, removed } of diffLines(`${was}\n`, `${now}\n`, { timeout: DIFF_LIMIT_MS }) ?? []) {
    if (!added && !removed && from >= old && to <= old + value.length) return at(current + from - old);
    if (!added) old += value.length;
    if (!removed) current += value.length;
  }
  return undefined;
}

export interface Splice extends Span {
  text: string;
}

export function spliced(text: string, splice: Splice): string {
  return text.slice(0, splice.from) + splice.text + text.slice(splice.to);
}

/** The smallest splice that turns `was` into `now`, so that an editor's marks and folds around it stay. */
export function spliceBetween(was: string, now: string): Splice {
  const from = wholeCharacter(was, commonPrefixLength(was, now));
  let kept = Math.min(commonSuffixLength(was, now), Math.min(was.length, now.length) - from);
  if (wholeCharacter(was, was.length - kept) !== was.length - kept) kept--;
  return { from, to: was.length - kept, text: now.slice(from, now.length - kept) };
}

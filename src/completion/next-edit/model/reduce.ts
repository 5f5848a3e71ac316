/** Reduces a rewritten region to the edits in it, and drops a rewrite that can't be trusted. */
import { diffArrays } from "diff";
import { wholeCharacter } from "../../../workspace/text.ts";
import type { Suggestion } from "../../suggestion.ts";
import { tokensOf } from "./place.ts";
import { type RewriteRegion, withLineEnd } from "./region.ts";

/** Lines `start` to `end` of the region become `lines`. */
interface LineChange {
  start: number;
  end: number;
  lines: string[];
}

/** How many more lines an edit may remove than it adds. */
const MAX_LOST_LINES = 3;
const WORD = /[\p{L}\p{N}_]/u;

/** `text` is the document's own, with its secrets. No edit touches a line that has one. */
export function editsIn(rewritten: string, region: RewriteRegion, text: string): Suggestion[] {
  const old = linesIn(region.text);
  if (!keepsHalf(region.text, rewritten)) return [];
  const all = changesBetween(old, linesIn(withLineEnd(rewritten)));
  const changes = all.filter(
    (it) => !isAtEdge(it, old.length, region, text) && squeezed(old.slice(it.start, it.end)) !== squeezed(it.lines),
  );
  const [first, last] = [changes[0], changes.at(-1)];
  if (!first || !last) return [];
  // Changes that open and close a bracket between them make sense only together.
  const standAlone = changes.every((it) => depthOf(it.lines) === depthOf(old.slice(it.start, it.end)));
  const whole = all.filter((it) => it.start >= first.start && it.end <= last.end);
  const together = whole.flatMap((it, i) => [...it.lines, ...old.slice(it.end, whole[i + 1]?.start ?? it.end)]);
  const actual = linesIn(text.slice(region.from, region.to));
  return (standAlone ? changes : [{ start: first.start, end: last.end, lines: together }]).flatMap(
    ({ start, end, lines }) => {
      const [removed, added] = [actual.slice(start, end).join(""), lines.join("")];
      const touchesSecret = withLineEnd(removed) !== old.slice(start, end).join("") || /__MASKED/.test(added);
      if (touchesSecret || end - start - lines.length > MAX_LOST_LINES) return [];
      const from = region.from + actual.slice(0, start).join("").length;
      // The prompt gave the file's last line a line end, which the file may lack.
      const lacksLineEnd = from + removed.length === text.length && !text.endsWith("\n");
      return narrowed(from, removed, lacksLineEnd ? (removed ? "" : "\n") + added.slice(0, -1) : added);
    },
  );
}

function linesIn(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

function squeezed(lines: string[]): string {
  return lines.join("").replace(/\s/g, "");
}

function depthOf(lines: string[]): number {
  const text = lines.join("");
  return text.split(/[([{]/).length - text.split(/[)\]}]/).length;
}

/** Whether the reply is still the region, and not other code or prose. */
function keepsHalf(region: string, rewritten: string): boolean {
  const [tokens, kept] = [tokensOf(region), new Set(tokensOf(rewritten))];
  return tokens.filter((it) => kept.has(it)).length * 2 >= tokens.length;
}

function changesBetween(old: string[], lines: string[]): LineChange[] {
  const changes: LineChange[] = [];
  let line = 0;
  let open: LineChange | undefined;
  for (const { added, removed, value } of diffArrays(old, lines)) {
    if (!added && !removed) open = undefined;
    else if (!open) {
      open = { start: line, end: line, lines: [] };
      changes.push(open);
    }
    if (added) open?.lines.push(...value);
    else line += value.length;
    if (open) open.end = line;
  }
  return changes;
}

/** Whether a change only shows that the model began or ended somewhere else than the region does. */
function isAtEdge({ start, end, lines }: LineChange, count: number, region: RewriteRegion, text: string): boolean {
  if (lines.length === 0) return start === 0 || end === count;
  if (start < end) return false;
  return (start === 0 && region.from > 0) || (end === count && region.to < text.length);
}

/** Trims what both texts start and end with, but never within a word. Whole lines that are added or removed stay whole. */
function narrowed(from: number, removed: string, added: string): Suggestion {
  const shorter = Math.min(removed.length, added.length);
  const splitsWord = (text: string, at: number): boolean =>
    wholeCharacter(text, at) !== at || (WORD.test(text[at - 1] ?? "") && WORD.test(text[at] ?? ""));
  let head = 0;
  while (head < shorter && removed[head] === added[head]) head++;
  while (splitsWord(removed, head) || splitsWord(added, head)) head--;
  let tail = 0;
  while (tail < shorter - head && removed.at(-1 - tail) === added.at(-1 - tail)) tail++;
  while (tail > 0 && (splitsWord(removed, removed.length - tail) || splitsWord(added, added.length - tail))) tail--;
  return {
    range: { from: from + head, to: from + removed.length - tail },
    text: added.slice(head, added.length - tail),
  };
}

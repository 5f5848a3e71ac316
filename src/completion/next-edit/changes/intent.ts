import { isBlank } from "../../../workspace/text.ts";
import { touches } from "../lines.ts";
import { surplus } from "../tokens.ts";
import type { RecentChange } from "../types.ts";

export interface SortedChanges {
  /** What the user meant and has kept, newest first. Neighbouring lines that were changed in a row are one change. */
  changes: RecentChange[];
  /** The changes that took earlier ones back. */
  undos: RecentChange[];
  /** The newest change was an undo or a formatter's, or changed only the layout. */
  callsForQuiet: boolean;
}

const LAYOUT = /[\s,;]+/g;
const LAYOUT_AND_BRACKETS = /[\s,;()]+/g;

/** Tells the user's own changes from undos and formatting, by the text alone. `all` is oldest first. */
export function sortChanges(all: RecentChange[]): SortedChanges {
  const times = [...new Set(all.map((it) => it.time))];
  const formatted = times.filter((time) => isFormatters(all.filter((it) => it.time === time)));
  const undos: RecentChange[] = [];
  let kept: RecentChange[] = [];
  for (const change of all) {
    const undone = undoneBy(change, kept);
    kept = kept.filter((it) => !undone.includes(it));
    if (undone.length > 0) undos.push(change);
    else if (!isLayoutOnly(change) && !formatted.includes(change.time)) kept.push(change);
  }
  const newest = all.at(-1)?.time;
  const callsForQuiet = newest !== undefined && (kept.at(-1)?.time !== newest || undos.at(-1)?.time === newest);
  return { changes: withNeighboursJoined(kept).reverse(), undos, callsForQuiet };
}

/** A formatter changes several places in one message, and may add brackets or sort imports as it does. */
function isFormatters(batch: RecentChange[]): boolean {
  if (batch.length < 2) return false;
  const reflowed = batch.filter((it) => !it.before.every(isBlank) && isAlike(it.before, it.after, LAYOUT_AND_BRACKETS));
  const [before, after] = [batch.flatMap((it) => it.before), batch.flatMap((it) => it.after)];
  return reflowed.length >= batch.length / 2 || isAlike(before.sort(), after.sort(), LAYOUT_AND_BRACKETS);
}

/** Brackets count as layout only where a line was wrapped or joined, since `f` to `f()` is a change worth repeating. */
function isLayoutOnly({ before, after }: RecentChange): boolean {
  return isAlike(before, after, before.length === after.length ? LAYOUT : LAYOUT_AND_BRACKETS);
}

function isAlike(a: string[], b: string[], ignored: RegExp): boolean {
  const essence = (lines: string[]): string => lines.join("").replace(ignored, "").replaceAll("'", '"');
  return essence(a) === essence(b);
}

/** The earlier changes whose lines `change` removes, if all that it puts back is what they replaced. */
function undoneBy(change: RecentChange, earlier: RecentChange[]): RecentChange[] {
  const shares = (a: string[], b: string[]): boolean => a.some((line) => b.includes(line));
  const met = earlier.filter(
    (it) => touches(it.range, change.range) && (shares(it.after, change.before) || shares(it.before, change.after)),
  );
  const [written, replaced] = [met.flatMap((it) => it.after), met.flatMap((it) => it.before)];
  return surplus(change.before, written).length + surplus(change.after, replaced).length === 0 ? met : [];
}

function withNeighboursJoined(changes: RecentChange[]): RecentChange[] {
  const joined: RecentChange[] = [];
  for (const change of changes) {
    const last = joined.at(-1);
    const [upper, lower] = last?.range.to === change.range.from ? [last, change] : [change, last];
    if (!upper || !lower || upper.range.to !== lower.range.from || upper.isOverwritten || lower.isOverwritten) {
      joined.push(change);
      continue;
    }
    joined[joined.length - 1] = {
      ...change,
      range: { from: upper.range.from, to: lower.range.to },
      before: [...upper.before, ...lower.before],
      after: [...upper.after, ...lower.after],
      above: upper.above,
      below: lower.below,
      hasSecret: upper.hasSecret || lower.hasSecret,
    };
  }
  return joined;
}

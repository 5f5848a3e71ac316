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

/** Tells the user's own changes from undos and formatting, by the text alone. `all` is oldest first. */
export function sortChanges(all: RecentChange[]): SortedChanges {
  // A formatter also sorts imports and adds brackets, so one change of layout marks all that came with it.
  const formatted = new Set(all.filter(isLayoutOnly).map((it) => it.time));
  const undos: RecentChange[] = [];
  let kept: RecentChange[] = [];
  for (const change of all) {
    const undone = undoneBy(change, kept);
    if (undone.length > 0) undos.push(change);
    kept = kept.filter((it) => !undone.includes(it));
    if (undone.length === 0 && !isLayoutOnly(change) && !(formatted.has(change.time) && isOneOfMany(change, all)))
      kept.push(change);
  }
  const newest = all.at(-1)?.time;
  const callsForQuiet = newest !== undefined && (kept.at(-1)?.time !== newest || undos.at(-1)?.time === newest);
  return { changes: withNeighboursJoined(kept).reverse(), undos, callsForQuiet };
}

/** One line that is replaced by hand may come out as two changes, one of them a blank line. A formatter makes more. */
function isOneOfMany(change: RecentChange, all: RecentChange[]): boolean {
  const isReflowed = (it: RecentChange): boolean => isLayoutOnly(it) && it.before.join("").trim() !== "";
  const batch = all.filter((it) => it.time === change.time);
  return batch.length > 2 && batch.filter(isReflowed).length >= batch.length / 2;
}

function isLayoutOnly({ before, after }: RecentChange): boolean {
  const essence = (lines: string[]): string =>
    lines
      .join("")
      .replace(/[\s,;]+/g, "")
      .replaceAll("'", '"');
  return essence(before) === essence(after);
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

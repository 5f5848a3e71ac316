import type { Edit } from "../../../workspace/document.ts";
import type { JournalEntry } from "../../../workspace/edit-journal.ts";

/** An edit, with the whole text on either side of it. */
export interface ReplayedEdit extends Edit {
  textBefore: string;
  textAfter: string;
}

/** Replaying an edit copies the text, so this bounds the work of one request. */
const MAX_COPIED_CHARS = 16_000_000;
const MIN_REPLAYED_EDITS = 8;

/**
 * The journal as one list of edits for each `didChange`, with each run of typing as a single edit. `text` is what the
 * last entry led to. If that would take long, only the newest are given, and `isWhole` is false.
 */
export function replayBatches(entries: JournalEntry[], text: string): { batches: ReplayedEdit[][]; isWhole: boolean } {
  const batches: ReplayedEdit[][] = [];
  let left = Math.max(MIN_REPLAYED_EDITS, MAX_COPIED_CHARS / (text.length + 1));
  let textAfter = text;
  for (const batch of withTypingJoined(batchesOf(entries)).reverse()) {
    left -= batch.length;
    if (left < 0) return { batches: batches.reverse(), isWhole: false };
    const replayed: ReplayedEdit[] = [];
    for (const edit of batch.toReversed()) {
      const textBefore = textAfter.slice(0, edit.offset) + edit.removed + textAfter.slice(endOf(edit));
      replayed.unshift({ ...edit, textBefore, textAfter });
      textAfter = textBefore;
    }
    batches.push(replayed);
  }
  return { batches: batches.reverse(), isWhole: true };
}

/** Where the inserted text ends, which is where the cursor is after typing it. */
export function endOf({ offset, inserted }: Edit): number {
  return offset + inserted.length;
}

function batchesOf(entries: JournalEntry[]): Edit[][] {
  const batches: Edit[][] = [];
  for (const [i, entry] of entries.entries()) {
    if (entries[i - 1]?.batch === entry.batch) batches.at(-1)?.push(entry);
    else batches.push([entry]);
  }
  return batches;
}

function withTypingJoined(batches: Edit[][]): Edit[][] {
  const joined: Edit[][] = [];
  for (const batch of batches) {
    const [last, next] = [joined.at(-1), batch].map((it) => (it?.length === 1 ? it[0] : undefined));
    if (last && next && isKeyAfter(last, next)) joined[joined.length - 1] = [join(last, next)];
    else joined.push(batch);
  }
  return joined;
}

function isKeyAfter(last: Edit, next: Edit): boolean {
  const isOneCharacter = next.removed.length + next.inserted.length === 1;
  return isOneCharacter && next.offset <= endOf(last) && endOf(last) <= next.offset + next.removed.length;
}

function join(last: Edit, next: Edit): Edit {
  const removedAbove = next.removed.slice(0, Math.max(0, last.offset - next.offset));
  return {
    offset: Math.min(last.offset, next.offset),
    removed: removedAbove + last.removed + next.removed.slice(endOf(last) - next.offset),
    inserted: last.inserted.slice(0, Math.max(0, next.offset - last.offset)) + next.inserted,
  };
}

import type { Edit } from "../../../workspace/document.ts";
import type { Journal } from "../../../workspace/edit-journal.ts";
import { detached, lineEnd, lineStart } from "../../../workspace/text.ts";
import { lengthOfLines, linesAbove, linesBelow, touches } from "../lines.ts";
import { differences } from "../tokens.ts";
import type { OffsetRange, RecentChange } from "../types.ts";
import { endOf, type ReplayedEdit, replayBatches } from "./batches.ts";

const MAX_CHANGES = 40;

/** Lines that the user is still changing. It ends when they edit another line than the cursor's. */
interface OpenChange extends OffsetRange {
  /** The lines as they were. Like the range, this lacks the last line end. */
  before: string;
  /** Where the last edit ended. */
  cursor: number;
  time: number;
}

export interface TrackerServices {
  /** Gives a higher number at each call. */
  nextTime(): number;
  hasSecret(text: string, range: OffsetRange): boolean;
}

/** Turns one buffer's edits into changes of whole lines, which are the same however the edits were split up. */
export class ChangeTracker {
  /** The text that the last proposal would give. An edit that gives it is a change of its own, which undo can match. */
  proposedText: string | undefined;
  /** More than one only with several cursors, or after one message with several edits. */
  #open: OpenChange[] = [];
  #finished: RecentChange[] = [];

  constructor(private readonly services: TrackerServices) {}

  /** Reads the edits that led to `text`, and gives all changes, oldest first. One that was taken back changes no line. */
  update({ entries, hasGap }: Journal, text: string): RecentChange[] {
    const { batches, isWhole } = replayBatches(entries, text);
    if (hasGap || !isWhole) [this.#open, this.#finished] = [[], []];
    for (const batch of batches) this.#addBatch(batch);
    const finished = this.#finished.map((it) => {
      const isOverwritten = !text.startsWith(it.after.join("\n"), it.range.from);
      const to = isOverwritten ? it.range.to : it.range.from + lengthOfLines(it.after);
      return Object.assign(it, { isOverwritten, range: { from: it.range.from, to } });
    });
    return [...finished, ...this.#open.flatMap((it) => this.#changesIn(it, text))];
  }

  #addBatch(batch: ReplayedEdit[]): void {
    const [textBefore = "", textAfter = ""] = [batch[0]?.textBefore, batch.at(-1)?.textAfter];
    const time = this.services.nextTime();
    const isAccepted = textAfter === this.proposedText;
    const isByProgram = batch.length > 1 ? batch.length !== this.#open.length : batch.some(rewritesLines);
    if (isAccepted || isByProgram) this.#finish(textBefore, () => true);
    for (const edit of batch) this.#addEdit(edit, time);
    this.#finish(textAfter, (it) => isAccepted || it.time !== time);
  }

  #addEdit(edit: ReplayedEdit, time: number): void {
    const { textBefore: text, offset, removed, inserted } = edit;
    const lines = { from: lineStart(text, offset), to: lineEnd(text, offset + removed.length) };
    const continues = (it: OpenChange): boolean =>
      it.time === time || touches(lines, { from: it.cursor, to: it.cursor });
    this.#finish(text, (it) => touches(it, lines) && !continues(it));
    const met = this.#open.filter((it) => touches(it, lines)).sort((a, b) => b.from - a.from);
    const from = Math.min(lines.from, ...met.map((it) => it.from));
    const to = Math.max(lines.to, ...met.map((it) => it.to));
    let before = text.slice(from, to);
    for (const it of met) before = before.slice(0, it.from - from) + it.before + before.slice(it.to - from);

    const growth = inserted.length - removed.length;
    const others = this.#open.filter((it) => !met.includes(it));
    for (const it of others.filter((other) => other.from > to))
      Object.assign(it, { from: it.from + growth, to: it.to + growth, cursor: it.cursor + growth });
    for (const it of this.#finished) it.range = rangeAfter(it.range, edit);
    this.#open = [...others, { from, to: to + growth, before: detached(before), cursor: endOf(edit), time }];
  }

  #finish(text: string, isOver: (change: OpenChange) => boolean): void {
    const changes = this.#open.filter(isOver).flatMap((it) => this.#changesIn(it, text));
    this.#open = this.#open.filter((it) => !isOver(it));
    this.#finished = [...this.#finished, ...changes].slice(-MAX_CHANGES);
  }

  #changesIn({ from, to, before, time }: OpenChange, text: string): RecentChange[] {
    const [oldLines, newLines] = [before.split("\n"), detached(text.slice(from, to)).split("\n")];
    const found = differences(oldLines, newLines) ?? [];
    // No difference stands for lines that are as they were, and for a rewrite too large to learn from.
    const hunks = found.length > 0 ? found.slice(-MAX_CHANGES) : [{ from: 0, to: 0, newFrom: 0, newTo: 0 }];
    return hunks.map((hunk) => {
      const after = newLines.slice(hunk.newFrom, hunk.newTo);
      const start = from + lengthOfLines(newLines.slice(0, hunk.newFrom));
      const range = { from: start, to: start + lengthOfLines(after) };
      return {
        range,
        before: oldLines.slice(hunk.from, hunk.to),
        after,
        above: linesAbove(text, range.from).map(detached),
        below: linesBelow(text, range.to).map(detached),
        time,
        isOverwritten: false,
        hasSecret: this.services.hasSecret(text, range),
      };
    });
  }
}

function rewritesLines({ removed, inserted }: Edit): boolean {
  return removed.includes("\n") && inserted.includes("\n");
}

/** Follows a range of whole lines through an edit. A line that is added right above it stays outside. */
function rangeAfter({ from, to }: OffsetRange, edit: Edit): OffsetRange {
  const { offset, removed, inserted } = edit;
  const [end, growth] = [offset + removed.length, inserted.length - removed.length];
  const isAbove = end < from || (end === from && (inserted === "" || inserted.endsWith("\n")));
  if (isAbove) return { from: from + growth, to: to + growth };
  return offset >= to ? { from, to } : { from: Math.min(from, offset), to: Math.max(to + growth, endOf(edit)) };
}

import type { Edit } from "./document.ts";
import { detached, lineEnd, lineStart } from "./text.ts";

/** Lines of a buffer that differ from what they once were. */
export interface EditHunk {
  /** The offsets of those lines in the present text, without the last line end. */
  from: number;
  to: number;
  /** The lines as they were before the edits, unmasked. */
  before: string;
  /** The text that was above `before`. Masking needs it to tell that a line is in the middle of a private key. */
  above: string;
  /** Higher for a later edit, in any buffer. */
  time: number;
}

/** A longer change is a paste or a reload, which says little about what the user will type next. */
const MAX_HUNK_CHARS = 2000;
/** The limit for one buffer, so that a formatter or a rename in one file leaves room for other files' edits. */
export const MAX_HUNKS = 6;
/** How much text above a hunk is kept. It must be at least as far as secret masking looks back. */
export const ABOVE_CHARS = 7500;

/** One buffer's recent edits, merged where their lines meet. */
export class EditLog {
  /** In the order of the text, and never overlapping. */
  hunks: EditHunk[] = [];

  /** `text` already holds the edit. `mayKeep` is asked before any text is stored, which most keys don't need. */
  record(text: string, edit: Edit, time: number, mayKeep: () => boolean): void {
    const growth = edit.inserted.length - edit.removed.length;
    const end = edit.offset + edit.removed.length;
    const holder = this.hunks.find((it) => it.from <= edit.offset && end <= it.to);
    const from = holder?.from ?? lineStart(text, edit.offset);
    const to = holder?.to ?? lineEnd(text, end + growth) - growth;
    const earlier = this.hunks.filter((it) => it.to + (holder ? 0 : 1) < from);
    const later = this.hunks.filter((it) => it.from - (holder ? 0 : 1) > to);
    const met = this.hunks.slice(earlier.length, this.hunks.length - later.length);
    for (const hunk of later) {
      hunk.from += growth;
      hunk.to += growth;
    }
    const grown = holder && to + growth - from <= MAX_HUNK_CHARS ? { ...holder, to: to + growth } : undefined;
    const hunk = grown ?? (mayKeep() ? (merge(text, edit, met) ?? merge(text, edit, [])) : undefined);
    const differs = hunk && !(hunk.to - hunk.from === hunk.before.length && text.startsWith(hunk.before, hunk.from));
    this.hunks = [...earlier, ...(differs ? [{ ...hunk, time }] : []), ...later];
    if (this.hunks.length <= MAX_HUNKS) return;
    const oldest = Math.min(...this.hunks.map((it) => it.time));
    this.hunks = this.hunks.filter((it) => it.time !== oldest);
  }
}

/** Merges an edit with the hunks that it touches, whose offsets are still those from before the edit. */
function merge(text: string, { offset, removed, inserted }: Edit, met: EditHunk[]): Omit<EditHunk, "time"> | undefined {
  const growth = inserted.length - removed.length;
  const from = Math.min(lineStart(text, offset), ...met.map((it) => it.from));
  const to = Math.max(lineEnd(text, offset + inserted.length), ...met.map((it) => it.to + growth));
  if (Math.max(to, to - growth) - from > MAX_HUNK_CHARS) return undefined;
  let before = text.slice(from, offset) + removed + text.slice(offset + inserted.length, to);
  for (const hunk of met.toReversed()) {
    before = before.slice(0, hunk.from - from) + hunk.before + before.slice(hunk.to - from);
  }
  if (before.length > MAX_HUNK_CHARS) return undefined;
  const above = met[0]?.from === from ? met[0].above : detached(text.slice(Math.max(0, from - ABOVE_CHARS), from));
  return { from, to, before: detached(before), above };
}

import { headerOf } from "../../context/header.ts";
import type { Document } from "../../workspace/document.ts";
import { lineEnd, lineStart, wholeCharacter } from "../../workspace/text.ts";

export interface Stretch {
  from: number;
  to: number;
}

/** The parts of the current file that a prompt shows, beside the cursor's own line. */
export interface Window {
  /** Imports and enclosing signatures from further up, each ending with its line end. */
  header: Stretch[];
  above: Stretch;
  below: Stretch;
}

const BELOW_SHARE = 1 / 4;
const HEADER_SHARE = 1 / 3;

/** Whole lines around `anchor` and `resume` (where the text below starts), in about `size` characters. */
export function windowOf(document: Document, anchor: number, resume: number, size: number): Window {
  const { text } = document;
  const below = linesFrom(text, resume, Math.max(size * BELOW_SHARE, size - anchor));
  const room = size - (below.to - below.from);
  if (anchor <= room) return { header: [], above: { from: 0, to: anchor }, below };

  const startFor = (chars: number): number => steppedStart(text, anchor, chars);
  const header: Stretch[] = [];
  let left = room * HEADER_SHARE;
  for (const { from, to } of headerOf(document, startFor(room - left), anchor)) {
    if (to + 1 - from > left) continue;
    header.push({ from, to: to + 1 });
    left -= to + 1 - from;
  }
  const from = startFor(room * (1 - HEADER_SHARE) + left);
  const clipped = header.filter((it) => it.from < from).map((it) => ({ from: it.from, to: Math.min(it.to, from) }));
  return { header: clipped.sort((a, b) => a.from - b.from), above: { from, to: anchor }, below };
}

export function lengthOf({ header, above, below }: Window): number {
  return [...header, above, below].reduce((sum, { from, to }) => sum + to - from, 0);
}

/** Where the text above starts. It is rounded, so that nearby anchors share a start, and with it the server's cache. */
function steppedStart(text: string, anchor: number, chars: number): number {
  const step = 2 ** Math.floor(Math.log2(Math.max(1, chars / 4)));
  const start = Math.ceil((anchor - chars) / step) * step;
  if (start <= 0) return 0;
  const nextLine = lineEnd(text, start - 1) + 1;
  return nextLine <= anchor ? nextLine : wholeCharacter(text, Math.min(start, anchor));
}

export function linesFrom(text: string, from: number, chars: number): Stretch {
  const limit = Math.floor(from + chars);
  if (limit >= text.length) return { from, to: text.length };
  const to = lineStart(text, limit);
  return { from, to: to > from ? to : wholeCharacter(text, limit) };
}

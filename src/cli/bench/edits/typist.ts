import { editBetween, lengthOfLines } from "../../../completion/next-edit/lines.ts";
import type { Suggestion } from "../../../completion/suggestion.ts";
import type { CommitHunk } from "./commits.ts";

/** One key in this many is followed by a wrong one, and a backspace. */
const KEYS_PER_SLIP = 7;

/** The hunk as one edit of `text`, in which its first line starts at `offset`. */
export function wholeEdit(text: string, offset: number, { removed, added }: CommitHunk): Suggestion {
  const to = offset + lengthOfLines(removed);
  if (to <= text.length) return { range: { from: offset, to }, text: added.map((it) => `${it}\n`).join("") };
  // The file's last line has no line end, so the hunk takes the one above it.
  const lines = added.map((it) => `\n${it}`).join("");
  return { range: { from: Math.max(0, offset - 1), to: text.length }, text: offset > 0 ? lines : lines.slice(1) };
}

/**
 * The same edit as a person types it, one edit for each key: backspaces over the words that change, then their
 * replacement, with slips. Where the number of lines stays, each line is edited by itself.
 */
export function* keysOf(text: string, { range, text: inserted }: Suggestion): Generator<Suggestion> {
  const removed = text.slice(range.from, range.to);
  const [oldLines, newLines] = [removed.split("\n"), inserted.split("\n")];
  const parts =
    oldLines.length === newLines.length ? oldLines.map((it, i) => [it, newLines[i]]) : [[removed, inserted]];
  let [offset, keys] = [range.from, 0];
  for (const [before = "", after = ""] of parts) {
    const edit = editBetween(offset, before, after);
    let cursor = edit.range.to;
    for (const character of [...before.slice(edit.range.from - offset, cursor - offset)].reverse()) {
      cursor -= character.length;
      yield { range: { from: cursor, to: cursor + character.length }, text: "" };
    }
    for (const character of edit.text) {
      yield { range: { from: cursor, to: cursor }, text: character };
      cursor += character.length;
      if (++keys % KEYS_PER_SLIP !== 0) continue;
      yield { range: { from: cursor, to: cursor }, text: "x" };
      yield { range: { from: cursor, to: cursor + 1 }, text: "" };
    }
    offset += after.length + 1;
  }
}

import { diffArrays } from "diff";
import { type Splice, spliceBetween } from "./spans.ts";

/** A rewrite with more changed lines than this is one hunk, which bounds the time that comparing takes. */
const MAX_CHANGED_LINES = 1000;
const HAS_WORD = /[\p{L}\p{N}]/u;

/**
 * One splice for each run of lines that differ. Any subset of them can be applied. Blank lines and lone brackets don't
 * separate runs: they match by chance, and taking one side of such a match would break the code.
 */
export function hunksBetween(before: string, after: string): Splice[] {
  const parts = diffArrays(before.split("\n"), after.split("\n"), { maxEditLength: MAX_CHANGED_LINES });
  if (!parts) return [spliceBetween(before, after)];
  const hunks: Splice[] = [];
  let offset = 0;
  for (const { value, added, removed } of parts) {
    const text = `${value.join("\n")}\n`;
    const end = added ? offset : offset + text.length;
    if (added || removed) {
      const last = hunks.at(-1);
      const kept = `${before}\n`.slice(last?.to, offset);
      const newText = added ? text : "";
      if (last && !HAS_WORD.test(kept)) Object.assign(last, { to: end, text: last.text + kept + newText });
      else hunks.push({ from: offset, to: end, text: newText });
    }
    offset = end;
  }
  return hunks.map((hunk) => narrowed(before, hunk));
}

/** Cuts a hunk down to what differs, so that an editor's marks survive. Its last line end may lie beyond `before`. */
function narrowed(before: string, hunk: Splice): Splice {
  const isAtEnd = hunk.to > before.length;
  // At the end, each line is taken with the line end before it instead of the one after it.
  const from = isAtEnd ? Math.max(hunk.from - 1, 0) : hunk.from;
  const text = isAtEnd ? `${hunk.from > 0 ? "\n" : ""}${hunk.text}`.slice(0, -1) : hunk.text;
  const splice = spliceBetween(before.slice(from, hunk.to), text);
  return { from: from + splice.from, to: from + splice.to, text: splice.text };
}

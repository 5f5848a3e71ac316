import { diffArrays } from "diff";
import { type Splice, spliceBetween } from "./spans.ts";

/** A rewrite with more changed lines than this is one hunk, which bounds the time that comparing takes. */
const MAX_CHANGED_LINES = 1000;

/** One splice for each run of lines that differ. Any subset of them can be applied. */
export function hunksBetween(before: string, after: string): Splice[] {
  const parts = diffArrays(before.split("\n"), after.split("\n"), { maxEditLength: MAX_CHANGED_LINES });
  if (!parts) return [spliceBetween(before, after)];
  const hunks: Splice[] = [];
  let offset = 0;
  for (const { value, added, removed } of parts) {
    const text = `${value.join("\n")}\n`;
    const end = added ? offset : offset + text.length;
    if (added || removed) {
      const hunk = hunks.at(-1)?.to === offset ? hunks.pop() : undefined;
      hunks.push({ from: hunk?.from ?? offset, to: end, text: (hunk?.text ?? "") + (added ? text : "") });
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

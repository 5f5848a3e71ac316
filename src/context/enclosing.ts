import { lineEnd, lineStart } from "../workspace/text.ts";

/** Whole lines: `to` is the end of the last, before its line end. */
export interface Lines {
  from: number;
  to: number;
}

const MAX_DISTANCE = 1_000_000;
const MAX_HEAD = 1000;
/** Matches a line that opens a block: by its ending, or by its first keyword where blocks have no opening bracket. */
const OPENS =
  /(?:[{([:>=,]|\b(?:do|then|where|begin))\s*(?:(?:\/\/|#|--).*)?$|\|\s*$|^\s*(?:\w+ )?(?:def\w*|function|class|module|sub|if|for|while)\b|\bfunction\b/;
/** The rest of a signature that began on an earlier line at the same depth. */
const CONTINUES = /^\s*(?:[){]|[\]>}][^{]*[)>]|where\b)/;
/** Comments, directives and access labels, whose indentation says nothing about nesting. */
const IGNORED_LINE = /^\s*(?:#|\/\/|\/?\*|--|(?:public|private|protected):)/;

function depthAt(text: string, start: number, limit: number): number {
  let end = start;
  while (end - start < limit && (text.charCodeAt(end) === 32 || text.charCodeAt(end) === 9)) end++;
  return end - start;
}

/** The start of the nearest line above `start` that has text and is indented less than `depth`, or -1. */
function shallowerLine(text: string, start: number, depth: number): number {
  const pattern = new RegExp(`\\n[ \\t]{0,${depth - 1}}\\S`, "g");
  // Searching forwards through ever larger blocks is several times faster than stepping back line by line.
  for (let to = start, size = 1000; to > 0 && start - to < MAX_DISTANCE; size *= 2) {
    const from = lineStart(text, Math.max(0, to - size));
    const last = [...text.slice(Math.max(0, from - 1), to).matchAll(pattern)].at(-1);
    if (last) return Math.max(0, from - 1) + last.index + 1;
    to = from;
  }
  return start > 0 && depthAt(text, 0, depth) < depth && text[0] !== "\n" ? 0 : -1;
}

/** The opening lines of the blocks around `offset`, innermost first, by indentation: half-typed code doesn't parse. */
export function enclosingLines(text: string, offset: number): Lines[] {
  const heads: Lines[] = [];
  let start = lineStart(text, offset);
  let depth = depthAt(text, start, 200);
  for (let tries = 0; depth > 0 && tries < 50; tries++) {
    start = shallowerLine(text, start, depth);
    if (start < 0) break;
    const to = lineEnd(text, start);
    const line = text.slice(start, Math.min(to, start + MAX_HEAD));
    if (IGNORED_LINE.test(line) || !OPENS.test(line)) continue;
    depth = depthAt(text, start, depth);
    for (
      let rest = line;
      CONTINUES.test(rest) && to - start < MAX_HEAD;
      rest = text.slice(start, lineEnd(text, start))
    ) {
      const above = shallowerLine(text, start, depth + 1);
      if (above < 0 || to - above > MAX_HEAD) break;
      start = above;
    }
    if (to - start <= MAX_HEAD) heads.push({ from: start, to });
  }
  return heads;
}

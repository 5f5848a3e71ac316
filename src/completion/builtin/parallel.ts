import { type Renaming, rename } from "./names.ts";
import { isWord, splitLine, tokenId } from "./tokens.ts";

/** A new name is taken to be finished only from this length. */
const SHORTEST_NAME = 3;

/**
 * The rest of a line that continues a pattern: both lines above turn into it once their names are changed.
 * `mayGrow` says whether the word being typed is the start of a longer one that is in use.
 */
export function continuePattern(linesAbove: string[], typed: string, mayGrow: () => boolean): string | undefined {
  const [first, second] = linesAbove.slice(-2).map((line) => line.trim());
  if (!first || !second || first === second) return undefined;
  const line = follow(first, typed, mayGrow);
  return line && line === follow(second, typed, mayGrow) ? line.slice(typed.length) : undefined;
}

/**
 * The line `model`, with the names that were typed put in. It must have the same punctuation, and a changed name must
 * still lie ahead.
 */
function follow(model: string, typed: string, mayGrow: () => boolean): string | undefined {
  const ours = splitLine(typed);
  const renamings: Renaming[] = [];
  let line = "";
  let adapted = false;
  for (const [n, before] of splitLine(model).entries()) {
    const expected = isWord(tokenId(before)) ? rename(before, renamings) : before;
    const after = ours[n];
    const last = n === ours.length - 1;
    if (after === undefined || after === expected || (last && expected.startsWith(after))) {
      line += expected;
      adapted ||= expected !== before && line.length > typed.length;
      continue;
    }
    if (!isWord(tokenId(before)) || !isWord(tokenId(after)) || expected !== before) return undefined;
    if (last && (after.length < SHORTEST_NAME || mayGrow())) return undefined;
    renamings.push({ before, after });
    line += after;
  }
  return adapted && line.startsWith(typed) ? line : undefined;
}

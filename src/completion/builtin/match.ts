import type { LinePrefix } from "./line-prefix.ts";
import { type Renaming, rename } from "./names.ts";
import type { BufferTokens } from "./surroundings.ts";
import { BOUNDARY, endsLine, isWord, type TokenList } from "./tokens.ts";

const REACH = 16;
const FADE = 0.85;
const WORD_WORTH = 1.3;
const PUNCTUATION_WORTH = 0.7;
const NEIGHBOUR_REACH = 24;
const RENAMING_REACH = 48;
const LONGEST_LINE = 40;

/** How well the text before an occurrence of a token matches the text before the cursor. */
export interface ContextMatch {
  /** Tokens that agree without a break, counting back. */
  exact: number;
  /** A score for all matching tokens, in which nearer ones count more. A changed name doesn't end the match. */
  likeness: number;
  /** Both lines are the same from their start. */
  sameStart: boolean;
  /** Both lines have the same punctuation from their start. */
  sameShape: boolean;
  /** Tokens that agree in the lines above, and in the lines below. Counted only for a promising match. */
  above: number;
  below: number;
}

export function match(
  { ids, column }: LinePrefix,
  { near, gap }: BufferTokens,
  tokens: TokenList,
  at: number,
): ContextMatch {
  const source = tokens.ids;
  const reach = Math.min(REACH, ids.length, at);
  let exact = 0;
  let likeness = 0;
  let shaped = 0;
  for (let back = 1, worth = 1; back <= reach; back++, worth *= FADE) {
    const ours = ids[ids.length - back] as number;
    const theirs = source[at - back] as number;
    if (ours === theirs) {
      likeness += worth * (isWord(ours) ? WORD_WORTH : PUNCTUATION_WORTH);
      if (exact === back - 1) exact++;
    } else if (isWord(ours) !== isWord(theirs) || endsLine(ours) !== endsLine(theirs)) break;
    if (shaped === back - 1 && (ours === theirs || isWord(ours))) shaped++;
    if (theirs === BOUNDARY) break;
  }
  const sameShape = shaped >= Math.min(column, REACH) && endsLine(source[at - column - 1] ?? 0);
  const sameStart = sameShape && exact >= Math.min(column, REACH);
  const found = { exact, likeness, sameShape, sameStart, above: 0, below: 0 };
  if (sameShape) {
    const [ours, theirs] = [ids.length - column - 1, at - column - 1];
    found.above = agreement(ids, ours, source, theirs, -1, Math.min(ours, theirs) + 1);
  }
  if (sameShape || exact >= 3) {
    const next = nextLine(tokens, at);
    found.below = agreement(near.ids, gap + 1, source, next, 1, Math.min(near.length - gap - 1, tokens.length - next));
  }
  return found;
}

/** Counts equal tokens in one direction, passing over changed names until other punctuation ends the run. */
function agreement(
  ids: ArrayLike<number>,
  from: number,
  source: Int32Array,
  at: number,
  step: number,
  room: number,
): number {
  let same = 0;
  for (let n = 0; n < Math.min(room, NEIGHBOUR_REACH); n++) {
    const ours = ids[from + n * step] as number;
    const theirs = source[at + n * step] as number;
    if (ours === theirs) same++;
    else if (isWord(ours) && isWord(theirs)) same = Math.max(0, same - 1);
    else break;
  }
  return same;
}

function nextLine({ ids }: TokenList, at: number): number {
  let end = at;
  while (end - at < LONGEST_LINE && !endsLine(ids[end] ?? BOUNDARY)) end++;
  return end + 1;
}

/** The word at `source[at]`, changed as the words around it differ from those around the cursor. */
export function adapt({ ids, texts }: LinePrefix, { near, gap }: BufferTokens, source: TokenList, at: number): string {
  const renamings: Renaming[] = [];
  for (let back = 1; back <= Math.min(RENAMING_REACH, ids.length, at); back++) {
    const ours = ids[ids.length - back] as number;
    const theirs = source.ids[at - back] as number;
    if (isWord(ours) !== isWord(theirs) || theirs === BOUNDARY) break;
    if (ours === theirs || !isWord(ours)) continue;
    renamings.push({ before: source.text(at - back), after: texts[ids.length - back] as string });
  }
  for (let ours = gap + 1, theirs = nextLine(source, at); ours < gap + NEIGHBOUR_REACH; ours++, theirs++) {
    if (ours >= near.length || theirs >= source.length) break;
    if (near.ids[ours] === source.ids[theirs]) continue;
    if (!isWord(near.ids[ours] as number) || !isWord(source.ids[theirs] as number)) break;
    renamings.push({ before: source.text(theirs), after: near.text(ours) });
  }
  return rename(source.text(at), renamings);
}

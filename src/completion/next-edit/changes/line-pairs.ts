import { lengthOfLines } from "../lines.ts";
import { type Difference, differences, isName, type LineToken, tokenSimilarity, tokensOf } from "../tokens.ts";
import type { RecentChange } from "../types.ts";

/** A line of a change, with the line that it became. */
export interface LinePair {
  change: RecentChange;
  /** The indexes of the two lines in the change's `before` and `after`. */
  index: number;
  newIndex: number;
  tokens: LineToken[];
  newTokens: LineToken[];
  /** In tokens. */
  differences: Difference[];
  similarity: number;
}

/** A name that a change replaced with another. `offset` is where the new one stands, unless the change is overwritten. */
export interface NameChange {
  change: RecentChange;
  oldName: string;
  newName: string;
  offset: number;
  pair: LinePair;
}

/** A larger change is a rewrite, whose lines correspond by chance. */
export const MAX_CHANGE_LINES = 30;
export const MAX_LINE_CHARS = 400;
const MIN_SIMILARITY = 0.4;

const pairsByChange = new WeakMap<RecentChange, LinePair[]>();

/** Pairs the lines of a change, the most similar first. A line that is like no other stays unpaired. */
export function linePairsOf(change: RecentChange): LinePair[] {
  const pairs = pairsByChange.get(change) ?? pairLines(change);
  pairsByChange.set(change, pairs);
  return pairs;
}

function pairLines(change: RecentChange): LinePair[] {
  const { before, after } = change;
  if (Math.max(before.length, after.length) > MAX_CHANGE_LINES) return [];
  const lex = (line: string): { tokens: LineToken[]; texts: string[] } => {
    const tokens = line.length > MAX_LINE_CHARS ? [] : tokensOf(line);
    return { tokens, texts: tokens.map((it) => it.text) };
  };
  const newLines = after.map(lex);
  const options = before.map(lex).flatMap((old, index) =>
    newLines.flatMap((now, newIndex) => {
      const similarity = tokenSimilarity(old.texts, now.texts);
      const isInPlace = before.length === after.length && index === newIndex;
      const fits = old.texts.length > 0 && now.texts.length > 0 && (isInPlace || similarity >= MIN_SIMILARITY);
      return fits ? [{ old, now, index, newIndex, similarity, rank: similarity + (isInPlace ? 0.2 : 0) }] : [];
    }),
  );
  const pairs: LinePair[] = [];
  for (const { old, now, index, newIndex, similarity } of options.sort((a, b) => b.rank - a.rank)) {
    if (pairs.some((it) => it.index === index || it.newIndex === newIndex)) continue;
    const found = differences(old.texts, now.texts) ?? [];
    pairs.push({ change, index, newIndex, tokens: old.tokens, newTokens: now.tokens, differences: found, similarity });
  }
  return pairs.filter((it) => it.differences.length > 0).sort((a, b) => a.index - b.index);
}

/** Where the pair's new line starts in the present text. */
export function offsetOfPair({ change, newIndex }: LinePair): number {
  return change.range.from + lengthOfLines(change.after.slice(0, newIndex));
}

/** Giving an import or a destructured name an alias (`a as b`, `a: b`) counts too. */
export function nameChangesIn(change: RecentChange): NameChange[] {
  return linePairsOf(change).flatMap((pair) =>
    pair.differences.flatMap(({ from, to, newFrom, newTo }) => {
      const [removed, added] = [pair.tokens.slice(from, to), pair.newTokens.slice(newFrom, newTo)];
      const isAlias = removed.length === 0 && added.length === 2 && ["as", ":"].includes(added[0]?.text ?? "");
      // Names are matched by their place in a short replacement: `a` may have become `b: string`.
      const fits = removed.length > 0 && Math.max(removed.length, added.length) <= 3;
      const olds = isAlias ? pair.tokens.slice(from - 1, from) : fits ? removed : [];
      return olds.flatMap((old, i) => {
        const now = isAlias ? added[1] : added[i];
        if (!now || !isName(old.text) || !isName(now.text) || old.text === now.text) return [];
        return [{ change, pair, oldName: old.text, newName: now.text, offset: offsetOfPair(pair) + now.from }];
      });
    }),
  );
}

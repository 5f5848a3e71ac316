import type { ChunkTable } from "./chunk-table.ts";
import { eachTerm } from "./terms.ts";

export const T = {
  above: 600,
  below: 250,
  fadeA: 150,
  fadeB: 80,
  pow: 1,
  min: 0.15,
  floor: 0.5,
  rel: 0.5,
  count: 3,
  cand: 6,
  keep: 0.5,
  len: 0,
};
/** Bounds a search, whatever the size of the index. The commonest terms are left out first. */
const MAX_POSTINGS = 5000;

/** The terms round the cursor, each weighed by how rare it is in the index and how near it stands. */
export function queryAt(text: string, offset: number, seed: number, table: ChunkTable): Map<number, number> {
  const nearness = new Map<number, number>();
  const from = Math.max(0, offset - T.above);
  const to = Math.min(text.length, offset + T.below);
  eachTerm(text, from, to, seed, (term, start, end) => {
    const near =
      start < offset ? T.fadeA / (T.fadeA + Math.max(0, offset - end)) : T.fadeB / (T.fadeB + start - offset);
    nearness.set(term, Math.max(near, nearness.get(term) ?? 0));
  });
  const weights = new Map<number, number>();
  let postings = 0;
  for (const [term, near] of [...nearness].sort(([a], [b]) => table.frequency(a) - table.frequency(b))) {
    const frequency = table.frequency(term);
    postings += frequency;
    if (postings > MAX_POSTINGS) break;
    weights.set(term, near * (Math.log(1 + table.size / (frequency + 1)) / Math.log(2 + table.size)) ** T.pow);
  }
  return weights;
}

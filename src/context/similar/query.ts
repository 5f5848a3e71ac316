import { eachTerm } from "../../workspace/index/terms.ts";
import type { ChunkTable } from "./chunk-table.ts";

// `reach` is how many characters from the cursor terms are taken. At the distance `half` a term counts for half.
const ABOVE = { reach: 300, half: 25 };
const BELOW = { reach: 150, half: 15 };
const RARITY_POWER = 1.5;
/** Added to the number of chunks, because a tiny index says little about which terms are common. */
const IMAGINED_CHUNKS = 20;
/** Bounds a search, whatever the size of the index. The commonest terms are left out first. */
const MAX_POSTINGS = 2500;

/** The terms around the cursor, each weighed from 0 to 1 by how rare it is in the index and how near it stands. */
export function queryAt(text: string, offset: number, seed: number, table: ChunkTable): Map<number, number> {
  const nearness = new Map<number, number>();
  const [from, to] = [Math.max(0, offset - ABOVE.reach), Math.min(text.length, offset + BELOW.reach)];
  eachTerm(text, from, to, seed, (term, start, end) => {
    const { half } = start < offset ? ABOVE : BELOW;
    const distance = Math.max(0, offset - end, start - offset);
    nearness.set(term, Math.max(half / (half + distance), nearness.get(term) ?? 0));
  });
  const chunks = table.size + IMAGINED_CHUNKS;
  const weights = new Map<number, number>();
  let postings = 0;
  for (const [term, near] of [...nearness].sort(([a], [b]) => table.frequency(a) - table.frequency(b))) {
    const frequency = Math.max(1, table.frequency(term));
    postings += frequency;
    if (postings > MAX_POSTINGS) break;
    weights.set(term, near * (Math.log(1 + chunks / frequency) / Math.log(1 + chunks)) ** RARITY_POWER);
  }
  return weights;
}

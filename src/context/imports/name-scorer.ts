import type { NameIndex } from "../../workspace/index/name-index.ts";
import { escapeRegExp } from "../../workspace/text.ts";
import type { CursorAnalysis } from "./cursor.ts";
import type { NameCounts } from "./name-counts.ts";
import type { Definition } from "./source.ts";
import { namesIn, wordsOf } from "./words.ts";

/** How many characters above and below the cursor are searched for the words of a name. */
const ABOVE = 1200;
const BELOW = 300;
/** A name's score grows with this power of the number of files that mention it. */
const POPULARITY_POWER = 0.35;
/** By convention a name that starts with an underscore is private. */
const UNDERSCORE_FACTOR = 0.01;

/** Scores names by how likely each is to be typed next. Only the ratio between two scores means anything. */
export class NameScorer {
  /** For each word near the cursor: 1 at the cursor, falling towards 0 with distance. */
  readonly #closeness = new Map<string, number>();
  readonly #expectedTypes: Set<string>;
  readonly #typed: RegExp | undefined;

  /** `counts` must have been moved to the cursor. */
  constructor(
    cursor: Pick<CursorAnalysis, "text" | "offset" | "typed" | "expected">,
    private readonly counts: NameCounts,
    private readonly index: NameIndex | undefined,
  ) {
    this.#expectedTypes = new Set(cursor.expected().map((it) => it.name));
    const { text, offset, typed } = cursor;
    this.#typed = typed ? new RegExp(`^${escapeRegExp(typed)}`, "i") : undefined;
    const note = (name: string, closeness: number) => {
      for (const word of wordsOf(name)) this.#closeness.set(word, Math.max(closeness, this.#closeness.get(word) ?? 0));
    };
    const above = namesIn(text.slice(Math.max(0, offset - ABOVE), offset)).reverse();
    for (const [i, name] of above.entries()) note(name, 8 / (8 + i));
    for (const [i, name] of namesIn(text.slice(offset, offset + BELOW)).entries()) note(name, 5 / (10 + i));
  }

  score(definition: Definition): number {
    const { words, name, source } = definition;
    let score = this.scoreName(name, words) * Math.sqrt(this.counts.siblingsUsing(name, source) + 0.5);
    if (this.#expectedTypes.size > 0 && definition.typeNames.some((it) => this.#expectedTypes.has(it))) score *= 4;
    if (definition.parent && definition.declaration.kind === "type") score *= 0.3;
    return score;
  }

  /** The part of a score that needs only the name, for one whose file has not been parsed. */
  scoreName(name: string, words = wordsOf(name)): number {
    let overlap = 0;
    for (const word of words) overlap += this.#closeness.get(word) ?? 0;
    let score = (1 + (10 * overlap) / (words.length + 0.5)) * (this.index?.mentions(name) || 1) ** POPULARITY_POWER;
    if (this.#typed?.test(name)) score *= 400;
    else if (name.startsWith("_")) score *= UNDERSCORE_FACTOR;
    if (overlap > 0 && this.counts.above(name) > 0) score *= 2;
    return score;
  }
}

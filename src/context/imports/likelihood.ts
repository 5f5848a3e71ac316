import { escapeRegExp } from "../../workspace/text.ts";
import type { Cursor } from "./cursor.ts";
import type { Definition } from "./source.ts";
import type { Usage } from "./usage.ts";
import { namesIn, wordsOf } from "./words.ts";

/** The text around the cursor whose words count. */
const ABOVE = 1200;
const BELOW = 300;

/** How likely a name is to come next, relative to others of its group. */
export class Likelihood {
  /** From 1 at the cursor towards 0. */
  readonly #closeness = new Map<string, number>();
  readonly #expected: Set<string>;
  readonly #typed: RegExp | undefined;

  constructor(
    cursor: Cursor,
    private readonly usage: Usage,
  ) {
    this.#expected = new Set(cursor.expected().map((it) => it.name));
    const { text, offset, typed } = cursor;
    this.#typed = typed ? new RegExp(`^${escapeRegExp(typed)}`, "i") : undefined;
    const note = (name: string, closeness: number) => {
      for (const word of wordsOf(name)) this.#closeness.set(word, Math.max(closeness, this.#closeness.get(word) ?? 0));
    };
    const above = namesIn(text.slice(Math.max(0, offset - ABOVE), offset)).reverse();
    for (const [i, name] of above.entries()) note(name, 8 / (8 + i));
    for (const [i, name] of namesIn(text.slice(offset, offset + BELOW)).entries()) note(name, 5 / (10 + i));
  }

  of(definition: Definition): number {
    const { words, name } = definition;
    const { usage } = this;
    let overlap = 0;
    for (const word of words) overlap += this.#closeness.get(word) ?? 0;
    let odds =
      (1 + (10 * overlap) / (words.length + 0.5)) * Math.sqrt(usage.siblingsUsing(name, definition.source) + 0.5);
    if (this.#expected.size > 0 && definition.typeNames.some((it) => this.#expected.has(it))) odds *= 4;
    if (definition.parent && definition.declaration.kind === "type") odds *= 0.3;
    if (this.#typed?.test(name)) odds *= 400;
    if (overlap > 0 && usage.above(name) > 0) odds *= 2;
    return odds;
  }
}

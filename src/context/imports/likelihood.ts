import type { Cursor } from "./cursor.ts";
import type { Definition } from "./source.ts";
import { namesIn, wordsOf } from "./words.ts";

/** The text around the cursor whose words count. */
const ABOVE = 1200;
const BELOW = 300;

/** How likely a name is to come next, relative to others of its group. */
export class Likelihood {
  /** From 1 at the cursor towards 0. */
  readonly #closeness = new Map<string, number>();

  constructor(
    private readonly cursor: Cursor,
    private readonly expected: Set<string>,
  ) {
    const { text, offset } = cursor;
    const note = (name: string, closeness: number) => {
      for (const word of wordsOf(name)) this.#closeness.set(word, Math.max(closeness, this.#closeness.get(word) ?? 0));
    };
    const above = namesIn(text.slice(Math.max(0, offset - ABOVE), offset)).reverse();
    for (const [i, name] of above.entries()) note(name, 8 / (8 + i));
    for (const [i, name] of namesIn(text.slice(offset, offset + BELOW)).entries()) note(name, 5 / (10 + i));
  }

  of(definition: Definition): number {
    const { words, name, declaration } = definition;
    const overlap = words.reduce((sum, word) => sum + (this.#closeness.get(word) ?? 0), 0) / (words.length + 0.5);
    const fits = this.expected.has(name) || this.expected.has(/(\w+)\W*$/.exec(declaration.type ?? "")?.[1] ?? "");
    const { typed } = this.cursor;
    const matches = typed && name.toLowerCase().startsWith(typed.toLowerCase());
    return (1 + 10 * overlap) * (fits ? 4 : 1) * (matches ? 30 : 1) * (name.startsWith("_") ? 0.3 : 1);
  }
}

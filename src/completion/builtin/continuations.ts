import { candidates } from "./candidates.ts";
import type { TokenSources } from "./evidence.ts";
import { extendPrefix, type LinePrefix } from "./line-prefix.ts";
import { byModel } from "./search.ts";
import { endsLine } from "./tokens.ts";

/** A less likely token is not followed further, which bounds the work for one cursor. */
const MIN_CHANCE_TO_FOLLOW = 0.03;

interface NextToken {
  /** The token's text, without the part that is typed already. */
  rest: string;
  chance: number;
  /** What may follow this token. Undefined at the end of the line. */
  after: (() => Continuations) | undefined;
}

/**
 * The n-gram predictor's chance that the line goes on with a given text. The text may end inside one of the
 * predictor's tokens, or span several, so a language model's tokens can be scored whatever its tokenizer.
 */
export class Continuations {
  readonly #next: NextToken[];

  constructor(prefix: LinePrefix, sources: TokenSources, allows: (path: string) => boolean) {
    const options = candidates(prefix, sources);
    const chances = byModel(options);
    const typed = prefix.partial.toString().length;
    this.#next = options.flatMap(({ id, text, path }, n) => {
      if (path !== undefined && !allows(path)) return [];
      let known: Continuations | undefined;
      const after = (): Continuations => {
        known ??= new Continuations(extendPrefix(prefix, id, text), sources, allows);
        return known;
      };
      return [{ rest: text.slice(typed), chance: chances[n] ?? 0, after: endsLine(id) ? undefined : after }];
    });
  }

  chanceOf(text: string): number {
    let total = 0;
    for (const { rest, chance, after } of this.#next) {
      if (rest.startsWith(text)) total += chance;
      else if (after && chance >= MIN_CHANCE_TO_FOLLOW && text.startsWith(rest))
        total += chance * after().chanceOf(text.slice(rest.length));
    }
    return total;
  }
}

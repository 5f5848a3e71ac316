import { firstFound } from "./caches.ts";
import type { Locals } from "./locals.ts";
import { definitionsAmong, type ResolvedSymbol } from "./names.ts";
import { Definition } from "./source.ts";
import { STANDARD_NAMES } from "./standard-names.ts";
import { isType, type LexicalScope, type TypeInference } from "./types.ts";
import { withoutSigil } from "./words.ts";

/**
 * Resolves the receiver or the callee at the cursor. It tries harder than for the other names nearby, at the cost of
 * parsing more files: it looks among what isn't imported yet, and guesses a variable's type from its name.
 */
export class ReceiverResolver {
  constructor(
    private readonly types: TypeInference,
    private readonly locals: Locals,
  ) {}

  /** As `Locals.scopeAt`, with the project's unimported names too. */
  scopeAt(offset: number): LexicalScope {
    const { names } = this.types;
    const scope = this.locals.scopeAt(offset);
    return (name) => {
      const found = scope(name);
      return found.length > 0 || this.locals.has(name) ? found : names.unimported(names.current, name);
    };
  }

  /** What each name of a chain such as `issue.project.save` refers to, with guesses where a type is unknown. */
  follow(chain: string[], offset: number): ResolvedSymbol[] {
    const { types } = this;
    const [first = "", ...rest] = chain;
    const scope = this.locals.scopeAt(offset);
    let found = scope(first);
    if (!this.#isTyped(found) && !this.#isFromLibrary(first))
      found = [
        ...found,
        ...firstFound([() => this.#namedAfter(first), () => this.scopeAt(offset)(first)], (it) => it()),
      ];
    for (const name of rest) {
      const holders = types.of(found);
      const members = holders.flatMap((it) => types.member(it, name));
      const guessed = this.#isTyped(members) ? [] : this.#namedAfter(name);
      // An unknown member, such as a list's `filter`, is taken to keep the type.
      found = members.length + guessed.length > 0 ? [...members, ...guessed] : holders.filter(isType);
    }
    return found;
  }

  /** Whether a lone receiver is known not to be of one of the project's types, as `console` and a `String` are. */
  isFromLibrary(name: string, offset: number): boolean {
    return (
      this.#isFromLibrary(name) &&
      !this.types.of(this.locals.scopeAt(offset)(name)).some((it) => this.types.names.exists(it))
    );
  }

  #isFromLibrary(name: string): boolean {
    const isImported = this.types.names.current.importsByName.has(name);
    return isImported || STANDARD_NAMES.has(name) || this.locals.isAnnotated(name);
  }

  /** Whether a type is known or written for the symbols, so that no guess is needed. */
  #isTyped(symbols: ResolvedSymbol[]): boolean {
    const isAnnotated = symbols.some((it) => it instanceof Definition && it.declaration.type);
    return isAnnotated || this.types.of(symbols).some((it) => this.types.names.exists(it));
  }

  /** The type that a variable is named after: `CurrentUser`, or else `User`, for `current_user`. */
  #namedAfter(variable: string): Definition[] {
    const { names } = this.types;
    const bare = withoutSigil(variable).replace(/^_+/, "");
    const words = /^[a-z]/.test(bare) ? (bare.match(/[A-Z]?[a-z\d]+|[A-Z]+(?![a-z])/g) ?? []) : [];
    const capitalised = words.map((it) => it.charAt(0).toUpperCase() + it.slice(1));
    const typeNames = capitalised.map((_, i) => capitalised.slice(i).join("")).filter((it) => it.length > 2);
    return firstFound(typeNames, (it) => definitionsAmong(names.lookup(names.current, it)).filter(isType));
  }
}

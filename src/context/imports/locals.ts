import { CycleSafeCache, firstFound, getOrCreate } from "./caches.ts";
import { definitionsAmong, type Module, type ResolvedSymbol } from "./names.ts";
import type { Definition } from "./source.ts";
import type { LexicalScope, TypeInference } from "./types.ts";
import { namesIn, withoutSigil } from "./words.ts";

/** How many earlier bindings of a name to try when the last one has no known type. */
const MAX_BINDINGS = 4;

interface LocalBinding {
  offset: number;
  type?: string;
  value?: string;
  /** Whether the name is destructured from the type or value, as in `const { name } = value`. */
  isKey: boolean;
}

/** The variables of the code above the cursor, found by the language's patterns. */
export class Locals {
  readonly #bindings = new Map<string, LocalBinding[]>();
  readonly #symbols = new CycleSafeCache<LocalBinding, ResolvedSymbol>();

  /** `self` is the type that the cursor is in. `modules` gives the names in `code` that stand for inline imports. */
  constructor(
    private readonly types: TypeInference,
    code: string,
    readonly self: Definition[],
    private readonly modules: Map<string, Module>,
  ) {
    for (const pattern of types.names.current.language.modules.bindings) {
      for (const { index: offset, groups: { names, keys, type, value } = {} } of code.matchAll(pattern)) {
        const binding = { offset, type, value, isKey: keys !== undefined };
        for (const name of namesIn(keys ?? names ?? ""))
          getOrCreate(this.#bindings, withoutSigil(name), () => []).push(binding);
      }
    }
    for (const bindings of this.#bindings.values()) bindings.sort((a, b) => b.offset - a.offset);
  }

  /** Whether the code above the cursor binds `name`. */
  has(name: string): boolean {
    return this.#bindings.has(withoutSigil(name));
  }

  /** Whether the last binding of `name` states a type, as `Cart cart` and `cart: Cart` do. */
  isAnnotated(name: string): boolean {
    return /^\W*[A-Z]|^(?:str|int|bool|list|dict|number)/.test(this.#bindings.get(withoutSigil(name))?.[0]?.type ?? "");
  }

  /** Resolves a name as the code at `offset` sees it: a variable, a member of the enclosing type, or a top-level name. */
  scopeAt(offset: number): LexicalScope {
    const { names } = this.types;
    const { self = [], implicitSelf } = names.current.language.modules;
    return (name) => {
      const module = this.modules.get(name);
      if (module) return [module];
      if (self.includes(withoutSigil(name)) && this.self.length > 0) return this.self;
      const bindings = this.#bindings.get(withoutSigil(name))?.filter((it) => it.offset < offset) ?? [];
      const steps = [
        () => firstFound(bindings.slice(0, MAX_BINDINGS), (it) => this.#symbolsOf(name, it)),
        () => (implicitSelf ? this.self.flatMap((it) => this.types.member(it, name)) : []),
        () => names.lookup(names.current, name),
      ];
      return firstFound(steps, (step) => step());
    };
  }

  #symbolsOf(name: string, binding: LocalBinding): ResolvedSymbol[] {
    const { types } = this;
    return this.#symbols.get(binding, name, () => {
      const { offset, type, value = "", isKey } = binding;
      const found = type
        ? types.of(types.namedIn(types.names.current, type))
        : types.ofExpression(value, this.scopeAt(offset));
      return isKey ? found.flatMap((it) => types.member(it, name)) : definitionsAmong(found);
    });
  }
}

import { CycleSafeCache, firstFound } from "./caches.ts";
import { chainsIn } from "./chains.ts";
import { definitionsAmong, type NameResolver, type ResolvedSymbol } from "./names.ts";
import { Definition, type Source } from "./source.ts";
import { withoutSigil } from "./words.ts";

const MAX_CHAINS = 8;

/** Resolves the first name of a chain. */
export type LexicalScope = (name: string) => ResolvedSymbol[];

export function isType(symbol: ResolvedSymbol): boolean {
  return symbol instanceof Definition && symbol.declaration.kind === "type";
}

/**
 * Loose type inference. An expression has every type that its annotation names, so a list of carts, a promise of one
 * and a cart are all the same. That errs towards too many members, which the ranking can afford.
 */
export class TypeInference {
  readonly #types = new CycleSafeCache<Definition, ResolvedSymbol>();
  readonly #members = new CycleSafeCache<Definition | Source, Definition>();
  readonly #named = new CycleSafeCache<Source, Definition>();

  constructor(readonly names: NameResolver) {}

  /** The definitions that a type, a list of bases or a signature names, as written in `source`. */
  namedIn(source: Source, text: string): Definition[] {
    return this.#named.get(source, text, () => {
      const labels = /[\w$]+\??:(?!:)/g;
      return chainsIn(text.replace(labels, " ")).flatMap(({ names: [first = "", ...rest] }) => {
        const step = (found: ResolvedSymbol[], name: string) => found.flatMap((it) => this.member(it, name));
        return definitionsAmong(rest.reduce(step, this.names.lookup(source, first)).flatMap((it) => this.itself(it)));
      });
    });
  }

  /** What each name of a chain refers to. A member that is not found, such as a list's `filter`, changes nothing. */
  follow([first = "", ...rest]: string[], scope: LexicalScope): ResolvedSymbol[][] {
    const steps = [scope(first)];
    for (const name of rest) {
      const holders = this.of(steps.at(-1) ?? []);
      const found = holders.flatMap((it) => this.member(it, name));
      steps.push(found.length > 0 ? found : holders.filter(isType));
    }
    return steps;
  }

  /** The types of an expression's first chain that has any, which sees through `await`, casts and wrappers. */
  ofExpression(code: string, scope: LexicalScope): ResolvedSymbol[] {
    const firstLine = code.trimStart().indexOf("\n");
    const chains = chainsIn(code.trimStart()).filter((it) => firstLine < 0 || it.from < firstLine);
    return firstFound(chains.slice(0, MAX_CHAINS), (it) => this.of(this.follow(it.names, scope).at(-1) ?? []));
  }

  /** The types of values, and the result types of functions. A type or a module stands for itself. */
  of(symbols: ResolvedSymbol[]): ResolvedSymbol[] {
    return [...new Set(symbols.flatMap((it) => (it instanceof Definition ? this.#of(it) : [it])))];
  }

  /**
   * The members of a module or a type: its own first, then those of its bases that it does not override. With a
   * `prefix`, a module's other members may be left out.
   */
  members(holder: ResolvedSymbol, prefix = ""): Definition[] {
    if (!(holder instanceof Definition)) {
      return this.#members.get(holder.from, `${holder.specifier} ${prefix}`, () => {
        const whole = definitionsAmong(this.of(this.names.whole(holder)));
        return [...this.names.everything(holder, prefix), ...whole.flatMap((it) => this.members(it))];
      });
    }
    return this.#members.get(holder, "", () => {
      const { source, parent, name } = holder;
      const files = parent ? [] : new Set([source, ...this.names.siblings(source)]);
      const own = [...holder.members, ...[...files].flatMap((it) => it.byOwner.get(name) ?? [])];
      const taken = new Set(own.map((it) => it.name));
      const inherited = this.bases(holder).flatMap((it) => this.members(it));
      return [...own, ...new Set(inherited.filter((it) => !taken.has(it.name)))];
    });
  }

  bases({ source, declaration }: Definition): Definition[] {
    return definitionsAmong(this.of(this.namedIn(source, declaration.bases ?? "")));
  }

  member(holder: ResolvedSymbol, name: string): ResolvedSymbol[] {
    const bare = withoutSigil(name);
    if (holder instanceof Definition) return this.members(holder).filter((it) => it.name === name || it.name === bare);
    const whole = definitionsAmong(this.of(this.names.whole(holder)));
    return [...new Set([...whole.flatMap((it) => this.member(it, name)), ...this.names.inModule(holder, name)])];
  }

  /** The type that a member belongs to. */
  ownerOf({ parent, source, declaration }: Definition): Definition[] {
    if (!parent) return declaration.owner ? definitionsAmong(this.names.lookup(source, declaration.owner)) : [];
    return parent.parent ? [parent] : (source.byName.get(parent.name) ?? [parent]);
  }

  /** A definition as it is, or a module's own value, as `module.exports = Cart` sets it. */
  itself(symbol: ResolvedSymbol): ResolvedSymbol[] {
    return symbol instanceof Definition ? [symbol] : this.names.whole(symbol);
  }

  #of(definition: Definition): ResolvedSymbol[] {
    const { source, declaration } = definition;
    const { kind, type, value, members } = declaration;
    if (kind === "type" || kind === "namespace") return [definition];
    return this.#types.get(definition, "", () => {
      const itself = members || source.byOwner.has(definition.name) ? [definition] : [];
      const isSelf = (name: string) => name === "Self" || source.language.modules.self?.includes(withoutSigil(name));
      if (kind === "constructor" || (type && isSelf(type.trim()))) return this.ownerOf(definition);
      if (type) return [...itself, ...this.of(this.namedIn(source, type))];
      const scope: LexicalScope = (name) => (isSelf(name) ? this.ownerOf(definition) : this.names.lookup(source, name));
      return [...itself, ...this.ofExpression(value ?? "", scope)];
    });
  }
}

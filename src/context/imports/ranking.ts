import { chainsIn } from "./chains.ts";
import type { Cursor } from "./cursor.ts";
import { Likelihood } from "./likelihood.ts";
import { definitionsAmong, type Meaning } from "./names.ts";
import { Definition, type Source } from "./source.ts";
import { isType, type Types } from "./types.ts";
import type { Usage } from "./usage.ts";

export interface Candidate {
  definition: Definition;
  /** Roughly, how likely the next line is to need it. */
  weight: number;
  reason: string;
}

/** Below this a definition is noise, however much room there is. */
const MIN_WEIGHT = 0.0001;
const NEARBY_CHARS = 700;
const MAX_IMPORTS = 120;
/** How many of the best definitions lead on to others, in each round. */
const ROUNDS = [16, 6];

/** Weighs the definitions that the cursor may need. Each signal adds weight; the strongest gives the reason. */
export class Ranking {
  readonly #candidates = new Map<Definition, Candidate & { strongest: number }>();
  /** Those whose signatures have been read for types, and those whose members have been offered. */
  readonly #read = new Set<Definition>();
  readonly #opened = new Set<Definition>();
  readonly #likelihood: Likelihood;
  readonly #package: Set<Source>;

  constructor(
    private readonly types: Types,
    private readonly cursor: Cursor,
    private readonly usage: Usage,
  ) {
    this.#likelihood = new Likelihood(cursor, usage);
    this.#package = new Set(types.names.siblings(types.names.current));
  }

  candidates(): Candidate[] {
    const isKnown = this.#pointedTo();
    this.#usedNearby();
    this.#imported();
    this.#unqualified();
    const isLost = this.cursor.receiver !== undefined && !isKnown;
    for (const count of ROUNDS) {
      this.#mentioned(count);
      this.#membersOfTypes(count, isLost ? 3 : 0.15);
    }
    return [...this.#candidates.values()].filter((it) => it.definition.source !== this.types.names.current);
  }

  /** Returns whether the cursor is at a member of something known. */
  #pointedTo(): boolean {
    const { cursor } = this;
    const holders = cursor.receiver === undefined ? [] : cursor.typesOf(cursor.receiver);
    this.#share(this.#membersOf(holders), 40, "a member of the receiver");
    const module = cursor.importedModule();
    if (module) this.#share(this.#membersOf([module]), 40, "in the module being imported");
    this.#share(
      this.#membersOf(cursor.keyHolders()).filter((it) => it.declaration.kind === "value"),
      12,
      "a field of this literal",
    );
    for (const [depth, callees] of cursor.calls().entries()) this.#add(callees, 8 / (1 + 7 * depth), "called here");
    this.#add(cursor.expected(), 0.7, "the type expected here");
    const { self } = cursor.locals;
    const { implicitSelf } = this.types.names.current.language.modules;
    this.#share(this.#membersOf(self), implicitSelf ? 3 : 0.3, "a member of the enclosing type");
    return holders.some((it) => it instanceof Definition || this.types.names.filesOf(it).length > 0);
  }

  #usedNearby(): void {
    const { code, locals } = this.cursor;
    const start = Math.max(0, code.length - NEARBY_CHARS);
    const seen = new Set<Definition>();
    for (const { names, from } of chainsIn(code.slice(start)).reverse()) {
      const used = definitionsAmong(this.types.follow(names, locals.scopeAt(start + from + 1)).flat());
      this.#add(
        used.filter((it) => !seen.has(it)),
        40 / (100 + code.length - start - from),
        "used near the cursor",
      );
      for (const it of used) seen.add(it);
    }
  }

  #imported(): void {
    const { names } = this.types;
    for (const entry of names.current.outline.imports.slice(0, MAX_IMPORTS)) {
      if (!entry.local) continue;
      // The import itself is the name's first occurrence.
      const isNew = this.usage.above(entry.local) === 1;
      const due = this.usage.below(entry.local) > 0 ? 0.5 : 1.5;
      const weight = (isNew ? due : 0.06) * (this.cursor.receiver === undefined ? 1 : 0.3);
      const reason = isNew ? "imported, and not used yet" : "imported";
      const meanings = names.imported(names.current, entry);
      const definitions = definitionsAmong(meanings.flatMap((it) => this.types.itself(it)));
      for (const [i, it] of definitions.entries())
        this.#add([it], (weight * Math.sqrt(this.#likelihood.of(it))) / (1 + i) / 2, reason);
      this.#share(
        this.#membersOf(meanings.filter((it) => !(it instanceof Definition))),
        weight / 2,
        "in an imported module",
      );
    }
  }

  /** The names that need no import of their own. */
  #unqualified(): void {
    const { names } = this.types;
    const { current } = names;
    const weight = this.cursor.receiver === undefined ? 4 : 0.5;
    const siblings = names.siblings(current).filter((it) => it !== current);
    this.#share(
      siblings.flatMap((it) => it.definitions),
      weight,
      "in the same package",
    );
    const starred = current.starImports.flatMap((it) => definitionsAmong(names.imported(current, it)));
    this.#share(starred, weight, "in an imported module");
  }

  #mentioned(count: number): void {
    for (const { definition, weight } of this.#best(count, this.#read, () => true)) {
      const { source, declaration, name } = definition;
      const mentioned = this.types
        .namedIn(source, declaration.signature)
        .filter((it) => isType(it) && it.name !== name);
      this.#add(mentioned, Math.min(weight, 1) * 0.1, `mentioned by ${name}`);
    }
  }

  #membersOfTypes(count: number, share: number): void {
    for (const { definition, weight } of this.#best(count, this.#opened, (it) => isType(it) || it.members.length > 0)) {
      this.#share(this.#membersOf([definition]), Math.min(weight, 1) * share, `a member of ${definition.name}`);
    }
  }

  /** The heaviest candidates that are not `done` yet, which they then are. */
  #best(count: number, done: Set<Definition>, accept: (definition: Definition) => boolean): Candidate[] {
    const best: Candidate[] = [];
    for (const it of this.#candidates.values()) {
      if (it.weight <= (best[count - 1]?.weight ?? 0) || done.has(it.definition) || !accept(it.definition)) continue;
      best.splice(best.findLastIndex(({ weight }) => weight >= it.weight) + 1, 0, it);
      best.splice(count);
    }
    for (const it of best) done.add(it.definition);
    return best;
  }

  #membersOf(holders: Meaning[]): Definition[] {
    const all = ([] as Definition[]).concat(...holders.map((it) => this.types.members(it)));
    return all.filter(
      (it) =>
        !it.declaration.hidden ||
        this.#package.has(it.source) ||
        (it.parent && this.cursor.locals.self.includes(it.parent)),
    );
  }

  /** Divides `weight` among definitions, of which one at most comes next. */
  #share(definitions: Definition[], weight: number, reason: string): void {
    if (weight < 1 && weight < MIN_WEIGHT * definitions.length) return;
    const odds = definitions.map((it, i) => this.#likelihood.of(it) * (it.name === definitions[i - 1]?.name ? 0.3 : 1));
    const total = odds.reduce((sum, it) => sum + it, 0);
    for (const [i, it] of definitions.entries()) this.#add([it], (weight * (odds[i] ?? 0)) / total, reason);
  }

  #add(definitions: Definition[], weight: number, reason: string): void {
    if (weight < MIN_WEIGHT) return;
    for (const definition of definitions) {
      const known = this.#candidates.get(definition);
      if (!known) this.#candidates.set(definition, { definition, weight, reason, strongest: weight });
      else {
        known.weight += weight;
        if (weight > known.strongest) Object.assign(known, { reason, strongest: weight });
      }
    }
  }
}

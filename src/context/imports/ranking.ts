import type { NameIndex } from "../../workspace/index/name-index.ts";
import { chainsIn } from "./chains.ts";
import type { CursorAnalysis } from "./cursor.ts";
import type { NameCounts } from "./name-counts.ts";
import { NameScorer } from "./name-scorer.ts";
import { definitionsAmong } from "./names.ts";
import { Definition } from "./source.ts";
import { isType } from "./types.ts";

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
/** In each round, this many of the best definitions add the types that they mention, and their members. */
const ROUNDS = [16, 6];

/** Weighs the definitions that the cursor may need. Each signal adds weight; the strongest gives the reason. */
export class Ranking {
  readonly #candidates = new Map<Definition, Candidate & { strongest: number }>();
  /** The definitions whose mentioned types have been added, and those whose members have been. */
  readonly #mentionsAdded = new Set<Definition>();
  readonly #membersAdded = new Set<Definition>();
  readonly #scorer: NameScorer;

  constructor(
    private readonly cursor: CursorAnalysis,
    private readonly counts: NameCounts,
    index: NameIndex | undefined,
  ) {
    const { names } = cursor.types;
    counts.moveTo(cursor.text, cursor.offset - cursor.typed.length, names.siblings(names.current));
    this.#scorer = new NameScorer(cursor, counts, index);
  }

  candidates(): Candidate[] {
    const isKnown = this.#addForSyntax();
    this.#addUsedNearby();
    this.#addImported();
    this.#addUnqualified();
    const isReceiverUnknown = this.cursor.receiver !== undefined && !isKnown;
    for (const count of ROUNDS) {
      this.#addMentionedTypes(count);
      this.#addMembersOfTypes(count, isReceiverUnknown ? 3 : 0.15);
    }
    return [...this.#candidates.values()].filter((it) => it.definition.source !== this.cursor.types.names.current);
  }

  /** Adds what the syntax at the cursor calls for. Returns whether there is a receiver whose type is known. */
  #addForSyntax(): boolean {
    const { cursor } = this;
    const holders = cursor.receiverTypes();
    this.#share(this.cursor.accessibleMembers(holders), 40, "a member of the receiver");
    const module = cursor.importedModule();
    if (module) this.#share(this.cursor.accessibleMembers([module]), 40, "in the module being imported");
    this.#share(
      this.cursor.accessibleMembers(cursor.keyHolders()).filter((it) => it.declaration.kind === "value"),
      12,
      "a field of this literal",
    );
    for (const [depth, callees] of cursor.calls().entries()) this.#add(callees, 8 / (1 + 7 * depth), "called here");
    this.#add(cursor.expected(), 0.7, "the type expected here");
    const { self } = cursor.locals;
    const { implicitSelf } = this.cursor.types.names.current.language.modules;
    this.#share(this.cursor.accessibleMembers(self), implicitSelf ? 3 : 0.3, "a member of the enclosing type");
    return holders.some((it) => cursor.types.names.exists(it));
  }

  #addUsedNearby(): void {
    const { code, locals } = this.cursor;
    const start = Math.max(0, code.length - NEARBY_CHARS);
    const seen = new Set<Definition>();
    for (const { names, from } of chainsIn(code.slice(start)).reverse()) {
      const used = definitionsAmong(this.cursor.types.follow(names, locals.scopeAt(start + from + 1)).flat());
      this.#add(
        used.filter((it) => !seen.has(it)),
        40 / (100 + code.length - start - from),
        "used near the cursor",
      );
      for (const it of used) seen.add(it);
    }
  }

  #addImported(): void {
    const { names } = this.cursor.types;
    for (const entry of names.current.outline.imports.slice(0, MAX_IMPORTS)) {
      if (!entry.local) continue;
      // The import itself is the name's first occurrence.
      const isNew = this.counts.above(entry.local) === 1;
      const unusedWeight = this.counts.below(entry.local) > 0 ? 0.5 : 1.5;
      const weight = (isNew ? unusedWeight : 0.06) * (this.cursor.receiver === undefined ? 1 : 0.3);
      const reason = isNew ? "imported, and not used yet" : "imported";
      const symbols = names.imported(names.current, entry);
      const definitions = definitionsAmong(symbols.flatMap((it) => this.cursor.types.itself(it)));
      for (const [i, it] of definitions.entries())
        this.#add([it], (weight * Math.sqrt(this.#scorer.score(it))) / (1 + i) / 2, reason);
      this.#share(
        this.cursor.accessibleMembers(symbols.filter((it) => !(it instanceof Definition))),
        weight / 2,
        "in an imported module",
      );
    }
  }

  /** Adds the names of the same package and of wildcard imports. */
  #addUnqualified(): void {
    const { names } = this.cursor.types;
    const weight = this.cursor.receiver === undefined ? 4 : 0.5;
    this.#share(names.inPackage(), weight, "in the same package");
    this.#share(names.wildcardImported(), weight, "in an imported module");
  }

  #addMentionedTypes(count: number): void {
    for (const { definition, weight } of this.#best(count, this.#mentionsAdded, () => true)) {
      const { source, declaration, name } = definition;
      const mentioned = this.cursor.types
        .namedIn(source, declaration.signature)
        .filter((it) => isType(it) && it.name !== name);
      this.#add(mentioned, Math.min(weight, 1) * 0.1, `mentioned by ${name}`);
    }
  }

  #addMembersOfTypes(count: number, share: number): void {
    for (const { definition, weight } of this.#best(
      count,
      this.#membersAdded,
      (it) => isType(it) || it.members.length > 0,
    )) {
      this.#share(
        this.cursor.accessibleMembers([definition]),
        Math.min(weight, 1) * share,
        `a member of ${definition.name}`,
      );
    }
  }

  /** The `count` heaviest candidates that are not in `done`. They are added to it. */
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

  /** Divides `weight` among alternative definitions, in proportion to their scores. */
  #share(definitions: Definition[], weight: number, reason: string): void {
    if (weight < 1 && weight < MIN_WEIGHT * definitions.length) return;
    const scores = definitions.map(
      (it, i) => this.#scorer.score(it) * (it.name === definitions[i - 1]?.name ? 0.3 : 1),
    );
    const total = scores.reduce((sum, it) => sum + it, 0);
    for (const [i, it] of definitions.entries()) this.#add([it], (weight * (scores[i] ?? 0)) / total, reason);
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

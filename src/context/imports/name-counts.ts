import { lineEnd, lineStart } from "../../workspace/text.ts";
import type { Source } from "./source.ts";
import { namesIn } from "./words.ts";

/** The cursor moves this far before the text around it is counted again. */
const STRIDE = 2048;
/** In a long file, only this much counts: at its start, above the cursor, and below it. */
const MAX_COUNTED = 10_000;
/** Strings, and the module of a Python import. A name in them doesn't count as used. */
const NOT_USES = /["'][^"'\n]*["']|^from \S+/gm;

function addCounts(counts: Map<string, number>, names: Iterable<string>, step = 1): Map<string, number> {
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + step);
  return counts;
}

/** The names of a stretch of text, counted again only when it changes. */
class Counted {
  #text = "";
  #counts = new Map<string, number>();

  set(text: string): void {
    if (text !== this.#text) this.#counts = addCounts(new Map(), namesIn(text.replace(NOT_USES, "")));
    this.#text = text;
  }

  of(name: string): number {
    return this.#counts.get(name) ?? 0;
  }
}

/** How often a buffer, and the rest of its package, use each name. */
export class NameCounts {
  readonly #head = new Counted();
  readonly #far = new Counted();
  readonly #near = new Counted();
  readonly #below = new Counted();
  readonly #files = new Map<string, number>();
  #list: Source[] = [];
  #siblings = new Set<Source>();

  moveTo(text: string, offset: number, siblings: Source[]): void {
    if (siblings !== this.#list) this.#setSiblings(siblings);
    const split = lineStart(text, offset - (offset % STRIDE));
    this.#head.set(text.slice(0, Math.min(split, MAX_COUNTED)));
    this.#far.set(text.slice(Math.max(MAX_COUNTED, split - MAX_COUNTED), split));
    this.#near.set(text.slice(Math.max(split, offset - 2 * STRIDE), offset));
    this.#below.set(text.slice(lineEnd(text, offset)).slice(0, MAX_COUNTED));
  }

  #setSiblings(sources: Source[]): void {
    this.#list = sources;
    const siblings = new Set(sources);
    for (const it of this.#siblings) if (!siblings.has(it)) addCounts(this.#files, it.names, -1);
    for (const it of siblings) if (!this.#siblings.has(it)) addCounts(this.#files, it.names);
    this.#siblings = siblings;
  }

  above(name: string): number {
    return this.#head.of(name) + this.#far.of(name) + this.#near.of(name);
  }

  below(name: string): number {
    return this.#below.of(name);
  }

  /** The other files of the package that use a name which `home` declares. */
  siblingsUsing(name: string, home: Source): number {
    return Math.max(0, (this.#files.get(name) ?? 0) - Number(this.#siblings.has(home)));
  }
}

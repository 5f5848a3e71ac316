import type { Chunk } from "./chunks.ts";

export const TERMS_PER_CHUNK = 24;
/** More than a full `FileIndex` makes of ordinary code. The system gives memory only to the part in use. */
const MAX_CHUNKS = 250_000;
const BUCKETS = 2 ** 18;

// A posting is a term and two links, side by side so that following a list costs one cache miss a step.
const NEXT = 1;
const PREVIOUS = 2;
const postingOf = (chunk: number, n: number): number => (chunk * TERMS_PER_CHUNK + n) * 3;

export interface StoredChunk extends Chunk {
  path: string;
  /** Of its text, which is not kept. */
  hash: number;
  /** At most `TERMS_PER_CHUNK`. */
  terms: number[];
}

/**
 * An inverted index in typed arrays. Every chunk owns a fixed run of postings, each linked both ways
 * into its term's bucket, so a file is removed in the time it took to add and nothing needs compacting.
 */
export class ChunkTable {
  // Chunk 0 is never used, so that 0 can end a list.
  #end = 1;
  readonly #free: number[] = [];
  readonly #paths: string[] = [""];
  readonly #firstOf = new Map<string, number>();
  readonly #sibling = new Int32Array(MAX_CHUNKS);
  readonly #from = new Int32Array(MAX_CHUNKS);
  readonly #length = new Uint16Array(MAX_CHUNKS);
  readonly #hash = new Int32Array(MAX_CHUNKS);
  readonly #termCount = new Uint8Array(MAX_CHUNKS);
  readonly #scores = new Float32Array(MAX_CHUNKS);
  readonly #postings = new Int32Array(postingOf(MAX_CHUNKS, 0));
  readonly #heads = new Int32Array(BUCKETS);
  readonly #sizes = new Int32Array(BUCKETS);

  get size(): number {
    return this.#end - 1 - this.#free.length;
  }

  add({ path, from, to, hash, terms }: StoredChunk): void {
    if (this.size === MAX_CHUNKS - 1) return;
    const id = this.#free.pop() ?? this.#end++;
    this.#paths[id] = path;
    this.#sibling[id] = this.#firstOf.get(path) ?? 0;
    this.#firstOf.set(path, id);
    this.#from[id] = from;
    this.#length[id] = to - from;
    this.#hash[id] = hash;
    this.#termCount[id] = terms.length;
    for (let n = 0; n < terms.length; n++) this.#link(postingOf(id, n), terms[n] as number);
  }

  remove(path: string): void {
    for (let id = this.#firstOf.get(path) ?? 0; id; id = this.#sibling[id] as number) {
      for (let n = 0; n < (this.#termCount[id] as number); n++) this.#unlink(postingOf(id, n));
      this.#paths[id] = "";
      this.#free.push(id);
    }
    this.#firstOf.delete(path);
  }

  /** How many chunks hold `term`, or a few more: terms share buckets. */
  frequency(term: number): number {
    return this.#sizes[term & (BUCKETS - 1)] as number;
  }

  /** The `count` chunks whose terms weigh most, and at least `enough`, from the files that `accepts` passes. */
  best(weights: Map<number, number>, count: number, enough: number, accepts: (path: string) => boolean): StoredChunk[] {
    const scores = this.#scores;
    const top: number[] = [];
    const matched = this.#score(weights);
    for (const id of matched) {
      const score = scores[id] as number;
      if (score < enough || (top.length === count && score <= (scores[top.at(-1) as number] as number))) continue;
      if (!accepts(this.#paths[id] as string)) continue;
      top.splice(top.findLastIndex((it) => (scores[it] as number) >= score) + 1, 0, id);
      top.length = Math.min(top.length, count);
    }
    for (const id of matched) scores[id] = 0;
    return top.map((id) => {
      const from = this.#from[id] as number;
      const to = from + (this.#length[id] as number);
      const terms = Array.from({ length: this.#termCount[id] as number }, (_, n) => this.#termAt(postingOf(id, n)));
      return { path: this.#paths[id] as string, from, to, hash: this.#hash[id] as number, terms };
    });
  }

  /** Returns the chunks that it gave a score. */
  #score(weights: Map<number, number>): number[] {
    const matched: number[] = [];
    for (const [term, weight] of weights) {
      for (let at = this.#heads[term & (BUCKETS - 1)] as number; at; at = this.#postings[at + NEXT] as number) {
        if (this.#termAt(at) !== term) continue;
        const id = (at / postingOf(1, 0)) | 0;
        if (this.#scores[id] === 0) matched.push(id);
        (this.#scores[id] as number) += weight;
      }
    }
    return matched;
  }

  #termAt(posting: number): number {
    return this.#postings[posting] as number;
  }

  #link(posting: number, term: number): void {
    const bucket = term & (BUCKETS - 1);
    const head = this.#heads[bucket] as number;
    this.#postings[posting] = term;
    this.#postings[posting + NEXT] = head;
    this.#postings[posting + PREVIOUS] = 0;
    this.#postings[head + PREVIOUS] = posting;
    this.#heads[bucket] = posting;
    (this.#sizes[bucket] as number)++;
  }

  #unlink(posting: number): void {
    const bucket = this.#termAt(posting) & (BUCKETS - 1);
    const next = this.#postings[posting + NEXT] as number;
    const previous = this.#postings[posting + PREVIOUS] as number;
    if (previous) this.#postings[previous + NEXT] = next;
    else this.#heads[bucket] = next;
    this.#postings[next + PREVIOUS] = previous;
    (this.#sizes[bucket] as number)--;
  }
}

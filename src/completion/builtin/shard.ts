import { endsLine, isWord, mix, TokenList } from "./tokens.ts";

/** Small enough for 16-bit links, and to close a gap in about a millisecond. */
export const SHARD_TOKENS = 2 ** 15;
const SHARD_FILES = 512;
const BUCKET_BITS = 14;
const STEM_BYTES = 3;

export const SAME_LINE = { before: 4, acrossLines: false, own: 0 } as const;

/** The ways to look a token up, most telling first: by how many tokens before it, and how many of its own bytes. */
export const LOOKUPS = [
  { before: 6, acrossLines: true, own: 0 },
  SAME_LINE,
  { before: 2, acrossLines: false, own: 0 },
  { before: 1, acrossLines: false, own: 1 },
  { before: 0, acrossLines: false, own: STEM_BYTES },
] as const;

type Lookup = (typeof LOOKUPS)[number];

/** The bucket of the token at `ids[at]`, whose text begins at `bytes[start]`. */
export function bucketOf(lookup: Lookup, ids: ArrayLike<number>, at: number, bytes: Uint8Array, start: number): number {
  let hash = 1;
  for (let back = 1; back <= lookup.before && back <= at; back++) {
    const id = ids[at - back] as number;
    if (endsLine(id) && !lookup.acrossLines) break;
    hash = mix(hash, id);
  }
  // One word says enough about the punctuation after it, which can then be found before any is typed.
  const own = lookup.before > 0 && isWord(ids[at - 1] ?? 0) ? 0 : lookup.own;
  for (let n = 0; n < own; n++) hash = mix(hash, bytes[start + n] ?? 0);
  return hash >>> (32 - BUCKET_BITS);
}

export interface StoredFile {
  path: string;
  shard: Shard;
  from: number;
  to: number;
}

/** A fixed block of memory (0.95 MB) that holds whole files, and chains their tokens for each lookup. */
export class Shard {
  readonly tokens = new TokenList(SHARD_TOKENS);
  /** `heads` has the last token of each bucket, and `links` the one before it. 0 ends a chain. */
  readonly chains = LOOKUPS.map((lookup) => ({
    lookup,
    heads: new Uint16Array(2 ** BUCKET_BITS),
    links: new Uint16Array(SHARD_TOKENS),
  }));
  private readonly files: StoredFile[] = [];

  /** Whether there is room for a file of the first `count` tokens. */
  fits(source: TokenList, count: number): boolean {
    const { tokens, files } = this;
    const room = tokens.length + count <= SHARD_TOKENS && tokens.size() + source.size(count) <= tokens.bytes.length;
    return room && files.length < SHARD_FILES;
  }

  add(path: string, source: TokenList, count: number): StoredFile {
    const { tokens } = this;
    const file = { path, shard: this, from: tokens.length, to: tokens.length + count };
    tokens.copy(source, 0, count);
    this.link(file);
    this.files.push(file);
    return file;
  }

  /** Moves the later files down over this one, and mends the chains that ran through it. */
  remove(file: StoredFile): void {
    const { tokens, files } = this;
    const { from, to } = file;
    const end = tokens.length;
    for (const { heads, links } of this.chains) {
      mend(heads, links, from, to);
      mend(links.subarray(to, end), links, from, to);
      links.copyWithin(from, to, end);
    }
    tokens.length = from;
    tokens.copy(tokens, to, end);
    for (const later of files.slice(files.indexOf(file) + 1)) {
      later.from -= to - from;
      later.to -= to - from;
    }
    files.splice(files.indexOf(file), 1);
  }

  fileAt(at: number): StoredFile {
    let low = 0;
    for (let high = this.files.length - 1; low < high; ) {
      const middle = (low + high) >> 1;
      if ((this.files[middle] as StoredFile).to <= at) low = middle + 1;
      else high = middle;
    }
    return this.files[low] as StoredFile;
  }

  private link({ from, to }: StoredFile): void {
    const { ids, bytes, starts } = this.tokens;
    for (const { lookup, heads, links } of this.chains) {
      for (let at = from + 1; at < to; at++) {
        const bucket = bucketOf(lookup, ids, at, bytes, starts[at] as number);
        links[at] = heads[bucket] as number;
        heads[bucket] = at;
      }
    }
  }
}

function mend(pointers: Uint16Array, links: Uint16Array, from: number, to: number): void {
  for (let n = 0; n < pointers.length; n++) {
    let at = pointers[n] as number;
    while (at > 0 && at >= from && at < to) at = links[at] as number;
    pointers[n] = at >= to ? at - (to - from) : at;
  }
}

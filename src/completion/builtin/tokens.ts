// Text as alternating words and the runs of punctuation between them: `a.b(c);` is `a` `.` `b` `(` `c` `);\n`.
// Indents and blank lines are dropped. A token's id is its hash, so there is no vocabulary to grow.

const WORD = 1;
const LINE_END = 2;
const NEWLINE = 10;
const SPACE = 32;

/** An empty token that starts each appended text, so that no match runs from one into another. */
export const BOUNDARY = LINE_END;

export const isWord = (id: number): boolean => (id & WORD) !== 0;
export const endsLine = (id: number): boolean => (id & LINE_END) !== 0;

/** Every byte of a non-ASCII character counts as a letter, so a token never splits one. */
const IN_WORD = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(byte > 127 || /\w/.test(String.fromCharCode(byte))),
);

export const mix = (hash: number, value: number): number => Math.imul(hash ^ (hash >>> 15) ^ value, 0x2c1b3c6d);

function hashToken(bytes: Uint8Array, from: number, to: number): number {
  let hash = 0x1234567;
  for (let at = from; at < to; at++) hash = mix(hash, bytes[at] as number);
  return (hash & ~3) | (IN_WORD[bytes[from] as number] as number) | (bytes[to - 1] === NEWLINE ? LINE_END : 0);
}

export function tokenId(token: string): number {
  const bytes = Buffer.from(token);
  return hashToken(bytes, 0, bytes.length);
}

/** Tokens in fixed arrays outside the JavaScript heap. */
export class TokenList {
  readonly ids: Int32Array;
  readonly bytes: Buffer;
  /** Token `n` is the UTF-8 from `starts[n]` to `starts[n + 1]`. */
  readonly starts: Uint32Array;
  length = 0;

  constructor(capacity: number) {
    this.ids = new Int32Array(capacity);
    this.starts = new Uint32Array(capacity + 1);
    this.bytes = Buffer.alloc(capacity * 6);
  }

  /** Adds the lines of `text` for as long as they are sure to fit. */
  append(text: string): void {
    if (this.length === this.ids.length) return;
    this.push(BOUNDARY, this.size());
    const source = Buffer.from(text.slice(0, this.bytes.length * 2));
    for (let from = 0; from < source.length; ) {
      const newline = source.indexOf(NEWLINE, from);
      const end = newline < 0 ? source.length : newline;
      let to = end;
      while (from < to && (source[from] as number) <= SPACE) from++;
      while (from < to && (source[to - 1] as number) <= SPACE) to--;
      if (to - from >= Math.min(this.ids.length - this.length, this.bytes.length - this.size())) return;
      if (from < to) this.appendLine(source, from, to);
      from = end + 1;
    }
  }

  /** Adds tokens that the caller has found room for. `source` may be this list, to close a gap. */
  copy(source: TokenList, from: number, to: number): void {
    const start = source.size(from);
    const shift = this.size() - start;
    source.bytes.copy(this.bytes, this.size(), start, source.size(to));
    for (let at = from; at < to; at++) this.push(source.ids[at] as number, source.size(at + 1) + shift);
  }

  /** The bytes taken by the first `count` tokens. */
  size(count: number = this.length): number {
    return this.starts[count] as number;
  }

  text(at: number): string {
    return this.bytes.toString("utf8", this.size(at), this.size(at + 1));
  }

  startsWith(at: number, prefix: Uint8Array): boolean {
    const start = this.size(at);
    for (let n = 0; n < prefix.length; n++) if (this.bytes[start + n] !== prefix[n]) return false;
    return this.size(at + 1) - start >= (prefix.length || 1);
  }

  private appendLine(source: Uint8Array, from: number, to: number): void {
    const { bytes } = this;
    let start = this.size();
    let end = start;
    let kind = IN_WORD[source[from] as number];
    for (let at = from; at <= to; at++) {
      const byte = at < to ? (source[at] as number) : NEWLINE;
      if (IN_WORD[byte] !== kind) {
        this.push(hashToken(bytes, start, end), end);
        start = end;
        kind = IN_WORD[byte];
      }
      bytes[end++] = byte;
    }
    this.push(hashToken(bytes, start, end), end);
  }

  private push(id: number, end: number): void {
    this.ids[this.length++] = id;
    this.starts[this.length] = end;
  }
}

/** The same split as a `TokenList` makes, for one line without its indent. */
export function splitLine(line: string): string[] {
  return line.match(/[\w\x80-\uffff]+|[^\w\x80-\uffff]+/g) ?? [];
}

import { readFileSync, type Stats, statSync } from "node:fs";
import { LRUCache } from "lru-cache";
import { toText, UTF_8 } from "./encoding/codec.ts";
import { detectEncoding } from "./encoding/detect.ts";

export function toLf(text: string): string {
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}

export interface Decoded {
  /** With LF line ends, and no byte-order mark. */
  text: string;
  encoding: string;
  /** Set when the encoding is an unsure guess: the rest of a message that starts with the file's name. */
  doubt?: string;
}

/** The one place where bytes become text. Undefined for a binary file. */
export function decodeWithDoubt(bytes: Buffer): Decoded | undefined {
  const guess = detectEncoding(bytes);
  if (!guess) return undefined;
  const { encoding, alternatives } = guess;
  const text = toLf(toText(bytes, encoding).replace(/^\uFEFF/, ""));
  if (text.includes("\0")) return undefined;
  if (!alternatives) return { text, encoding };
  const cause =
    encoding === UTF_8
      ? "has bytes that are not valid UTF-8"
      : `is not UTF-8, and its encoding is unclear (read as ${encoding})`;
  return { text, encoding, doubt: `${cause}. Save it as UTF-8.` };
}

export function decode(bytes: Buffer): string | undefined {
  return decodeWithDoubt(bytes)?.text;
}

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** A string that changes whenever the file's content or permissions do. */
export function stampOf(stats: Stats): string {
  return `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}`;
}

export const MAX_FILE_BYTES = 1_000_000;

/** Undefined unless `path` is a readable text file within `maxBytes`. Reading a pipe or a device would block. */
export function readDecoded(path: string, maxBytes = MAX_FILE_BYTES): Decoded | undefined {
  const stats = statOf(path);
  if (!stats?.isFile() || stats.size > maxBytes) return undefined;
  try {
    return decodeWithDoubt(readFileSync(path));
  } catch {
    return undefined;
  }
}

export function readText(path: string, maxBytes = MAX_FILE_BYTES): string | undefined {
  return readDecoded(path, maxBytes)?.text;
}

/**
 * Caches a value computed from each file. Every use checks the file's stamp, so no watcher is needed.
 * `make` gets no text when the file exists but can't be read as text, and a `doubt` when its encoding is unclear.
 */
export class FileCache<T> {
  readonly #entries = new LRUCache<string, { stamp: string; value: T; size: number }>({
    maxSize: 8_000_000,
    sizeCalculation: (entry) => entry.size,
  });

  constructor(private readonly make: (text: string | undefined, path: string, doubt?: string) => T) {}

  get(path: string): T | undefined {
    const stats = statOf(path);
    if (!stats) return undefined;
    const stamp = stampOf(stats);
    const known = this.#entries.get(path);
    if (known?.stamp === stamp) return known.value;
    const { text, doubt } = readDecoded(path) ?? {};
    const value = this.make(text, path, doubt);
    this.#entries.set(path, { stamp, value, size: (text?.length ?? 0) + 500 });
    return value;
  }
}

/** Remembers answers until the event loop turns, so that one burst of work asks the disk only once for each. */
export class TickCache<T> {
  readonly #values = new Map<string, T>();

  constructor(private readonly make: (key: string) => T) {}

  get(key: string): T {
    if (this.#values.has(key)) return this.#values.get(key) as T;
    if (this.#values.size === 0) process.nextTick(() => this.clear());
    const value = this.make(key);
    this.#values.set(key, value);
    return value;
  }

  clear(): void {
    this.#values.clear();
  }
}

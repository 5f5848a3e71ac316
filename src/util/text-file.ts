import { isUtf8 } from "node:buffer";
import { readFileSync, type Stats, statSync } from "node:fs";
import { LRUCache } from "lru-cache";

export function toLf(text: string): string {
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}

/** The one place where bytes become text: LF line ends and no BOM. Undefined for a binary file. */
export function decode(bytes: Buffer): string | undefined {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  return text.includes("\0") ? undefined : toLf(text);
}

export function encodingOf(bytes: Buffer): string {
  const [a, b, c, d] = bytes;
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0)) return "utf-16be";
  if (isUtf8(bytes)) return "utf-8";
  const declared = /coding["']?\s*[:=]\s*["']?([\w.-]+)/.exec(bytes.toString("latin1", 0, 300))?.[1];
  return (declared && knownEncoding(declared)) || "windows-1252";
}

function knownEncoding(label: string): string | undefined {
  try {
    return new TextDecoder(label.replace(/^cp932$/i, "shift_jis")).encoding;
  } catch {
    return undefined;
  }
}

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Changes whenever the file does. */
export function stampOf(stats: Stats): string {
  return `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}`;
}

export const MAX_FILE_BYTES = 1_000_000;

/** Undefined for anything but a readable text file of a sane size: a pipe or a device would block. */
export function readText(path: string, maxBytes = MAX_FILE_BYTES): string | undefined {
  const stats = statOf(path);
  if (!stats?.isFile() || stats.size > maxBytes) return undefined;
  try {
    return decode(readFileSync(path));
  } catch {
    return undefined;
  }
}

/**
 * Remembers what was made of each file, and checks the disk on each use: always current, with nothing to watch.
 * `make` gets no text when the file exists but can't be read as such.
 */
export class FileCache<T> {
  readonly #entries = new LRUCache<string, { stamp: string; value: T; size: number }>({
    maxSize: 8_000_000,
    sizeCalculation: (entry) => entry.size,
  });

  constructor(private readonly make: (text: string | undefined, path: string) => T) {}

  get(path: string): T | undefined {
    const stats = statOf(path);
    if (!stats) return undefined;
    const stamp = stampOf(stats);
    const known = this.#entries.get(path);
    if (known?.stamp === stamp) return known.value;
    const text = readText(path);
    const value = this.make(text, path);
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

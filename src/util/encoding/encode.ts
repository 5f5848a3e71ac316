import { isAscii } from "node:buffer";
import { diffArrays } from "diff";
import { decode } from "../text-file.ts";
import { nonAsciiWords, toBytes, toText, UTF_8 } from "./codec.ts";
import { declaredEncoding, detectEncoding } from "./detect.ts";

const BOM = "\uFEFF";
const DIFF_LIMIT_MS = 2000;
const ADVICE = "Convert the file to UTF-8, or declare its encoding in a first-line comment (coding: NAME).";

/**
 * The bytes of a file that held `old`, once its text is `text` (with LF line ends). The encoding, the byte-order mark
 * and the end of each unchanged line are kept. Text that might be read back differently gets a `problem` instead,
 * which is the rest of a message that starts with "The encoding of FILE".
 */
export function encodeOrExplain(old: Buffer | undefined, text: string): { bytes: Buffer } | { problem: string } {
  const original = old ?? Buffer.of();
  const { encoding: detected = UTF_8, alternatives } = detectEncoding(original) ?? {};
  // ASCII is valid in every code page, so only a declaration says how to write the first other character.
  const encoding = (detected === UTF_8 && isAscii(original) && declaredEncoding(Buffer.from(text))) || detected;
  const oldText = toText(original, encoding);
  const unsafe = alternatives && ambiguousWord(oldText, text, encoding, alternatives);
  if (unsafe) {
    const candidates = alternatives.length > 0 ? ` (${[encoding, ...alternatives].join(" or ")})` : "";
    return { problem: `is unclear${candidates}, so "${unsafe}" might be saved wrongly. ${ADVICE}` };
  }
  const mark = oldText.startsWith(BOM) ? BOM : "";
  const newText = mark + withLineEndsOf(oldText.slice(mark.length), text);
  const isLossless = toBytes(oldText, encoding).equals(original);
  const bytes = isLossless ? toBytes(newText, encoding) : reusingLines(original, newText, encoding);
  if (!bytes) return { problem: `is not valid ${encoding} throughout, and the change would lose bytes. ${ADVICE}` };
  if (decode(bytes) === text) return { bytes };
  const lacking = [...new Set(text)].find((it) => toText(toBytes(it, encoding), encoding) !== it);
  return lacking
    ? { problem: `(${encoding}) has no ${JSON.stringify(lacking)}. Convert the file to UTF-8.` }
    : { problem: `(${encoding}) would not be recognised with the new text. ${ADVICE}` };
}

/** As `encodeOrExplain`, with undefined for any problem. */
export function encodeLike(old: Buffer | undefined, text: string): Buffer | undefined {
  const encoded = encodeOrExplain(old, text);
  return "bytes" in encoded ? encoded.bytes : undefined;
}

/** A new word whose bytes depend on which encoding is the true one. Words that the file has keep their bytes. */
function ambiguousWord(oldText: string, text: string, encoding: string, alternatives: string[]): string | undefined {
  const known = new Set(nonAsciiWords(oldText));
  const readsAlike = (word: string): boolean =>
    alternatives.length > 0 && alternatives.every((other) => toText(toBytes(word, encoding), other) === word);
  return nonAsciiWords(text).find((word) => !known.has(word) && !readsAlike(word));
}

/** For a file with bytes that decoding loses: its unchanged lines are copied, and a changed one may not hold such bytes. */
function reusingLines(original: Buffer, text: string, encoding: string): Buffer | undefined {
  // A NUL means UTF-16 or UTF-32, whose lines can't be split by byte.
  if (original.includes(0)) return undefined;
  const split = (it: string): string[] => it.split(/([\r\n]+)/);
  const oldLines = new Map<string, Buffer>();
  for (const bytes of split(original.toString("latin1")).map((it) => Buffer.from(it, "latin1"))) {
    const line = toText(bytes, encoding);
    if (oldLines.get(line)?.equals(bytes) === false) return undefined;
    oldLines.set(line, bytes);
  }
  const lines = split(text);
  if (lines.some((it) => it.includes("\uFFFD") && !oldLines.has(it))) return undefined;
  return Buffer.concat(lines.map((it) => oldLines.get(it) ?? toBytes(it, encoding)));
}

/** Unchanged lines keep their own line end, and new lines get the file's most common one. */
function withLineEndsOf(oldText: string, text: string): string {
  const ends = oldText.match(/\r\n?|\n/g) ?? [];
  const count = (end: string): number => ends.filter((it) => it === end).length;
  const [usual = "\n"] = ["\n", "\r\n", "\r"].sort((a, b) => count(b) - count(a));
  const lines = text.split("\n");
  const kept = new Map<number, string | undefined>();
  let [oldLine, newLine] = [0, 0];
  const isMixed = new Set(ends).size > 1;
  const parts = isMixed ? diffArrays(oldText.split(/\r\n?|\n/), lines, { timeout: DIFF_LIMIT_MS }) : [];
  for (const { count: length, added, removed } of parts ?? []) {
    for (let i = 0; i < length && !added && !removed; i++) kept.set(newLine + i, ends[oldLine + i]);
    if (!added) oldLine += length;
    if (!removed) newLine += length;
  }
  return lines.map((line, i) => (i < lines.length - 1 ? line + (kept.get(i) ?? usual) : line)).join("");
}

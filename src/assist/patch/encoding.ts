import { diffArrays } from "diff";
import iconv from "iconv-lite";
import { decode, encodingOf } from "../../util/text-file.ts";

const BOM = "\uFEFF";
const DIFF_LIMIT_MS = 2000;

/**
 * The bytes of a file that held `old`, now that its text is `text` (with LF line ends). Its encoding and byte-order
 * mark stay, and so does the end of each line that is kept. Undefined if the encoding can't hold the text exactly.
 */
export function encodeLike(old: Buffer | undefined, text: string): Buffer | undefined {
  if (!old?.length) return Buffer.from(text);
  const encoding = encodingOf(old);
  if (!iconv.encodingExists(encoding)) return undefined;
  const raw = iconv.decode(old, encoding, { stripBOM: false });
  const mark = raw.startsWith(BOM) ? BOM : "";
  const encode = (it: string): Buffer => iconv.encode(it, encoding);
  const bytes = encode(mark + withEndsOf(raw.slice(mark.length), text));
  return encode(raw).equals(old) && decode(bytes) === text ? bytes : undefined;
}

function withEndsOf(raw: string, text: string): string {
  const ends = raw.match(/\r\n?|\n/g) ?? [];
  const count = (end: string): number => ends.filter((it) => it === end).length;
  const [usual = "\n"] = ["\n", "\r\n", "\r"].sort((a, b) => count(b) - count(a));
  const lines = text.split("\n");
  const kept = new Map<number, string | undefined>();
  let [old, fresh] = [0, 0];
  const parts = new Set(ends).size > 1 ? diffArrays(raw.split(/\r\n?|\n/), lines, { timeout: DIFF_LIMIT_MS }) : [];
  for (const { count: length, added, removed } of parts ?? []) {
    for (let i = 0; i < length && !added && !removed; i++) kept.set(fresh + i, ends[old + i]);
    if (!added) old += length;
    if (!removed) fresh += length;
  }
  return lines.map((line, i) => (i < lines.length - 1 ? line + (kept.get(i) ?? usual) : line)).join("");
}

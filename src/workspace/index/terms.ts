import { MASK } from "../privacy/secrets.ts";

// A term is the hash of an identifier, so there is no vocabulary to keep.

const MIN_LENGTH = 3;
const IN_WORD = Uint8Array.from({ length: 128 }, (_, code) => Number(/\w/.test(String.fromCharCode(code))));
const BASIS = 0x811c9dc5 | 0;

const mix = (hash: number, code: number): number => Math.imul(hash ^ code, 0x01000193);

export function hashOf(text: string, from = 0, to = text.length): number {
  let hash = BASIS;
  for (let at = from; at < to; at++) hash = mix(hash, text.charCodeAt(at));
  return hash;
}

/** Keywords, which say nothing about similarity. In a small project their frequency alone wouldn't show that. */
const EMPTY_WORDS = new Set(
  [
    `const let var local def func function end return else for and not the this self export public private ${MASK}`,
    "static void int string number true false null nil None",
  ].flatMap((words) => words.split(" ").map((word) => hashOf(word))),
);

/** Calls `found` for each identifier in a span. Terms made with one `seed` never meet those made with another. */
export function eachTerm(
  text: string,
  from: number,
  to: number,
  seed: number,
  found: (term: number, start: number, end: number) => void,
): void {
  let start = from;
  let hash = BASIS;
  for (let at = from; at <= to; at++) {
    const code = at < to ? text.charCodeAt(at) : 0;
    if (code > 127 || IN_WORD[code]) {
      hash = mix(hash, code);
      continue;
    }
    if (at - start >= MIN_LENGTH && !EMPTY_WORDS.has(hash)) found(hash ^ (hash >>> 15) ^ seed, start, at);
    start = at + 1;
    hash = BASIS;
  }
}

/** Up to `count` distinct terms of a span. Where there are more, the longest stay, as the likeliest to be rare. */
export function termsOf(text: string, from: number, to: number, seed: number, count: number): number[] {
  const lengths = new Map<number, number>();
  eachTerm(text, from, to, seed, (term, start, end) => lengths.set(term, end - start));
  const terms = [...lengths.keys()];
  if (terms.length <= count) return terms;
  return terms.sort((a, b) => (lengths.get(b) as number) - (lengths.get(a) as number)).slice(0, count);
}

import { LRUCache } from "lru-cache";
import { detached } from "../../workspace/text.ts";

export const LETTER = String.raw`A-Za-z_$\u00c0-\u1fff\u3040-\ud7ff`;
const NAME = new RegExp(`[${LETTER}][${LETTER}\\d]*`, "g");

export function namesIn(code: string): string[] {
  return code.match(NAME) ?? [];
}

const knownWords = new LRUCache<string, string[]>({ max: 5000 });

/** `parseHTTPHeaders` gives `pars`, `http` and `header`. */
export function wordsOf(name: string): string[] {
  const known = knownWords.get(name);
  if (known) return known;
  const copy = detached(name.slice(0, 100));
  const parts = copy.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g) ?? [];
  const words = parts.map((word) => word.toLowerCase().replace(/(?<=...)(?:s|ed|ing|e|es)$/, ""));
  knownWords.set(copy, words);
  return words;
}

export function withoutSigil(name: string): string {
  return name[0] === "$" ? name.slice(1) : name;
}

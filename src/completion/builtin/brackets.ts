import { LRUCache } from "lru-cache";
import { type Delimiters, scanBrackets } from "../../workspace/brackets.ts";

const ANY_LANGUAGE: Delimiters = { quotes: ['"', "'", "`"] };
const DELIMITER = /["'`()[\]{}]/;
const OPENER_OF: Record<string, string> = { ")": "(", "]": "[", "}": "{" };

/** What a line has left open. It is read without knowing the language, so it is only a hint for the scorer. */
export interface Nesting {
  /** The closers that are owed, innermost last. */
  owed: string;
  /** How many closers were of the wrong kind. */
  mismatched: number;
  /** How many closers were for something that an earlier line opened. */
  outer: number;
}

const NOTHING_OPEN: Nesting = { owed: "", mismatched: 0, outer: 0 };

/** The search tries the same few tokens after the same few openers, hundreds of times for each key. */
const known = new LRUCache<string, Nesting>({ max: 2000 });

export const inQuotes = ({ owed }: Nesting): boolean => ANY_LANGUAGE.quotes.includes(owed.slice(-1));

/** The nesting after `text`, given the nesting before it. */
export function nest(text: string, before = NOTHING_OPEN): Nesting {
  if (!DELIMITER.test(text)) return before;
  const key = `${before.owed} ${text}`;
  let after = known.get(key);
  if (!after) {
    after = nestingOf(before.owed.replace(/[)\]}]/g, (closer) => OPENER_OF[closer] ?? "") + text);
    known.set(key, after);
  }
  return { owed: after.owed, mismatched: before.mismatched + after.mismatched, outer: before.outer + after.outer };
}

function nestingOf(text: string): Nesting {
  const { regions, strays } = scanBrackets(text, ANY_LANGUAGE, 0);
  const outer = strays.filter((it) => it.depth === 0).length;
  const owed = regions.filter((it) => !it.isClosed).map((it) => it.closer);
  return { owed: owed.join(""), mismatched: strays.length - outer, outer };
}

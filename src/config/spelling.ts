import { closest, distance } from "fastest-levenshtein";

/** The choice that `word` is most likely a misspelling of, if any is close. */
export function nearest(word: string, choices: string[]): string | undefined {
  if (choices.length === 0) return undefined;
  const best = closest(word.toLowerCase(), choices);
  return distance(word.toLowerCase(), best) <= Math.max(2, best.length / 3) ? best : undefined;
}

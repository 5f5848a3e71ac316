import type { Odds } from "../providers/provider.ts";

/** One token of a reply. `at` is where it starts in the suggestion: below zero if the user had typed its start. */
export interface Step {
  at: number;
  text: string;
  odds: Odds;
}

/** The chance of a token, once the user has typed its first characters and so ruled out most of its rivals. */
function chanceOf({ at, text, odds }: Step, typed: number): number {
  if (at >= typed) return odds.probability;
  const start = text.slice(0, typed - at);
  const rivals = odds.rivals.filter(
    (it) => it.text !== text && it.text && (it.text.startsWith(start) || start.startsWith(it.text)),
  );
  const unlisted = Math.min(odds.probability, odds.rivals.at(-1)?.probability ?? 1 - odds.probability);
  return odds.probability / rivals.reduce((sum, it) => sum + it.probability, odds.probability + unlisted);
}

export interface Sureness {
  /** How much of the text to show. */
  length: number;
  /** No later token can bring back what lies beyond. */
  isFinal: boolean;
}

/**
 * How much of `text`, after its first `typed` characters, is likely to be right. A whole line must be at least
 * `threshold` likely. The start of one saves less and distracts as much, so it must be likelier still.
 */
export function sureness(text: string, steps: Step[], typed: number, threshold: number, isOver: boolean): Sureness {
  const firstLineEnd = typed + (/^\s*.*/.exec(text.slice(typed))?.[0].length ?? 0);
  let length = typed;
  let chance = 1;
  for (const step of steps) {
    const end = step.at + step.text.length;
    if (end <= typed) continue;
    chance *= chanceOf(step, typed);
    if (chance < threshold) return { length, isFinal: true };
    const lineBreak = step.text.lastIndexOf("\n");
    if (chance >= Math.sqrt(threshold)) length = Math.max(length, Math.min(end, firstLineEnd));
    if (lineBreak >= 0 && step.at + lineBreak >= firstLineEnd) length = Math.min(step.at + lineBreak, text.length);
    if (length >= text.length && isOver) break;
  }
  return { length: isOver ? text.length : length, isFinal: false };
}

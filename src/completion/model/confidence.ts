import type { Odds, ReplyEvent } from "../../providers/provider.ts";

/** One token of a reply. `at` is where it starts in the suggestion: below zero if the user had typed its start. */
export interface Step {
  at: number;
  text: string;
  odds: Odds;
}

export type ScoredToken = Step;

/** The token that `event` brings, if the server gave its logprobs. `at` is where it starts in the suggestion. */
export function scoredTokens(event: ReplyEvent, at: number): ScoredToken[] {
  return "text" in event && event.odds ? [{ at, text: event.text, odds: event.odds }] : [];
}

export const confidentPrefix = sureness;

/** Whether two tokens end the line in the same way: `);` may come with one line end, with two, or before the reply ends. */
function endsAlike(a: string, b: string): boolean {
  return (a + b).includes("\n") && a.split("\n")[0] === b.split("\n")[0];
}

function sum(tokens: Odds["rivals"]): number {
  return tokens.reduce((total, it) => total + it.probability, 0);
}

/** The chance of a token. Once the user has typed its first characters, most of its rivals are ruled out. */
function chanceOf({ at, text, odds }: Step, typed: number): number {
  const others = odds.rivals.filter((it) => it.text !== text);
  const own = odds.probability + sum(others.filter((it) => endsAlike(it.text, text)));
  if (at >= typed) return own;
  const start = text.slice(0, typed - at);
  const fits = (rival: string): boolean => rival !== "" && (rival.startsWith(start) || start.startsWith(rival));
  const rivals = others.filter((it) => fits(it.text) && !endsAlike(it.text, text));
  const unlisted = Math.min(odds.probability, odds.rivals.at(-1)?.probability ?? 1 - odds.probability);
  return own / (own + sum(rivals) + unlisted);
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
  const hasWholeLine = steps.some((it) => it.at + it.text.length > firstLineEnd && it.text.includes("\n"));
  let length = typed;
  let chance = 1;
  for (const step of steps) {
    const end = step.at + step.text.length;
    if (end <= typed) continue;
    chance *= chanceOf(step, typed);
    if (chance < threshold) {
      // Accepting must not leave a bracket open for want of its closer alone.
      const lacksClosers = length > typed && /^[)\]}"'`]+[;,:]?$/.test(text.slice(length, firstLineEnd).trimEnd());
      return { length: lacksClosers && (isOver || hasWholeLine) ? firstLineEnd : length, isFinal: true };
    }
    const lineBreak = step.text.lastIndexOf("\n");
    if (chance >= Math.sqrt(threshold)) length = Math.max(length, Math.min(end, firstLineEnd));
    if (lineBreak >= 0 && step.at + lineBreak >= firstLineEnd) length = Math.min(step.at + lineBreak, text.length);
    if (length >= text.length && isOver) break;
  }
  return { length: isOver ? text.length : length, isFinal: false };
}

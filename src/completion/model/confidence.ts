import type { Logprobs, ReplyEvent } from "../../providers/provider.ts";

/** One token of a reply. `at` is where it starts in the suggestion: below zero if the user had typed its start. */
export interface ScoredToken {
  at: number;
  text: string;
  logprobs: Logprobs;
}

/** The token that `event` brings, if the server gave its logprobs. `at` is where it starts in the suggestion. */
export function scoredTokens(event: ReplyEvent, at: number): ScoredToken[] {
  return "text" in event && event.logprobs ? [{ at, text: event.text, logprobs: event.logprobs }] : [];
}

/**
 * Whether two tokens end the line in the same way: `);` may come with one line end, with two, or before the reply ends.
 */
function endsAlike(a: string, b: string): boolean {
  return (a + b).includes("\n") && a.split("\n")[0] === b.split("\n")[0];
}

function sum(tokens: Logprobs["top"]): number {
  return tokens.reduce((total, it) => total + it.probability, 0);
}

/** The probability of a token. Once the user has typed its first characters, most of its alternatives are ruled out. */
function probabilityOf({ at, text, logprobs }: ScoredToken, typed: number): number {
  if (logprobs.probabilityAfter) return logprobs.probabilityAfter(text.slice(0, Math.max(0, typed - at)));
  const others = logprobs.top.filter((it) => it.text !== text);
  const own = logprobs.probability + sum(others.filter((it) => endsAlike(it.text, text)));
  if (at >= typed) return own;
  const start = text.slice(0, typed - at);
  const fits = (alternative: string): boolean =>
    alternative !== "" && (alternative.startsWith(start) || start.startsWith(alternative));
  const alternatives = others.filter((it) => fits(it.text) && !endsAlike(it.text, text));
  const unlisted = Math.min(logprobs.probability, logprobs.top.at(-1)?.probability ?? 1 - logprobs.probability);
  return own / (own + sum(alternatives) + unlisted);
}

export interface ConfidentPrefix {
  /** How much of the text to show. */
  length: number;
  /** No later token can make the rest likely enough to show. */
  isFinal: boolean;
}

/**
 * How much of `text`, after its first `typed` characters, is likely enough to show. A whole line needs a probability of
 * `threshold`. Part of a line needs its square root, since it saves fewer keys and distracts as much.
 */
export function confidentPrefix(
  text: string,
  tokens: ScoredToken[],
  typed: number,
  threshold: number,
  isOver: boolean,
): ConfidentPrefix {
  const firstLineEnd = typed + (/^\s*.*/.exec(text.slice(typed))?.[0].length ?? 0);
  const hasWholeLine = tokens.some((it) => it.at + it.text.length > firstLineEnd && it.text.includes("\n"));
  let length = typed;
  let probability = 1;
  for (const token of tokens) {
    const end = token.at + token.text.length;
    if (end <= typed) continue;
    probability *= probabilityOf(token, typed);
    if (probability < threshold) {
      // If only closing brackets are missing from the line, show them too.
      const lacksClosers = length > typed && /^[)\]}"'`]+[;,:]?$/.test(text.slice(length, firstLineEnd).trimEnd());
      return { length: lacksClosers && (isOver || hasWholeLine) ? firstLineEnd : length, isFinal: true };
    }
    const lineBreak = token.text.lastIndexOf("\n");
    if (probability >= Math.sqrt(threshold)) length = Math.max(length, Math.min(end, firstLineEnd));
    if (lineBreak >= 0 && token.at + lineBreak >= firstLineEnd) length = Math.min(token.at + lineBreak, text.length);
    if (length >= text.length && isOver) break;
  }
  return { length: isOver ? text.length : length, isFinal: false };
}

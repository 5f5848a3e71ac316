const OPENERS = "([{";
const CLOSERS = ")]}";
const QUOTES = "\"'`";

/** What a line has left open. It knows no language, so it is a hint for the model and never a rule. */
export interface Nesting {
  /** The closers that are owed, innermost last. */
  owed: string;
  /** Closers of the wrong kind. */
  mismatched: number;
  /** Closers for something that an earlier line opened. */
  outer: number;
}

export const inQuotes = ({ owed }: Nesting): boolean => owed !== "" && QUOTES.includes(owed.slice(-1));

export function nest(text: string, before: Nesting = { owed: "", mismatched: 0, outer: 0 }): Nesting {
  const nesting = { ...before };
  for (let at = 0; at < text.length; at++) {
    const character = text.charAt(at);
    if (character === "\\") at++;
    else if (nesting.owed.endsWith(character)) nesting.owed = nesting.owed.slice(0, -1);
    else if (inQuotes(nesting)) continue;
    else if (QUOTES.includes(character)) nesting.owed += character;
    else if (OPENERS.includes(character)) nesting.owed += CLOSERS.charAt(OPENERS.indexOf(character));
    else if (CLOSERS.includes(character)) nesting[nesting.owed ? "mismatched" : "outer"]++;
  }
  return nesting;
}

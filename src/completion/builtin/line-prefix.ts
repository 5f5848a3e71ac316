import { splitLine, tokenId } from "./tokens.ts";

/** The text before the next token: the end of the lines above, what was typed, and what is predicted so far. */
export interface LinePrefix {
  ids: number[];
  texts: string[];
  /** How many of those tokens are on the cursor's line. */
  column: number;
  /** The line, without its indent, up to the next token. */
  line: string;
  /** The last token typed may be unfinished. It is kept apart, as UTF-8, and the next token must start with it. */
  partial: Buffer;
}

const NOTHING = Buffer.alloc(0);

export function startPrefix(above: Pick<LinePrefix, "ids" | "texts">, typed: string): LinePrefix {
  const tokens = splitLine(typed);
  const partial = Buffer.from(tokens.pop() ?? "");
  return {
    ids: [...above.ids, ...tokens.map(tokenId)],
    texts: [...above.texts, ...tokens],
    column: tokens.length,
    line: tokens.join(""),
    partial,
  };
}

export function extendPrefix({ ids, texts, column, line }: LinePrefix, id: number, text: string): LinePrefix {
  return { ids: [...ids, id], texts: [...texts, text], column: column + 1, line: line + text, partial: NOTHING };
}

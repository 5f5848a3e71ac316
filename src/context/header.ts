import type { Document } from "../workspace/document.ts";
import { lineStart } from "../workspace/text.ts";
import { enclosingLines, type Lines } from "./enclosing.ts";

/** Imports are looked for this far into a file. */
const HEAD_CHARS = 12_000;
const PACKAGE = /^(?:<\?php|package |namespace [\w.\\]+;|module [\w.]+(?:;|$| where))/;
const IMPORT =
  /^(?:import\b|from \S+ import\b|(?:pub |global )?(?:use|using|mod \w+;|extern crate)(?!\w)|#\s*(?:include|import)\b|(?:require|include)(?:_once|_relative)?\b|source |open [A-Z]|(?:const|let|var|local) [^=]+= require\b)/;
/** A line, with the indented lines and the closing bracket that finish it. */
const STATEMENT = /^[^\s].*(?:(?<=[({,\\])(?:\n+[ \t].*)+(?:\n[)}].*)?)?/gm;

/**
 * For a file too long to send whole: the lines above `windowStart` that are worth keeping, most important first.
 * They are the signatures that enclose the cursor, the package line and the imports. No two overlap.
 */
export function headerOf({ text }: Document, windowStart: number, cursor: number): Lines[] {
  const limit = lineStart(text, windowStart) - 1;
  const signatures = enclosingLines(text, cursor).filter((it) => it.from < limit);
  const head = text.slice(0, Math.max(0, lineStart(text, Math.min(windowStart, HEAD_CHARS)) - 1));
  const statements = [...head.matchAll(STATEMENT)];
  const matching = (pattern: RegExp) =>
    statements
      .filter(([statement]) => pattern.test(statement))
      .map(({ 0: statement, index: from }) => ({ from, to: from + statement.length }))
      .filter((it) => !signatures.some(({ from, to }) => from <= it.to && it.from <= to));
  return [
    ...signatures.map(({ from, to }) => ({ from, to: Math.min(to, limit) })),
    ...matching(PACKAGE),
    ...matching(IMPORT),
  ];
}

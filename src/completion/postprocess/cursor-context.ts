import type { Language } from "../../workspace/languages/language.ts";
import { indentOf, isBlank, lineAt, lineEnd, lineStart } from "../../workspace/text.ts";

/** The code round a cursor: its enclosing blocks, as far as they are near. Small enough to parse on every request. */
export interface CursorContext {
  language: Language;
  before: string;
  after: string;
  /** The cursor's line, left and right of it. */
  head: string;
  tail: string;
}

const LINES_ABOVE = 60;
const LINES_BELOW = 30;
const MAX_CHARS = 12_000;

/** What an editor types for the user: closers, and perhaps the end of the statement. */
export const AUTO_CLOSED = /^[\s)\]}"'`;,]*$/;

export function widthOf(line: string): number {
  return indentOf(line).replaceAll("\t", "    ").length;
}

export function cursorContextAt(text: string, offset: number, language: Language): CursorContext {
  const from = outermostStart(text, offset);
  return sceneOf(
    text.slice(from, offset),
    text.slice(offset, blockEnd(text, offset, widthOf(lineAt(text, from)))),
    language,
  );
}

function sceneOf(before: string, after: string, language: Language): CursorContext {
  return {
    language,
    before,
    after,
    head: before.slice(lineStart(before, before.length)),
    tail: after.slice(0, lineEnd(after, 0)),
  };
}

/** The least indented line above the cursor's, and the nearest of those. A line that closes something starts nothing. */
function outermostStart(text: string, offset: number): number {
  let start = lineStart(text, offset);
  let best = { start, width: Number.POSITIVE_INFINITY };
  for (let count = 0; count < LINES_ABOVE && start > 0 && best.width > 0; count++) {
    start = lineStart(text, start - 1);
    if (offset - start > MAX_CHARS) break;
    const line = lineAt(text, start);
    if (/^\s*[\p{L}_@$<#/([]|^\s*--|^\s*"""\S/u.test(line) && widthOf(line) < best.width)
      best = { start, width: widthOf(line) };
  }
  return start === 0 && best.width > 0 ? 0 : best.start;
}

/** Three lines past the end of the block that is indented by `width`: enough to see a reply copy what follows. */
function blockEnd(text: string, offset: number, width: number): number {
  let end = lineEnd(text, offset);
  for (let count = 0, outside = 0; count < LINES_BELOW && outside < 3 && end < text.length; count++) {
    const line = lineAt(text, end + 1);
    if (end + line.length - offset > MAX_CHARS) break;
    if (!isBlank(line) && (outside > 0 || widthOf(line) <= width)) outside++;
    end += line.length + 1;
  }
  return end;
}

/** The lines under the cursor's that hold anything. */
export function linesBelow(context: CursorContext): string[] {
  return context.after
    .split("\n")
    .slice(1)
    .filter((line) => !isBlank(line));
}

/** The context of a cursor on a blank line, with that line's indent taken away. */
export function withoutIndent(context: CursorContext): CursorContext {
  return { ...context, before: context.before.slice(0, context.before.length - context.head.length), head: "" };
}

import { scriptBlocks } from "../../workspace/languages/component.ts";
import { languageOf } from "../../workspace/languages/index.ts";
import type { Language } from "../../workspace/languages/language.ts";
import { indentOf, isBlank, lineAt, lineEnd, lineStart } from "../../workspace/text.ts";

/** The code around a cursor: its enclosing blocks, as far as they are near. Small enough to parse on every request. */
export interface CursorContext {
  /** In a Markdown code block or a component's script, this is the block's language. */
  language: Language;
  before: string;
  after: string;
  /** The cursor's line, left and right of the cursor. */
  head: string;
  tail: string;
  /** A wider stretch of the file, from which to learn how it is indented. */
  nearby: string;
  /** Set in a Markdown code block: whether its closing fence has been written. */
  fence?: "closed" | "unclosed";
}

const LINES_ABOVE = 60;
const LINES_BELOW = 30;
const MAX_CHARS = 12_000;
const NEARBY_CHARS = 4000;

/** What an editor types for the user: closers, and perhaps the end of the statement. */
export const AUTO_CLOSED = /^[\s)\]}"'`;,]*$/;
export const TAB_WIDTH = 4;

/** The width of a line's indent, in columns. */
export function widthOf(line: string): number {
  return indentOf(line).replaceAll("\t", " ".repeat(TAB_WIDTH)).length;
}

export function cursorContextAt(text: string, offset: number, language: Language): CursorContext {
  if (language.hasScriptBlocks) return componentContextAt(text, offset, language);
  const block = language.id === "markdown" ? codeBlockAt(text, offset) : undefined;
  const from = Math.max(outermostStart(text, offset), block?.start ?? 0);
  return {
    language: block?.language ?? language,
    before: text.slice(from, offset),
    after: text.slice(offset, blockEnd(text, offset, widthOf(lineAt(text, from)))),
    head: text.slice(lineStart(text, offset), offset),
    tail: text.slice(offset, lineEnd(text, offset)),
    nearby: text.slice(lineStart(text, offset - NEARBY_CHARS), offset + NEARBY_CHARS),
    fence: block?.fence,
  };
}

/** A Vue or Svelte script counts as a file of its own. The markup around it has no grammar, and no `//` comments. */
function componentContextAt(text: string, offset: number, { id, files, kind }: Language): CursorContext {
  const script = scriptBlocks(text).find(({ from, to }) => from <= offset && offset <= to);
  if (!script) return cursorContextAt(text, offset, { id, files, kind, quotes: ['"'] });
  const language = languageOf(undefined, script.lang?.endsWith("sx") ? "tsx" : "typescript");
  const context = cursorContextAt(text.slice(script.from, script.to), offset - script.from, language);
  // The end tag stays in view, so that a reply which writes it again is seen to copy it.
  const reachesEnd = offset + context.after.length === script.to;
  return reachesEnd ? { ...context, after: text.slice(offset, lineEnd(text, script.to)) } : context;
}

/** The context of a cursor on a blank line, with that line's indent taken away. */
export function withoutIndent(context: CursorContext): CursorContext {
  return { ...context, before: context.before.slice(0, context.before.length - context.head.length), head: "" };
}

/** The lines above the cursor's that are not blank, nearest first. */
export function linesAbove({ before }: Pick<CursorContext, "before">): string[] {
  return (before.slice(0, lineStart(before, before.length)).match(/^.*\S.*$/gm) ?? []).reverse();
}

/** The lines below the cursor's that are not blank. */
export function linesBelow({ after }: Pick<CursorContext, "after">): string[] {
  return after.slice(lineEnd(after, 0)).match(/^.*\S.*$/gm) ?? [];
}

/** The fenced block of a Markdown text that holds the cursor's line. */
function codeBlockAt(text: string, offset: number) {
  const fences = [...text.matchAll(/(?:```|~~~)(?<=^[ \t]*...)[`~]* ?([\w+#-]*)[^`\n]*$/gm)];
  const cursorLine = lineStart(text, offset);
  const index = fences.findLastIndex((it) => it.index < cursorLine);
  const opening = fences[index];
  if (!opening || index % 2 === 1) return undefined;
  const name = opening[1] ?? "";
  const language = languageOf(`block.${name}`, name);
  return {
    start: opening.index + opening[0].length + 1,
    language: language.kind === "prose" ? languageOf(undefined) : language,
    fence: fences.length % 2 === 0 ? "closed" : "unclosed",
  } as const;
}

/** The start of the least indented line above the cursor's, and the nearest of those. Lines of closers don't count. */
function outermostStart(text: string, offset: number): number {
  let start = lineStart(text, offset);
  let best = { start, width: Infinity };
  for (let count = 0; count < LINES_ABOVE && start > 0 && best.width > 0; count++) {
    start = lineStart(text, start - 1);
    if (offset - start > MAX_CHARS) break;
    const line = lineAt(text, start);
    if (/^\s*(?:[\p{L}_@$#/([]|<(?!\/)|--|"""\S)/u.test(line) && widthOf(line) < best.width)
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

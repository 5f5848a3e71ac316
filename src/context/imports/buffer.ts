import { timeSlicer } from "../../util/time-slicer.ts";
import type { Declaration, Outline } from "../../workspace/languages/modules.ts";
import { countLines, detached, escapeRegExp, indentOf, lineEnd, lineStart } from "../../workspace/text.ts";
import { type ModularLanguage, outlineOf, Source } from "./source.ts";

const MIN_PIECE = 600;
/** A longer piece, such as one large class, keeps its outline through small edits inside it. */
const LONG_PIECE = 4000;
const MAX_PIECE = 300_000;
/** When this many old pieces in a row are not found in the new text, the rest of it is parsed afresh. */
const MAX_REPLACED = 30;
const REST_OF_STRING = String.raw`(?:\\.|[^\\\n])*?`;
const HEREDOC = String.raw`<<[<~-] ?["']?(\w+)[^]*?\n\s*\1\b`;
/** A blank line or a closing brace, and then a line that neither is indented nor goes on with a block. */
const BOUNDARY = String.raw`\n(?:\n|\};?\n)(?=[^\s{})\]])(?!end\b|el[si]|except|finally|\w+:\n)`;

/** A group of consecutive top-level statements, which is parsed on its own. */
interface Piece {
  text: string;
  /** The text that `outline` was made from. */
  parsed: string;
  outline: Outline;
}

interface ParsedBuffer {
  /** The file without the statement at the cursor. The same object until a declaration or an import changes. */
  source: Source;
  /** The name of the type that the cursor is in. */
  enclosingType?: string;
}

/** The outline of a file that is being edited. It is parsed in pieces, and an edit costs only the piece it is in. */
export class BufferOutline {
  #last: { above: string; below: string; pieces: Piece[]; parsed: ParsedBuffer } | undefined;
  readonly #boundary: RegExp;

  constructor(
    private readonly path: string,
    private readonly language: ModularLanguage,
  ) {
    this.#boundary = boundaryPattern(language);
  }

  async at(text: string, cursor: number): Promise<ParsedBuffer> {
    const start = lineStart(text, cursor);
    const [above, below] = [text.slice(0, start), text.slice(statementEnd(text, start))];
    const last = this.#last;
    if (last?.above === above && last.below === below) return last.parsed;
    const pieces = await this.#piecesOf(above + below, last?.pieces ?? []);
    const outline = merge(pieces);
    const known = last?.parsed.source;
    const source = known && isAlike(known.outline, outline) ? known : new Source(this.path, this.language, "", outline);
    const around = declarationBefore(pieces, start);
    const parsed = { source, enclosingType: around?.owner ?? (around?.members && around.name) };
    this.#last = { above, below, pieces, parsed };
    return parsed;
  }

  /** Keeps each old piece that is still there, and parses what lies between. */
  async #piecesOf(text: string, old: Piece[]): Promise<Piece[]> {
    const pieces: Piece[] = [];
    const yieldIfDue = timeSlicer();
    const growth = Math.max(0, text.length - old.reduce((sum, it) => sum + it.text.length, 0));
    let from = 0;
    let replaced: Piece[] = [];
    const parseUpTo = async (to: number): Promise<void> => {
      // A piece's end depends on the text after it, so the piece before a change is split again too.
      const previous = pieces.splice(-1);
      for (const part of this.#split(text.slice(from - (previous[0]?.text.length ?? 0), to))) {
        await yieldIfDue();
        pieces.push(this.#piece(part, [...previous, ...replaced]));
      }
    };
    for (const piece of old) {
      if (replaced.length > MAX_REPLACED) break;
      const reach = replaced.reduce((sum, it) => sum + it.text.length, from + growth + LONG_PIECE + piece.text.length);
      const isInPlace = text.slice(from, from + piece.text.length) === piece.text;
      const at = isInPlace ? from : text.slice(0, reach).indexOf(piece.text, from);
      if (at < 0 || lineStart(text, at) !== at) {
        replaced.push(piece);
        continue;
      }
      if (at > from) await parseUpTo(at);
      pieces.push(piece);
      [from, replaced] = [at + piece.text.length, []];
    }
    if (from < text.length) await parseUpTo(text.length);
    return pieces;
  }

  #split(text: string): string[] {
    const parts: string[] = [];
    let from = 0;
    for (const match of text.matchAll(this.#boundary)) {
      const to = match.index + match[0].length;
      if (match[0][0] !== "\n" || to - from < MIN_PIECE) continue;
      parts.push(text.slice(from, to));
      from = to;
    }
    return from < text.length ? [...parts, text.slice(from)] : parts;
  }

  #piece(part: string, replaced: Piece[]): Piece {
    const text = detached(part);
    const known = replaced.find((it) => it.parsed === text || isSmallInnerEdit(it.parsed, text));
    if (known) return { ...known, text };
    const { preamble = "" } = this.language.modules;
    const code = text.includes(preamble.trim()) ? text : `${preamble.trim()} ${text}`;
    return { text, parsed: text, outline: outlineOf(this.language, code.slice(0, MAX_PIECE)) };
  }
}

/** Matches the line ends before a top-level statement. It matches strings and comments too, so as to skip them. */
function boundaryPattern({ lineComment, blockComment, quotes }: ModularLanguage): RegExp {
  const span = (open: string, close = open) =>
    escapeRegExp(open) + (open.length > 1 || open === "`" ? "[^]*?" : REST_OF_STRING) + escapeRegExp(close);
  const patterns = [
    blockComment && span(...blockComment),
    ...quotes.map((it) => span(it)),
    lineComment && `${escapeRegExp(lineComment)}.*`,
  ];
  return new RegExp([...patterns.filter(Boolean), HEREDOC, BOUNDARY].join("|"), "g");
}

/** The end of the line at `start`, or of the block that it opens. That text is left out of the parse. */
function statementEnd(text: string, start: number): number {
  const end = lineEnd(text, start);
  const line = text.slice(start, end);
  if (!line.trim()) return end;
  const indent = indentOf(line).slice(0, 200);
  const block = new RegExp(
    String.raw`(?:\n+${indent}[ \t].*){1,200}(?:\n${indent}(?:[})\]]|end\b).*(?:\n+${indent}[ \t].*){0,200}){0,8}`,
    "y",
  );
  block.lastIndex = end;
  return end + (block.exec(text)?.[0].length ?? 0);
}

function isSmallInnerEdit(before: string, after: string): boolean {
  if (before.length < LONG_PIECE) return false;
  const step = 100;
  const shorter = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head + step <= shorter && before.slice(head, head + step) === after.slice(head, head + step)) head += step;
  const ending = (text: string) => text.slice(text.length - tail - step, text.length - tail);
  while (head + tail + step <= shorter && ending(before) === ending(after)) tail += step;
  const changed = [before, after].map((text) => text.slice(head, text.length - tail));
  return head > 0 && changed.every((it) => it.length < 500 + before.length / 100 && !/\n\w/.test(it));
}

/** Whether two outlines differ in nothing but line numbers. */
function isAlike(a: Outline, b: Outline): boolean {
  const gist = (item: unknown) => JSON.stringify(item, (key, value) => (key === "line" ? undefined : value));
  const alike = <T>(these: T[], those: T[]) =>
    these.length === those.length && these.every((it, i) => it === those[i] || gist(it) === gist(those[i]));
  return a.package === b.package && alike(a.imports, b.imports) && alike(a.declarations, b.declarations);
}

function merge(pieces: Piece[]): Outline {
  // `flatMap` is slow over the thousand pieces of a long file.
  const merged: Outline = { imports: [], declarations: [] };
  for (const { outline } of pieces) {
    merged.imports.push(...outline.imports);
    merged.declarations.push(...outline.declarations);
    merged.package ??= outline.package;
  }
  return merged;
}

function declarationBefore(pieces: Piece[], offset: number): Declaration | undefined {
  let left = offset;
  for (const { text, outline } of pieces) {
    if (left <= text.length) {
      const line = countLines(text.slice(0, left)) - 1;
      return outline.declarations.findLast((it) => it.line <= line);
    }
    left -= text.length;
  }
  return undefined;
}

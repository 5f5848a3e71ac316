import { setImmediate as nextTurn } from "node:timers/promises";
import type { Declaration, Outline } from "../../workspace/languages/modules.ts";
import { countLines, escapeRegExp, indentOf, lineEnd, lineStart } from "../../workspace/text.ts";
import { type ModularLanguage, outlineOf, Source } from "./source.ts";

const MIN_PIECE = 600;
/** A longer piece, such as one large class, keeps its outline through small edits inside it. */
const LONG_PIECE = 4000;
const MAX_PIECE = 300_000;
const SLICE_MS = 8;

/** A run of top-level statements. */
interface Piece {
  text: string;
  /** The text that `outline` was made from. */
  parsed: string;
  outline: Outline;
}

/** The outline of a file that is being edited. It is parsed in pieces, and an edit costs only the piece it is in. */
export class BufferOutline {
  #pieces: Piece[] = [];
  #source: Source | undefined;
  readonly #boundary: RegExp;

  constructor(
    private readonly path: string,
    private readonly language: ModularLanguage,
  ) {
    this.#boundary = boundaryPattern(language);
  }

  /** The file without the statement at the cursor, and the top-level declaration that the cursor is in or after. */
  async at(whole: string, cursor: number): Promise<{ source: Source; around?: Declaration }> {
    const start = lineStart(whole, cursor);
    const text = whole.slice(0, start) + whole.slice(statementEnd(whole, start));
    const pieces = await this.#piecesOf(text);
    const isSame =
      pieces.length === this.#pieces.length && pieces.every((it, i) => it.outline === this.#pieces[i]?.outline);
    this.#pieces = pieces;
    if (!isSame || !this.#source) this.#source = new Source(this.path, this.language, "", merge(pieces));
    return { source: this.#source, around: declarationBefore(pieces, start) };
  }

  async #piecesOf(text: string): Promise<Piece[]> {
    const old = this.#pieces;
    let [first, last, from, to] = [0, old.length, 0, text.length];
    // A piece is kept only with the start of the next, which is what made its end a boundary.
    for (let it = old[first]; it && first < last - 1; it = old[++first]) {
      if (
        text.slice(from, from + it.text.length) !== it.text ||
        text[from + it.text.length] !== old[first + 1]?.text[0]
      )
        break;
      from += it.text.length;
    }
    for (let it = old[last - 1]; it && last > first; it = old[--last - 1]) {
      const start = to - it.text.length;
      if (start < from || (start > from && text[start - 1] !== "\n") || text.slice(start, to) !== it.text) break;
      to = start;
    }
    const replaced = old.slice(first, last);
    const fresh: Piece[] = [];
    let deadline = performance.now() + SLICE_MS;
    for (const part of this.#split(text.slice(from, to))) {
      fresh.push(this.#piece(part, replaced));
      if (performance.now() < deadline) continue;
      await nextTurn();
      deadline = performance.now() + SLICE_MS;
    }
    return [...old.slice(0, first), ...fresh, ...old.slice(last)];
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
    // A slice would keep its whole version of the file alive.
    const text = structuredClone(part);
    const known = replaced.slice(0, 8).find((it) => it.parsed === text || isSmallInnerEdit(it.parsed, text));
    if (known) return { ...known, text };
    const { preamble = "" } = this.language.modules;
    const code = text.includes(preamble.trim()) ? text : `${preamble.trim()} ${text}`;
    return { text, parsed: text, outline: outlineOf(this.language, code.slice(0, MAX_PIECE)) };
  }
}

/** Matches the line ends before a top-level statement, and whatever may hide a false one. */
function boundaryPattern({ lineComment, blockComment, quotes }: ModularLanguage): RegExp {
  const spans = [...(blockComment ? [blockComment] : []), ...quotes.map((it) => [it, it] as const)].map(
    ([open, close]) => {
      const inside = open.length > 1 || open === "`" ? "[^]*?" : String.raw`(?:\\.|[^\\\n])*?`;
      return escapeRegExp(open) + inside + escapeRegExp(close);
    },
  );
  const comment = lineComment ? [`${escapeRegExp(lineComment)}.*`] : [];
  return new RegExp(
    [...spans, ...comment, String.raw`\n(?:\n|\};?\n)(?=[^\s{})\]])(?!end\b|el[si]|except|finally|\w+:\n)`].join("|"),
    "g",
  );
}

/** The end of the line at `start`, or of the block that it opens. Half-typed, it would spoil the parse around it. */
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

function merge(pieces: Piece[]): Outline {
  const outlines = pieces.map((it) => it.outline);
  return {
    imports: outlines.flatMap((it) => it.imports),
    declarations: outlines.flatMap((it) => it.declarations),
    package: outlines.find((it) => it.package)?.package,
  };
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

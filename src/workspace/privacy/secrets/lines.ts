/** Reads lines within fixed bounds, so that no rule's cost depends on the length of a line or of the text. */

/** The offsets of a secret in the whole text. It never holds a line break. */
export type SecretRange = [from: number, to: number];

export interface IndentedLine {
  /** The offset of `content` in the whole text. */
  start: number;
  /** The line without its indent, its list dash, and what a diff or grep put in front. */
  content: string;
  indent: number;
  /** Whether it starts with a YAML list's dash. */
  startsItem: boolean;
}

const MAX_LOOK_LEFT = 300;

/** What grep (`file:12:`, `file-12-`, `file.yml:`), `cat -n` or Docker Compose (`db-1 |`) puts before a line. */
const LOCATION = /^(?:[^\s:]{1,200}?([:-])\d+\1|\d+[:-]| *\d+\t|[\w./-]{1,200}\.ya?ml[:-]|[\w-]{1,60} +\| )?/;
/** The indent, in which a diff's sign and a list's dash count as spaces. */
const MARGIN = /^[+-]?[ \t]*(?:- +)?/;

export function parseLine(line: string, offset = 0): IndentedLine {
  const location = LOCATION.exec(line)?.[0].length ?? 0;
  const margin = MARGIN.exec(line.slice(location))?.[0] ?? "";
  const skipped = location + margin.length;
  const content = line.slice(skipped).trimEnd();
  return { start: offset + skipped, content, indent: margin.length, startsItem: margin.endsWith("- ") };
}

/** The start of a line, without its indent and what a diff or grep put in front. */
export function contentOf(left: string): string {
  return left.slice(parseLine(left).start);
}

/** The text left of `offset` on its line, cut short on a very long line. */
export function leftOf(text: string, offset: number): string {
  const before = text.slice(Math.max(0, offset - MAX_LOOK_LEFT), offset);
  return before.slice(before.lastIndexOf("\n") + 1);
}

/** The non-blank lines below the one that holds `offset`, as far as `reach` characters from it. */
export function* linesBelow(text: string, offset: number, reach: number): Generator<IndentedLine> {
  const below = text.slice(offset, offset + reach);
  for (let start = below.indexOf("\n") + 1; start > 0; start = below.indexOf("\n", start) + 1) {
    const end = text.indexOf("\n", offset + start);
    const line = parseLine(text.slice(offset + start, end < 0 ? undefined : end), offset + start);
    if (line.content) yield line;
  }
}

/** The non-blank lines above the one that holds `offset`, nearest first, as far as `reach` characters from it. */
export function* linesAbove(text: string, offset: number, reach: number): Generator<IndentedLine> {
  const base = Math.max(0, offset - reach);
  const above = text.slice(base, offset);
  for (let end = above.lastIndexOf("\n"); end > 0; ) {
    const start = above.lastIndexOf("\n", end - 1) + 1;
    if (start === 0 && base > 0) return;
    const line = parseLine(above.slice(start, end), base + start);
    if (line.content) yield line;
    end = start - 1;
  }
}

/** Each offset from `from` to `to` at which `word` starts. */
export function* occurrences(text: string, word: string, from: number, to: number): Generator<number> {
  const base = Math.max(0, from);
  const part = text.slice(base, to + word.length);
  for (let at = part.indexOf(word); at >= 0; at = part.indexOf(word, at + 1)) yield base + at;
}

import { readText } from "../../util/text-file.ts";
import { quotationsIn } from "./references.ts";

/** A shorter line, such as a closing bracket, is in too many files to say which one is quoted. */
const MIN_CHARS = 4;
/** A line of this length counts anywhere in a line of output, and a shorter one only after a line number or mark. */
const MIN_CHARS_ANYWHERE = 8;
/** Tools cut long lines, so only this much of a line's start is compared. */
const COMPARED_CHARS = 40;
const GUTTER = /^(?:E\s)?[\s\d:|│>+-]*/;

/** Recognizes the text of some files in a program's output, in whatever format the program quotes them. */
export class QuotedLines {
  readonly #texts = new Map<string, string>();
  readonly #fileByLine = new Map<string, string>();
  readonly #openings = new Set<string>();

  add(path: string): void {
    if (this.#texts.has(path)) return;
    const text = readText(path) ?? "";
    this.#texts.set(path, text);
    for (const line of text.split("\n")) {
      const start = line.trim().slice(0, COMPARED_CHARS);
      if (start.length < MIN_CHARS || !/[\p{L}\d]/u.test(start)) continue;
      this.#fileByLine.set(start, path);
      this.#openings.add(start.slice(0, MIN_CHARS_ANYWHERE));
    }
  }

  /** The file that has `line` as one of its lines. */
  fileWithLine(line: string): string | undefined {
    return this.#fileByLine.get(line.trim().slice(0, COMPARED_CHARS));
  }

  /** The file that has one of its lines somewhere in `line`. */
  fileQuotedIn(line: string): string | undefined {
    if (this.#fileByLine.size === 0) return undefined;
    for (let at = 0; at + MIN_CHARS_ANYWHERE <= line.length; at++) {
      if (!this.#openings.has(line.slice(at, at + MIN_CHARS_ANYWHERE))) continue;
      for (let length = MIN_CHARS_ANYWHERE; length <= COMPARED_CHARS; length++) {
        const file = this.#fileByLine.get(line.slice(at, at + length));
        if (file) return file;
      }
    }
    return this.fileWithLine(line) ?? this.fileWithLine(line.replace(GUTTER, ""));
  }

  /** Whether a line that names the file at `path` also has a piece of it: a quotation, or a long word. */
  hasPieceOf(path: string, line: string): boolean {
    const pieces = [...quotationsIn(line).filter((it) => it.length >= MIN_CHARS), ...(line.match(/[\w-]{8,}/g) ?? [])];
    return pieces.some((it) => !path.includes(it) && this.#texts.get(path)?.includes(it));
  }
}

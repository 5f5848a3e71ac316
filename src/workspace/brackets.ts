/**
 * Finds brackets, tags, strings and comments in text. Half-typed code is only an error to a parser, and many languages
 * have no grammar; this needs none, and still knows what is open.
 */
import type { Language } from "./languages/language.ts";
import { escapeRegExp, lineEnd } from "./text.ts";

export interface Region {
  /** Regular expressions and here-documents count as strings. */
  kind: "bracket" | "tag" | "string" | "comment";
  /** The offset of its opener. */
  open: number;
  /** The offset of its closer, or where the scan abandoned it as unclosed. Infinite if it is open at the text's end. */
  close: number;
  /** What closes it, or would. Empty for a line comment. */
  closer: string;
  isClosed: boolean;
}

export interface BracketScan {
  /** In the order in which they open. */
  regions: Region[];
  /** The closers that match no opener, each with the number of regions that were open around it. */
  strays: { at: number; depth: number }[];
}

/**
 * A language's delimiters, or only a list of quotes. With no `kind` the scan is strict: it knows only brackets, strings
 * and escapes, and a closer matches the innermost opener or none.
 */
export type Delimiters = Pick<Language, "quotes"> &
  Partial<Pick<Language, "id" | "kind" | "lineComment" | "blockComment">>;

const CLOSER_OF: Record<string, string | undefined> = { "(": ")", "[": "]", "{": "}" };
/**
 * How many enclosing regions a closer searches for its opener. The limit keeps the scan linear despite stray closers.
 */
const MAX_GIVEN_UP = 40;

const TAG = String.raw`<\/(?:[A-Za-z][\w.:-]*)?>|\/>|<(?:[A-Za-z][\w.:-]*|(?=>))`;
const REGEX = String.raw`\/(?<=(?:[(,=:[!&|?;~]|=>|return|^)[ \t]{0,40}\/)(?![\s*/>])(?:\\.|\[(?:\\.|[^\]\\\n]){0,200}\]|[^/[\\\n]){1,400}\/`;
/** Outside the shell, `<<` with a space or a lower-case name after it is an operator. */
const HERE_DOCUMENT = String.raw`<<(?<![\w)<]<<)[<~-]?['"]?(?<label>[A-Z][A-Z_\d]+)['"]?(?=.*\n)`;
const SHELL_HERE_DOCUMENT = String.raw`<<(?<!<<<)-? ?['"\\]?(?<label>[A-Za-z_]\w*)\b['"]?(?! ?\)\))(?=.*\n)`;
/** Rust's `r#"…"#` and C++'s `R"(…)"`, and Lua's `[[…]]`. */
const RAW_STRING = String.raw`\bb?r(?<hashes>#+)"|\bR"(?<mark>\w*)\(`;
const LONG_BRACKET = String.raw`\[(?<level>=*)\[`;
/** In a string: an escape, an interpolation, a brace, a quote or a line end. */
const IN_STRING = /\\.|\$[({]|#\{|\{\{?|["'`\n]/gs;

const patterns = new WeakMap<Delimiters, RegExp>();

function patternOf(delimiters: Delimiters): RegExp {
  const known = patterns.get(delimiters);
  if (known) return known;
  const { id, kind, blockComment, lineComment, quotes } = delimiters;
  const hasLongBrackets = blockComment?.[1] === "]]";
  // A quote inside a word opens nothing (`don't`), unless the word is a string prefix such as `f` or `rb`.
  const quoteOf = (quote: string): string =>
    kind && quote === "'" ? String.raw`'(?<=(?:^|\W|\b[rbfuLRBFUNE]{1,2})')` : escapeRegExp(quote);
  const alternatives = [
    blockComment && escapeRegExp(blockComment[0]),
    blockComment && !hasLongBrackets && escapeRegExp(blockComment[1]),
    // `a#b` and `https://` start no comment.
    lineComment && `(?<!${lineComment === "#" ? "\\S" : ":"})${escapeRegExp(lineComment)}`,
    kind && TAG,
    kind === "code" && `${REGEX}|${RAW_STRING}`,
    kind && kind !== "prose" && (id === "shellscript" ? SHELL_HERE_DOCUMENT : HERE_DOCUMENT),
    hasLongBrackets && LONG_BRACKET,
    ...quotes.map(quoteOf),
    kind === "code" && String.raw`'\\?.'`,
    String.raw`\\.|[()[\]{}]`,
  ];
  const pattern = new RegExp(alternatives.filter(Boolean).join("|"), "gm");
  patterns.set(delimiters, pattern);
  return pattern;
}

/** A string in plain quotes ends with its line, unless it opens at or after the offset `multilineFrom`. */
export function scanBrackets(text: string, delimiters: Delimiters, multilineFrom = Infinity): BracketScan {
  return new Scanner(text, delimiters, multilineFrom).scan();
}

/** The regions that hold the gap before `offset`, outermost first. */
export function regionsAround(regions: Region[], offset: number): Region[] {
  return regions.filter((region) => region.open < offset && offset <= region.close);
}

class Scanner {
  readonly #regions: Region[] = [];
  readonly #strays: BracketScan["strays"] = [];
  readonly #open: Region[] = [];
  readonly #closingTags: Set<string>;
  #at = 0;

  constructor(
    private readonly text: string,
    private readonly delimiters: Delimiters,
    private readonly multilineFrom: number,
  ) {
    this.#closingTags = new Set(delimiters.kind && text.match(/<\/[\w.:-]*>/g));
  }

  scan(): BracketScan {
    const inCode = patternOf(this.delimiters);
    for (;;) {
      const innermost = this.#open.at(-1);
      const pattern = innermost?.kind === "string" ? IN_STRING : inCode;
      pattern.lastIndex = this.#at;
      const match = pattern.exec(this.text);
      if (!match) break;
      this.#at = pattern.lastIndex;
      if (innermost?.kind === "string") this.#readInString(innermost, match[0], match.index);
      else this.#readInCode(match);
    }
    // A tag that is never closed is a void element, a type argument or a comparison.
    const isReal = (it: Region): boolean => it.kind !== "tag" || it.isClosed || this.#closingTags.has(it.closer);
    return { regions: this.#regions.filter(isReal), strays: this.#strays };
  }

  #readInCode({ 0: token, index, groups }: RegExpExecArray): void {
    const { blockComment, lineComment, quotes } = this.delimiters;
    const { label, hashes, mark, level } = groups ?? {};
    const closer = CLOSER_OF[token];
    if (closer) this.#push("bracket", index, closer);
    else if (")]}".includes(token) || token.startsWith("</") || token === blockComment?.[1]) this.#close(token, index);
    else if (quotes.includes(token)) this.#push("string", index, token);
    else if (token === blockComment?.[0]) this.#skipTo("comment", index, blockComment[1]);
    else if (token === lineComment) this.#skipTo("comment", index, "", lineEnd(this.text, index));
    else if (label) this.#skipTo("string", index, label, this.#endOfHereDocument(label));
    else if (hashes) this.#skipTo("string", index, `"${hashes}`);
    else if (mark !== undefined) this.#skipTo("string", index, `)${mark}"`);
    else if (level !== undefined) this.#skipTo("string", index, `]${level}]`);
    else if (token === "/>") this.#open.at(-1)?.kind === "tag" && this.#pop(this.#open.length - 1, index, token);
    else if (token.startsWith("/")) this.#skipTo("string", index, "/", this.#at - 1);
    else if (token.startsWith("<") && this.#closingTags.size > 0) this.#push("tag", index, `</${token.slice(1)}>`);
  }

  #readInString({ open, closer }: Region, token: string, index: number): void {
    const { text } = this;
    const { kind } = this.delimiters;
    if (text.startsWith(closer, index)) {
      this.#at = index + closer.length;
      // A doubled quote stands for one, as in `'Joe''s'`.
      if (kind && closer.length === 1 && text[this.#at] === closer) this.#at++;
      else this.#pop(this.#open.length - 1, index, closer);
    } else if (token === "\n") {
      if (closer.length === 1 && closer !== "`" && open < this.multilineFrom) this.#pop(this.#open.length - 1, index);
    } else if (kind && /^[$#]?[({]$/.test(token)) {
      const interpolates =
        token === "{" ? /(?:\b[fF]r?|\$)$/.test(text.slice(Math.max(0, open - 3), open)) : closer !== "'";
      // In `"${"` the brace is text. It opens an interpolation only if that closes on its line, is unfinished, or is in
      // a template string.
      const end = lineEnd(text, index);
      const inner = token.endsWith("(") ? ")" : "}";
      const closes =
        end === text.length || (closer === "`" && token === "${") || text.slice(index, end).includes(inner);
      if (interpolates && closes) this.#push("bracket", this.#at - 1, inner);
    }
  }

  #push(kind: Region["kind"], open: number, closer: string): void {
    const region = { kind, open, close: Infinity, closer, isClosed: false };
    this.#regions.push(region);
    this.#open.push(region);
  }

  /**
   * Ends the open region at `depth`, and marks those inside it as unclosed. Without `closer`, that one is unclosed too.
   */
  #pop(depth: number, at: number, closer?: string): void {
    const ended = this.#open.splice(depth);
    for (const region of ended) region.close = at;
    if (ended[0] && closer !== undefined) Object.assign(ended[0], { closer, isClosed: true });
  }

  #close(closer: string, at: number): void {
    const open = this.#open;
    const outermost = Math.max(0, open.length - (this.delimiters.kind ? MAX_GIVEN_UP : 1));
    let depth = open.length - 1;
    while (depth >= outermost && open[depth]?.closer !== closer) depth--;
    if (depth >= outermost) this.#pop(depth, at, closer);
    else this.#strays.push({ at, depth: open.length });
  }

  /** Records a region in which nothing nests. */
  #skipTo(kind: Region["kind"], open: number, closer: string, close = this.text.indexOf(closer, this.#at)): void {
    const isClosed = close >= 0 && close < this.text.length;
    this.#regions.push({ kind, open, close: isClosed ? close : Infinity, closer, isClosed });
    this.#at = isClosed ? close + closer.length : this.text.length;
  }

  #endOfHereDocument(label: string): number {
    const lastLine = new RegExp(`\\n[ \\t]*${label}(?!\\w| \\w)`, "g");
    lastLine.lastIndex = this.#at;
    return lastLine.test(this.text) ? lastLine.lastIndex - label.length : -1;
  }
}

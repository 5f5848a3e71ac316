/** Reads string literals and unquoted values, in the forms that most languages share. */
import type { SecretRange } from "./lines.ts";
import { type RequiredShape, stricter } from "./names.ts";
import { isSecretValue } from "./values.ts";

export interface Literal {
  /** The offset of `value` in the whole text. */
  start: number;
  /** Without its quotes. */
  value: string;
  /** The offset after its closing quote. */
  end: number;
}

/** An opening quote with its prefix (`r#"`, `b'`, `@"`), or the escaped quote of JSON inside a string. */
const OPENING_QUOTE = /(?:[bBrRuUfLN@$]{1,2}#?)?("""|'''|\\"|["'`])/y;
const CONTENTS: Record<string, RegExp> = {
  '"': /(?:[^"\\\r\n]|\\.){0,8000}/y,
  "'": /(?:[^'\\\r\n]|\\.|(?<=\w)''(?=\w)){0,8000}/y,
  "`": /[^`\r\n]{0,8000}/y,
  '\\"': /(?:[^"\\\r\n]|\\[^"\r\n]){0,8000}/y,
};

/** Runs a sticky pattern at `offset`. */
export function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

/** The string literal that opens at `offset`. One that is still being typed ends with its line. */
export function quotedAt(text: string, offset: number): Literal | undefined {
  const [opening, quote = ""] = matchAt(OPENING_QUOTE, text, offset) ?? [];
  const contents = CONTENTS[quote] ?? CONTENTS[quote.charAt(0)];
  if (!opening || !contents) return undefined;
  const start = offset + opening.length;
  const value = matchAt(contents, text, start)?.[0] ?? "";
  const end = start + value.length;
  return { start, value, end: text.startsWith(quote, end) ? end + quote.length : end };
}

/** The unquoted value that the sticky `pattern` finds at `offset`. */
export function unquotedAt(pattern: RegExp, text: string, offset: number): Literal {
  const value = matchAt(pattern, text, offset)?.[0].trimEnd() ?? "";
  return { start: offset, value, end: offset + value.length };
}

/** A configuration value: the rest of the line, up to a comment. */
export const REST_OF_LINE = /(?:\S|[ \t](?![#;])){0,8000}/y;

export const WORD = /[^\s"'`]{0,8000}/y;

export function endsLine(text: string, offset: number): boolean {
  return matchAt(/[ \t]{0,60}(?:\r?\n|$)/y, text, offset) !== null;
}

/** Where the end of `left`, the start of a line, lies: in a string (its quote), in a comment, or in neither. */
export function enclosingOf(left: string): string | undefined {
  if (/^\s*(?:\*|--|;) /.test(left)) return "comment";
  let quote: string | undefined;
  // An apostrophe in a word, or in a Rust lifetime, opens no string.
  for (const { 0: mark, index } of left.matchAll(/\\.|["'`]|(?<!\S)(?:\/[/*]|# |-- |<!--)/g)) {
    if (mark === quote) quote = undefined;
    else if (quote || mark.startsWith("\\")) continue;
    else if (mark.length > 1) return "comment";
    else if (mark !== "'" || !/(?:\w\w|[^\Wbfru]|[&<])$/.test(left.slice(Math.max(0, index - 2), index))) quote = mark;
  }
  return quote;
}

/** The word before the credentials in an `Authorization` header. */
export const AUTHORIZATION_SCHEME =
  /(?:Bearer|Basic|Token|Bot|Api-?Key|Key|OAuth|SSWS|Digest|JWT|Negotiate) (?=[\w+/=.~-]{8})/iy;
/** A whole value that is a variable with a default: `${NAME:-default}`, or `{{ name | default('…') }}`. */
const WITH_DEFAULT = /^\$\{[\w.]+(?::[-=]?|-)(?![?+])([^}]*)\}?$|^\{\{[^|]*\| ?default[ (]\\?["']([^"'\\]*)/d;

/** The secret in `literal`, if it holds one of that shape. A scheme or a variable around the secret stays visible. */
export function secretIn(
  { start, value }: Omit<Literal, "end">,
  shape: RequiredShape,
  nameWords?: string[],
): SecretRange[] {
  const scheme = matchAt(AUTHORIZATION_SCHEME, value, 0)?.[0] ?? "";
  if (scheme && isSecretValue(value.slice(scheme.length), stricter(shape)))
    return [[start + scheme.length, start + value.length]];
  const defaults = WITH_DEFAULT.exec(value)?.indices;
  const [from, to] = defaults?.[1] ?? defaults?.[2] ?? [0, value.length];
  return isSecretValue(value.slice(from, to), shape, nameWords) ? [[start + from, start + to]] : [];
}

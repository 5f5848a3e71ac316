import type { Language } from "../../workspace/languages/language.ts";
import { escapeRegExp, lineEnd } from "../../workspace/text.ts";

/** A bracket pair, a string or a comment. Offsets are those of its opener and closer. */
export interface Span {
  kind: "bracket" | "string" | "comment";
  open: number;
  /** Where it stops: at its closer, or where it was given up. Infinite while it is open. */
  close: number;
  /** Set only if the closer was really written. */
  closer?: string;
}

const CLOSER_OF: Record<string, string> = { "(": ")", "[": "]", "{": "}" };
const openerPatterns = new WeakMap<Language, RegExp>();

function openersOf(language: Language): RegExp {
  const { blockComment, lineComment, quotes } = language;
  const known = openerPatterns.get(language);
  if (known) return known;
  const patterns = [
    blockComment && escapeRegExp(blockComment[0]),
    lineComment === "#" ? "(?<!\\S)#" : lineComment && escapeRegExp(lineComment),
    // An apostrophe inside a word opens nothing, unless the word is a string prefix such as `f` or `rb`.
    ...quotes.map((quote) => (quote === "'" ? "(?<=^|\\W|\\b[rbfuLRBFU]{1,2})'" : escapeRegExp(quote))),
    "'\\\\?.'",
    "\\\\.",
    "[()[\\]{}]",
  ];
  const pattern = new RegExp(patterns.filter(Boolean).join("|"), "g");
  openerPatterns.set(language, pattern);
  return pattern;
}

/**
 * The spans of `text`, in the order in which they open. A reply is nearly always unfinished code, in any language,
 * which a parser can only call an error; this needs no grammar and still knows what is open.
 */
export function spansOf(text: string, language: Language): Span[] {
  const spans: Span[] = [];
  const brackets: Span[] = [];
  const openers = openersOf(language);
  openers.lastIndex = 0;
  for (let match = openers.exec(text); match; match = openers.exec(text)) {
    const { 0: token, index } = match;
    if (token in CLOSER_OF) {
      const span: Span = { kind: "bracket", open: index, close: Number.POSITIVE_INFINITY };
      spans.push(span);
      brackets.push(span);
    } else if (")]}".includes(token)) {
      const depth = brackets.findLastIndex((it) => CLOSER_OF[text.charAt(it.open)] === token);
      const [matched, ...abandoned] = depth < 0 ? [] : brackets.splice(depth);
      for (const span of abandoned) span.close = index;
      if (matched) Object.assign(matched, { close: index, closer: token });
    } else {
      const span = literalAt(text, index, token, language);
      if (!span) continue;
      spans.push(span);
      openers.lastIndex = Math.min(text.length, span.close + (span.closer?.length ?? 0));
    }
  }
  return spans;
}

function literalAt(text: string, open: number, token: string, language: Language): Span | undefined {
  const from = open + token.length;
  const orOpen = (at: number): number => (at < 0 || at >= text.length ? Number.POSITIVE_INFINITY : at);
  if (token === language.blockComment?.[0]) {
    const close = text.indexOf(language.blockComment[1], from);
    return { kind: "comment", open, close: orOpen(close), closer: close < 0 ? undefined : language.blockComment[1] };
  }
  if (token === language.lineComment) return { kind: "comment", open, close: orOpen(lineEnd(text, from)) };
  if (!language.quotes.includes(token)) return undefined;
  const limit = token.length > 1 || token === "`" ? text.length : lineEnd(text, from);
  for (let at = from; at < limit; at += text[at] === "\\" ? 2 : 1) {
    if (text.startsWith(token, at)) return { kind: "string", open, close: at, closer: token };
  }
  return { kind: "string", open, close: orOpen(limit) };
}

/** The spans that hold the gap before `offset`, outermost first. */
export function spansAround(spans: Span[], offset: number): Span[] {
  return spans.filter((span) => span.open < offset && offset <= span.close);
}

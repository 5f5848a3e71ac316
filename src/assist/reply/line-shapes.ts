import type { Language } from "../../workspace/languages/language.ts";

// What a single trimmed line looks like. The patterns know punctuation and programming keywords, never a phrase.

/** Models often use another language's comment syntax, so all the common ones count. */
const COMMENT_OPENER = /^(?:\{?\/\*+|\/\/+|<!--|<%#|\{#|(?:#+|--+|;+|%+|\*|\(\*|\{-|['"!]|REM)(?=\s|\.\.\.|…|$)|\*\/$)/;
const COMMENT_CLOSER = /(?:\*\/\}?|-->|#\}|%>|\*\)|-\})$/;
const ELLIPSIS = String.raw`(?:\.\.\.+|\. \. \.|[…⋯⋮]+)`;
/** A spread (`...rest`) and a sentence that trails off (`Loading...`) are not elisions. */
const LEADING_ELLIPSIS = new RegExp(String.raw`^[(\[<*_"' ]*${ELLIPSIS}(?![\w$({\[.])`);
const LONE_ELLIPSIS = new RegExp(String.raw`[\s{(\[,:>"']${ELLIPSIS}(?![\w$({\[.])`);
const ANY_ELLIPSIS = new RegExp(ELLIPSIS);
const BRACKETED_WORDS = /^[*_]*[([<（【*_][\p{L}\p{N} ,.'’-]+[)\]>）】*_][*_]*$/u;
const CONTROL =
  /^(?:if|else|elif|elsif|elseif|unless|for|foreach|while|until|loop|repeat|do|switch|match|case|when|default|try|catch|except|finally|begin|rescue|with|return|yield|throw|raise|await|defer|go)\b(?! ?=)/;
/** Patterns look at no more of a line than this, which bounds their cost on minified code. */
const MAX_SHAPE_CHARS = 300;

/** A comment's words without its delimiters. Undefined if the line is not a comment. */
export function commentIn(line: string, { kind, lineComment }: Language): string | undefined {
  const own = lineComment && line.startsWith(lineComment) && !/^#[[!]/.test(line) ? lineComment : undefined;
  const opener = kind === "prose" ? /^<!--/.exec(line)?.[0] : (COMMENT_OPENER.exec(line)?.[0] ?? own);
  return opener && line.slice(opener.length).replace(COMMENT_CLOSER, "").trim();
}

export function opensBlockComment(line: string): boolean {
  return /^(?:\{?\/\*|<!--|\(\*|\{-)/.test(line) && !COMMENT_CLOSER.test(line);
}

export function startsWithEllipsis(line: string, comment: string | undefined): boolean {
  if (comment !== undefined) return comment.slice(0, 4).search(ANY_ELLIPSIS) >= 0;
  // Python's prompt also starts lines with three dots, and follows them with code.
  const start = line.slice(0, MAX_SHAPE_CHARS);
  return LEADING_ELLIPSIS.test(start) && !/=|\w[([]|^\.\.\. [\])(]+,?$/.test(start.replace(/#.*|\/\/.*/, ""));
}

export function hasEllipsis(comment: string): boolean {
  return ANY_ELLIPSIS.test(comment);
}

/** Words in brackets or emphasis, which is how a remark is written where there is no comment syntax. */
export function isAside(line: string): boolean {
  return line.length <= MAX_SHAPE_CHARS && BRACKETED_WORDS.test(line);
}

/** Code with a stub for a body: `f() { ... }`, a comment alone in brackets, or `pass # remark`. */
export function hasStubBody(line: string): boolean {
  const start = line.slice(0, MAX_SHAPE_CHARS);
  return (
    LONE_ELLIPSIS.test(start) || /[{([,>] ?(?:\/\*|<!--)|(?:^\w+;?|: ?\w*|[{[] ?[}\]][;,]?) (?:#|\/\/|--) /.test(start)
  );
}

export function isControlFlow(line: string): boolean {
  return CONTROL.test(line);
}

/** A decorator, an attribute or a documentation comment, which belongs to the definition below it. */
export function isAnnotation(line: string): boolean {
  return /^(?:@\w|#\[|\/\*\*|\/\/\/)/.test(line);
}

/** A function or class, even one that fits on this line. */
export function declaresDefinition(line: string): boolean {
  return /^(?:\w+ ){0,3}(?:function|def|fn|func|class) \w|^(?:\w+ ){1,2}\w+ = (?:async )?(?:\([^)]{0,200}\)|\w+) =>/.test(
    line,
  );
}

/** A line that does nothing: a lone keyword such as `pass`, or a lone string. */
export function isFiller(line: string): boolean {
  return /^\w+;?$|^(["']).*\1;?$/.test(line);
}

/** Three or more words with no punctuation, which few statements are. */
export function isBareWords(line: string): boolean {
  return /^\p{L}+(?: \p{L}+){2,40}\.?$/u.test(line) && !isControlFlow(line) && !/^(?:import|from) /.test(line);
}

export function opensFunction(line: string): boolean {
  const start = line.slice(0, MAX_SHAPE_CHARS);
  return (
    /\(|=>|^def /.test(start) && !/\b(?:class|struct|interface|object|record|enum|TABLE) |^\w+ \($|^[<{]/.test(start)
  );
}

/** The name that a line defines or assigns: the last one before its first bracket, colon or equals sign. */
export function nameIn(line: string): string | undefined {
  if (isControlFlow(line)) return undefined;
  const start = line.slice(0, MAX_SHAPE_CHARS).replace(/^func \([^)]*\)|^pub\(\w+\)/, "");
  const end = start.search(/[(={<]|:(?![:\p{L}])/u);
  return end > 0
    ? start
        .slice(0, end)
        .match(/[\p{L}_$][\p{L}\p{N}_$.:-]*/gu)
        ?.at(-1)
    : undefined;
}

export function wordsIn(text: string): string[] {
  return text.match(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]|[\p{L}\p{N}_]+/gu) ?? [];
}

/** How many items two lists share, counting repeats. */
export function countShared(a: string[], b: string[]): number {
  const left = countsOf(a);
  return b.filter((item) => {
    const count = left.get(item) ?? 0;
    left.set(item, count - 1);
    return count > 0;
  }).length;
}

/** Dice's coefficient: 0 for lists that share nothing, 1 for the same items in any order. */
export function similarity(a: string[], b: string[]): number {
  return (2 * countShared(a, b)) / Math.max(1, a.length + b.length);
}

export function countsOf(items: string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return counts;
}

/** Opening brackets minus closing ones. Those in strings count too, so use it only to compare two texts. */
export function bracketBalance(text: string): number {
  return (text.match(/[([{]/g)?.length ?? 0) - (text.match(/[)\]}]/g)?.length ?? 0);
}

/** Expressions as chains of names: `cart.find(id)?.price` is `cart`, `find`, `price`. Read from text, parsed or not. */
import { type Delimiters, type Region, scanBrackets } from "../../workspace/brackets.ts";
import type { Language } from "../../workspace/languages/language.ts";
import { escapeRegExp } from "../../workspace/text.ts";
import { LETTER } from "./words.ts";

const ACCESS = String.raw`(?:[?!&]?\.(?!\.)|::|->|:(?=\w+\s*[("{]))`;
const NAME = new RegExp(`(?<![${LETTER}\\d])#?[${LETTER}][${LETTER}\\d]*`, "g");
const NEXT_NAME = new RegExp(`[?!]?\\s*${ACCESS}\\s*(#?[${LETTER}][${LETTER}\\d]*)`, "y");
const GROUP_START = /(?:\?\.|!|(?:::)?<[^()\n]{1,80}>)?[([]/y;
const ACCESS_AT_END = /(?:\s*[?!&]?(?<!\.)\.\s*|::|(?<! )->)$/;
const NAME_AT_END = new RegExp(`#?[${LETTER}\\d]*$`);

export interface Chain {
  names: string[];
  from: number;
  to: number;
}

const noiseOf = new WeakMap<Language, RegExp>();

/** Blanks out comments and one-line strings, and keeps every offset. */
export function codeOnly(text: string, language: Language): string {
  if (!noiseOf.has(language)) {
    const { lineComment, blockComment, quotes } = language;
    const long = [...(blockComment ? [blockComment] : []), ...quotes.filter((it) => it[1]).map((it) => [it, it])];
    const patterns = [
      ...long.map(([open = "", close = ""]) => `(?<=^|\\s)${escapeRegExp(open)}(?!\\n\\n)[^]*?${escapeRegExp(close)}`),
      ...quotes.filter((it) => !it[1]).map((it) => String.raw`${it}(?:\\.|[^\\\n${it}])*${it}`),
      ...(lineComment ? [`${escapeRegExp(lineComment)}.*`] : []),
    ];
    noiseOf.set(language, new RegExp(patterns.join("|"), "g"));
  }
  return text.replace(noiseOf.get(language) as RegExp, (it) => " ".repeat(it.length));
}

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

const BRACKETS_ONLY: Delimiters = { quotes: [] };
/** The last scan is cached, because one request asks many times about the same code. */
let lastScan = { code: "", brackets: [] as Region[] };

/** The offset of the innermost bracket that is still open at `offset`, or -1. */
export function openerBefore(code: string, offset: number): number {
  if (lastScan.code !== code) lastScan = { code, brackets: scanBrackets(code, BRACKETS_ONLY).regions };
  return lastScan.brackets.findLast((it) => it.open < offset && offset <= it.close)?.open ?? -1;
}

/** Every chain in `code`, including those in a call's arguments, in the order that they start. */
export function chainsIn(code: string): Chain[] {
  const chains: Chain[] = [];
  const taken = new Set<number>();
  const closerOf = new Map(scanBrackets(code, BRACKETS_ONLY).regions.map((it) => [it.open, it.close]));
  for (const { 0: first, index: from } of code.matchAll(NAME)) {
    let to = from + first.length;
    if (taken.has(to)) continue;
    const names = [first];
    for (;;) {
      const group = matchAt(GROUP_START, code, to);
      const next = group ? undefined : matchAt(NEXT_NAME, code, to);
      if (group) {
        const start = to;
        to = Math.min(code.length, (closerOf.get(to + group[0].length - 1) ?? Infinity) + 1);
        // A computed key, as in `list[Symbol.iterator]`, may be the name of a member.
        if (/^\[[\w$.]+\]$/.test(code.slice(start, to))) names.push(code.slice(start, to));
      } else if (next?.[1]) {
        to += next[0].length;
        names.push(next[1]);
        taken.add(to);
      } else break;
    }
    chains.push({ names, from, to });
  }
  return chains;
}

/** The name, or the start of one, that ends at `offset`. */
export function nameBefore(code: string, offset: number): string {
  return NAME_AT_END.exec(code.slice(Math.max(0, offset - 80), offset))?.[0] ?? "";
}

/** The length of the member access, such as `.` or `->`, that ends at `offset`. */
export function accessBefore(code: string, offset: number): number {
  return ACCESS_AT_END.exec(code.slice(Math.max(0, offset - 60), offset))?.[0].length ?? 0;
}

/** The text of the chain that ends at `offset`. */
export function expressionBefore(code: string, offset: number): string {
  let from = offset;
  for (;;) {
    const generic = /(?<=\w)<[\w, .[\]]*>$/.exec(code.slice(Math.max(0, from - 60), from))?.[0];
    const opener = /[)\]]/.test(code.charAt(from - 1)) ? openerBefore(code, from - 1) : -1;
    const length = generic?.length ?? (nameBefore(code, from).length || accessBefore(code, from));
    if (opener >= 0) from = opener;
    else if (length > 0) from -= length;
    else if (code[from - 1] === "!" && from < offset) from--;
    else return code.slice(from, offset);
  }
}

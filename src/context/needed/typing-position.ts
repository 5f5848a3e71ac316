import { type Region, scanBrackets } from "../../workspace/brackets.ts";
import type { Language } from "../../workspace/languages/language.ts";
import { lineStart } from "../../workspace/text.ts";
import { accessBefore, nameBefore } from "../imports/chains.ts";

/** What the characters just before the cursor say, with nothing parsed or resolved. */
export interface TypingPosition {
  /** The letters of the name at the cursor. It may have none yet. */
  typed: string;
  /** Whether the name follows `.`, `->` or the like. */
  isMember: boolean;
  /** The offset of the call's `(`, if that is the innermost open bracket. */
  callOpener: number | undefined;
}

/** In a longer file, the scan for strings and comments starts at a declaration within this many characters. */
const MAX_SCANNED = 12_000;
const DECLARATION_LINE = /^[ \t]*(?:def|class|func|fun|fn|function|export|pub|public|private|static) /m;
/** The name after one of these keywords is a new one. */
const DECLARES = /\b(?:def|class|func|fun|fn|function|interface|let|var|val|local)\s+$/;
const KEYWORD_BEFORE_BRACKET = /^(?:if|for|foreach|while|switch|catch|return|function|func|when|using)$/;

/** Reads typing positions. The text above the cursor's line is scanned once, however many keys are typed on it. */
export class TypingPositionReader {
  #last: { above: string; language: Language; scanFrom: number } | undefined;

  /** Undefined in a comment, a string, a number, or the name of a new declaration. */
  at(text: string, offset: number, language: Language): TypingPosition | undefined {
    const typed = nameBefore(text, offset);
    const start = offset - typed.length;
    if (/^\d/.test(typed) || declaresAt(text, start)) return undefined;
    const from = Math.max(this.#scanStart(text, lineStart(text, offset), language), offset - MAX_SCANNED);
    const innermost = openRegions(text.slice(from, offset), language).at(-1);
    if (innermost && innermost.kind !== "bracket") return undefined;
    const isMember = accessBefore(text, start) > 0 || (language.id === "lua" && text[start - 1] === ":");
    const opener = innermost?.closer === ")" ? from + innermost.open : undefined;
    return { typed, isMember, callOpener: opener !== undefined && opensCall(text, opener) ? opener : undefined };
  }

  /** The start of the line that opens the string, comment or parenthesis around `line`, or else `line` itself. */
  #scanStart(text: string, line: number, language: Language): number {
    const above = text.slice(0, line);
    if (this.#last?.above === above && this.#last.language === language) return this.#last.scanFrom;
    const earliest = line - MAX_SCANNED;
    const declaration = earliest > 0 ? above.slice(earliest).search(DECLARATION_LINE) : 0;
    const from = earliest > 0 ? lineStart(text, earliest + Math.max(0, declaration)) : 0;
    const open = openRegions(above.slice(from), language);
    const outer = open.find((it) => it.kind !== "bracket") ?? (open.at(-1)?.closer === ")" ? open.at(-1) : undefined);
    this.#last = { above, language, scanFrom: outer ? lineStart(text, from + outer.open) : line };
    return this.#last.scanFrom;
  }
}

/** The brackets, strings and comments that are open at the end of `code`, outermost first. */
function openRegions(code: string, language: Language): Region[] {
  return scanBrackets(code, language).regions.filter((it) => it.close === Infinity && it.kind !== "tag");
}

function declaresAt(text: string, offset: number): boolean {
  return DECLARES.test(text.slice(Math.max(lineStart(text, offset), offset - 20), offset));
}

function opensCall(text: string, opener: number): boolean {
  const callee = nameBefore(text, opener);
  if (!callee) return /[>!]/.test(text.charAt(opener - 1));
  return !KEYWORD_BEFORE_BRACKET.test(callee) && !declaresAt(text, opener - callee.length);
}

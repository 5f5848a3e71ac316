import type { Language } from "../../workspace/languages/language.ts";
import { isBlank } from "../../workspace/text.ts";
import { commentIn, countShared, similarity, wordsIn } from "./line-shapes.ts";

// Distinguishes a model's remarks from a file's content, by their form and by what they share with the original.

const MAX_SENTENCE_CHARS = 400;
const STARTS_AS_CODE = /^[\w$.]+(?:[([]| ?[-+*/|:]?=)|^[\w-]+\.\w|^[<{[("'@$./#]/;
const ENDS_AS_CODE = /[;{}([,\\=>]$/;
const ENDS_AS_SENTENCE = /[\p{L}\p{M}\p{N})][.!?]$|[。！？।؟：]$/u;
/** A capitalised word, or one in a script without capitals. SQL's and Docker's keywords are all capitals. */
const STARTS_AS_SENTENCE = /^[^\p{L}\p{N}]{0,4}(?:\p{Lu}(?!\p{Lu})|\p{Lo}|OK\b)/u;
const PLAIN_WORDS = /^[\p{L}\p{M}\p{N}\p{Extended_Pictographic}\s,'’*/—-]+[.!?:]?$/u;

/** Whether the text is sentences rather than code, as a selection inside a comment or a string may be. */
export function isProse(text: string, language: Language): boolean {
  const lines = trimmedLines(text);
  return lines.length > 0 && lines.every((it) => commentIn(it, language) === undefined && isSentence(it));
}

/** Whether a reply without fences starts or ends with something that is not code. */
export function hasRemarks(reply: string, original: string, language: Language): boolean {
  const known = trimmedLines(original);
  const [knownLines, knownStarts] = [new Set(known), new Set(known.map(firstWordOf))];
  const lines = trimmedLines(/^\s*["“]/.test(original) ? reply : reply.trim().replace(/^["“]([^"\n]+)["”]$/, "$1"));
  // Bare words may be a shell command or a remark such as "done". They count as code only if the original has such
  // lines.
  const isBare = original !== "" && lines.every((it) => PLAIN_WORDS.test(it) && !knownStarts.has(firstWordOf(it)));
  const isRemark = (line = ""): boolean =>
    !knownLines.has(line) &&
    commentIn(line, language) === undefined &&
    (isSentence(line) || (original !== "" && !knownStarts.has(firstWordOf(line)) && hasRunOfWords(line)));
  return isBare || isRemark(lines[0]) || isRemark(lines.at(-1));
}

/** Whether unfenced text is a version of a prose original: it has its lines, most of its words, or its layout. */
export function isVersionOf(reply: string, original: string): boolean {
  const [before, after] = [trimmedLines(original), trimmedLines(reply)];
  const [first = ""] = after;
  const isIntroduced = /[:：]$/.test(first) && !/[:：]$/.test(before[0] ?? "");
  const startsAboveTitle = /^#+ /.test(before[0] ?? "") && /^\p{L}/u.test(first) && after.includes(before[0] ?? "");
  if (isIntroduced || startsAboveTitle) return false;
  const layoutOf = (lines: string[]): string => lines.map((it) => /^(?:#+ |```|[-*>|] )?/.exec(it)?.[0]).join("\n");
  const hasSameLayout = (before.length > 2 || /\S/.test(layoutOf(before))) && layoutOf(before) === layoutOf(after);
  const lettersOf = (text: string): string[] => wordsIn(text.toLowerCase()).flatMap((it) => it.match(/.{1,3}/gu) ?? []);
  return (
    hasSameLayout || countKeptLines(reply, original) > 0 || similarity(lettersOf(reply), lettersOf(original)) >= 0.5
  );
}

/** How many of the original's lines with words in them the text has, fences aside. */
export function countKeptLines(text: string, original: string): number {
  const worded = trimmedLines(original).filter((it) => /[\p{L}\p{N}]/u.test(it) && !it.startsWith("```"));
  return countShared(worded, trimmedLines(text));
}

function isSentence(line: string): boolean {
  const text = withoutQuotes(line);
  if (STARTS_AS_CODE.test(text) || ENDS_AS_CODE.test(text) || /^[\w-]+: \S+$/.test(text)) return false;
  if (/^\p{Lo}[^=]*\p{Lo}$/u.test(text)) return true;
  if (ENDS_AS_SENTENCE.test(text) && (STARTS_AS_SENTENCE.test(text) || PLAIN_WORDS.test(text))) return true;
  return STARTS_AS_SENTENCE.test(text) && PLAIN_WORDS.test(text) && (wordsIn(text).length > 2 || text.endsWith(":"));
}

function hasRunOfWords(line: string): boolean {
  const text = withoutQuotes(line);
  return (
    !STARTS_AS_CODE.test(text) && !ENDS_AS_CODE.test(text) && /(?:^| )(?:[\p{Ll}\p{Lo}'’]+,? ){3}\p{L}/u.test(text)
  );
}

/** Quoted code and strings count as one word. Of a long line, only the two ends are looked at. */
function withoutQuotes(line: string): string {
  const half = MAX_SENTENCE_CHARS / 2;
  const ends = line.length > MAX_SENTENCE_CHARS ? line.slice(0, half) + line.slice(-half) : line;
  return ends.replace(/`[^`]*`|(?<= )"[^"]*"/g, "X");
}

function firstWordOf(line: string): string {
  return /^\S{0,40}?[\p{L}\p{N}_]+/u.exec(line)?.[0] ?? line;
}

function trimmedLines(text: string): string[] {
  return text.split("\n").flatMap((it) => (isBlank(it) ? [] : it.trim()));
}

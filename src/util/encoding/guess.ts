import { isUtf8 } from "node:buffer";
import { codePageLibraries, nonAsciiWords, toText, UTF_8 } from "./codec.ts";

// chardet is made for pages of prose, and source code often has only a few words outside ASCII. So spelling first
// rules out the encodings in which those words are nonsense, and chardet chooses among the rest.

export interface Guess {
  encoding: string;
  /** Set when the guess is unsure: the other encodings that fit. Empty if no known encoding fits. */
  alternatives?: string[];
}

/** Whether a word is well formed in one language. `bytes` is the same word, with one character for each byte. */
type Spelling = (word: string, bytes: string) => boolean;

const MAX_SAMPLE_WORDS = 200;
const MAX_WORD_BYTES = 400;
/** The share of words that must be well formed, and how far an encoding may trail the best one and still compete. */
const FIT = { least: 0.8, behind: 0.05 };
/** chardet settles a tie with this confidence out of 100, this ratio to the runner-up's, and this many words. */
const DECISIVE = { confidence: 20, ratio: 2, words: 4 };

const UNUSUAL_SYMBOL = /[^\p{ASCII}\p{L}\p{M}“”‘’„«»–—…•€£¥§©®™°±×÷·¿¡²³½№´\u00A0،؛؟]/u;
const SYMBOL_IN_WORD = /\p{L}[^\p{ASCII}\p{L}\p{M}’´–—…·×\u00A0]\p{L}/u;
const CAPITAL_IN_WORD = /\p{Ll}(?!\p{ASCII})\p{Lu}/u;

/** `pattern` matches a run of letters that is not all ASCII. */
function alphabetic(pattern: RegExp): Spelling {
  return (word) =>
    ![UNUSUAL_SYMBOL, SYMBOL_IN_WORD, CAPITAL_IN_WORD].some((it) => it.test(word)) &&
    nonAsciiWords(word.replace(/\\[nrt]|[^\p{L}\p{M}]/gu, " ")).every((letters) => pattern.test(letters));
}

/** One spelling for each language, given as its accented letters. A word of several letters needs a plain one too. */
function latin(alphabets: string): Spelling[] {
  return alphabets.split(" ").map((it) => alphabetic(new RegExp(`^(?=.$|.*[a-z])[a-zµ${it}]+$`, "iu")));
}

/** `common` matches the bytes of a frequently used character: the first level of the national standard. */
function doubleByte(common: RegExp): Spelling[] {
  const allCommon = new RegExp(`^(?:\\p{ASCII}|${common.source})+$`, "u");
  // A lone character that touches a Latin letter is an accent or a quote that was misread.
  return [(word, bytes) => allCommon.test(bytes) && (/\P{ASCII}{2}/u.test(word) || !/[a-z]/i.test(word))];
}

const CENTRAL_EUROPEAN = latin("ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíľňóôšťúýž áéíóöőúüű čćđšž ăâîşţ äöüß");
const CYRILLIC = [alphabetic(/^(?![ъыь].)[а-яёєіїґў]+$/iu), alphabetic(/^[а-ик-шђјљњћџѓќѕ]+$/iu)];

/**
 * The spelling rules of each encoding. The most common encoding comes first, and wins a tie that chardet can't settle.
 */
const SPELLINGS: Record<string, Spelling[]> = {
  "Windows-1252": latin("àâçéèêëîïôùûüœ äöüßé áéíñóúüºª áàâãçéêíóôõúºª àèéìíòóùúçïü æøåéóòô åäöéšž áðéíóúýþæö éëïèóöü"),
  Shift_JIS: doubleByte(/[\x81-\x83\x88-\x98][@-\xfc]/),
  GBK: doubleByte(/[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]/),
  "Windows-1251": CYRILLIC,
  "Windows-1250": CENTRAL_EUROPEAN,
  "EUC-KR": doubleByte(/[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]/),
  Big5: doubleByte(/[\xa1-\xc6][@-~\xa1-\xfe]/),
  "EUC-JP": doubleByte(/[\xa1-\xa5\xb0-\xcf][\xa1-\xfe]/),
  "ISO-8859-2": CENTRAL_EUROPEAN,
  "Windows-1254": latin("çğıİöşüâî"),
  "Windows-1257": latin("ąčęėįšųūž āčēģīķļņšūž äöõüšž"),
  "KOI8-U": CYRILLIC,
  CP866: CYRILLIC,
  "Windows-1253": [alphabetic(/^(?!.*ς.)(?!.*[άέήίόύώ].*[άέήίόύώ])\p{Script=Greek}+$/u)],
  "Windows-1255": [alphabetic(/^(?!.*[ךםןףץ].)[א-ת]+$/u)],
  "Windows-1256": [alphabetic(/^\p{Script_Extensions=Arabic}+$/u)],
  "Windows-874": [alphabetic(/^(?=\p{L})\p{Script=Thai}+$/u)],
};

/** Encodings that chardet scores as one, because their common letters have the same bytes. */
const SCORED_AS: Record<string, string> = {
  gb18030: "gbk",
  "iso-8859-1": "windows-1252",
  "iso-8859-2": "windows-1250",
  "iso-8859-7": "windows-1253",
  "iso-8859-8": "windows-1255",
  "iso-8859-9": "windows-1254",
  "koi8-r": "koi8-u",
};

/** The encoding of text that is not valid UTF-8, and does not declare one. */
export function guessEncoding(bytes: Buffer): Guess {
  const words = [...new Set(nonAsciiWords(bytes.toString("latin1")))]
    .filter((word) => word.length <= MAX_WORD_BYTES)
    .slice(0, MAX_SAMPLE_WORDS);
  const utf8Words = words.filter((word) => isUtf8(Buffer.from(word, "latin1")));
  if (2 * utf8Words.length >= words.length) return { encoding: UTF_8, alternatives: [] };

  const sample = Buffer.from(` ${words.join(" ")} `, "latin1");
  const decodings = decodingsOf(sample, words);
  const bestFit = Math.max(...decodings.map((it) => it.fit));
  const fitting = decodings.filter(({ fit }) => fit >= bestFit - FIT.behind);
  const matches = fitting.length > 1 && words.length >= DECISIVE.words ? codePageLibraries().analyse(sample) : [];
  const confidenceOf = ({ encoding }: Decoding): number =>
    matches.find((it) => familyOf(it.name) === familyOf(encoding))?.confidence ?? 0;
  const [first = 0, second = 0] = fitting.map(confidenceOf).sort((a, b) => b - a);
  const isDecided = first >= DECISIVE.confidence && first >= DECISIVE.ratio * second;
  const [encoding = "ISO-8859-1", ...alternatives] = fitting
    .filter((it) => !isDecided || confidenceOf(it) === first)
    .map((it) => it.encoding);
  if (bestFit < FIT.least || toText(bytes, encoding).includes("\uFFFD")) return { encoding, alternatives: [] };
  return alternatives.length > 0 ? { encoding, alternatives } : { encoding };
}

interface Decoding {
  encoding: string;
  /** The share of words that are well formed, in the language that suits them best. */
  fit: number;
}

/** The distinct ways to decode `sample`. Of the encodings that give the same text, only the most common is kept. */
function decodingsOf(sample: Buffer, words: string[]): Decoding[] {
  const byText = new Map<string, Decoding>();
  for (const [encoding, spellings] of Object.entries(SPELLINGS)) {
    const text = toText(sample, encoding);
    if (/[\u0080-\u009F\uFFFD]/.test(text) || hasOnlyStrayLetters(text)) continue;
    const decoded = text.slice(1, -1).split(" ");
    const counts = spellings.map((isWellFormed) => decoded.filter((it, i) => isWellFormed(it, words[i] ?? "")).length);
    const fit = Math.max(...counts) / words.length;
    if (fit > (byText.get(text)?.fit ?? -1)) byText.set(text, { encoding, fit });
  }
  return [...byText.values()];
}

/** One letter of another alphabet, with no neighbour anywhere in the file, is an accented Latin letter misread. */
function hasOnlyStrayLetters(text: string): boolean {
  return (
    /[\p{Script=Cyrillic}\p{Script=Greek}\p{Script=Hebrew}\p{Script=Arabic}\p{Script=Thai}]/u.test(text) &&
    !/\P{ASCII}{2}/u.test(text)
  );
}

function familyOf(encoding: string): string {
  return SCORED_AS[encoding.toLowerCase()] ?? encoding.toLowerCase();
}

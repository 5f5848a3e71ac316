/** Finds the names that suggest a secret, and says how strongly. */
import { detached } from "../../text.ts";

/**
 * What a value must look like to count as a secret, from the least evidence to the most:
 * - `any`: anything but a label, a path, a reference or the like
 * - `mixed`: one word that mixes letters with digits or symbols
 * - `token`: one word with several digits, or random characters
 * - `random`: a long run of random characters
 */
export type RequiredShape = "any" | "mixed" | "token" | "random";

export interface SecretName {
  /** With its qualifiers and dashes: `spring.datasource.password`, `--api-key`. */
  text: string;
  start: number;
  end: number;
  /** The words of its last dotted part, in lower case. */
  words: string[];
  shape: RequiredShape;
  /** Whether it names an action such as `login`, whose arguments may be secrets but whose value is not. */
  isAction: boolean;
}

export interface NameInLine {
  name: SecretName;
  /** The line before the name. */
  left: string;
  /** Whether the name is a string of its own, as a JSON key is. */
  isQuoted: boolean;
  /** The quote of a longer string that holds the name, or "comment". */
  enclosing: string | undefined;
}

const MAX_NAME_CHARS = 80;
const STEM =
  /pass|pw|_pat\b|bearer|secret|token|key|auth|cred|salt|pepper|sig|cookie|psk|login|connect|hmac|pdo|mysqli|client|(?:create|add)_?(?:super)?user/gi;
const IS_NAME_CHARACTER = Array.from({ length: 128 }, (_, code) => /[\w.-]/.test(String.fromCharCode(code)));

const PASSWORD =
  /(?:password|passwd|passphrase|passcode|secret|secretkey|requirepass)$|^(?:pass|pwd?|psk|bindpw|rootpw|masterauth|(?:db|store|key|ssh|smtp|admin|user|root)(?:pass|pwd?))$/;
const TOKEN =
  /(?:token|passwords|secrets|credentials?|(?:api|access|private|auth|app|license)keys?)$|^(?:tokens|auth|authorization|bearer|pat|creds?|salt|pepper)$/;
const KEY = /(?<!pub|public|site|cache)keys?$|^(?:sig|signature|cookie)$/;
const ACTION =
  /(?:login|authenticate|connect|connection|client|^sign|signin|hmac|pdo|mysqli|(?:create|add)(?:super)?user)$/;
/** Words before `key` that make it a credential, and words that make it none. */
const SECRET_KEY = /^(?:api|access|private|signing|encryption|auth|license|account|master|app|client|jwt|session)$/;
const PUBLIC_KEY = /^(?:public|pub|publishable|site|cache|primary|foreign|partition|row|sort|idempotency|gpg|host)$/;
/** Last words that don't change what a name means: `DB_PASSWORD_PROD` is a password. */
const QUALIFIER =
  /^(?:\d+|prod|production|staging|dev|live|test|local|default|value|confirm|confirmation|again|plain|raw|str|string|base|b)$/;
/** Last words that name an attribute of a secret, as in `secretName`. */
const ATTRIBUTE = /^(?:name|label|id|ref|field|type|class|url|path|file|hasher|encoder|algorithm|version)$/;
/** Words that make a name describe something about a password, such as a page or a message. */
const ABOUT_PASSWORD =
  /^(?:forgot|reset|change|update|edit|set|show|hide|toggle|enter|invalid|wrong|incorrect|missing|empty|bad|has|is|use|no|requires?|gen|generate|check|hash|verify|validate|repeat|save|copy|lost|recover|weak|strong|param|column|field|route|page|icon|title|existing|label|error|msg|first|second|render|fastcgi|uwsgi)$/;

export function wordsOf(text: string): string[] {
  return (text.match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+/g) ?? []).map((word) => word.toLowerCase());
}

/** The last word says what a name holds: `db_password` is a password, and `password_label` is a label. */
function shapeFor(allWords: string[]): RequiredShape | undefined {
  const words = allWords.slice(0, allWords.findLastIndex((word) => !QUALIFIER.test(word)) + 1);
  const [last = "", previous = ""] = words.toReversed();
  if (previous === "key" && words.at(-3) === "public") return undefined;
  if (PASSWORD.test(last) || (last === "key" && previous === "secret"))
    return words.some((word) => ABOUT_PASSWORD.test(word)) ? "mixed" : "any";
  if (TOKEN.test(last) || (KEY.test(last) && SECRET_KEY.test(previous))) return "token";
  if (!ATTRIBUTE.test(last) && words.some((word) => word.length > 4 && PASSWORD.test(word))) return "token";
  if (KEY.test(last)) return PUBLIC_KEY.test(previous) ? undefined : "random";
  if (words.some((word) => PUBLIC_KEY.test(word))) return undefined;
  return words.some((word) => word === "key" || TOKEN.test(word) || PASSWORD.test(word)) ? "random" : undefined;
}

/** The shape to ask for where the syntax ties a value to the name only loosely, as in `setPassword("…")`. */
export function stricter(shape: RequiredShape): RequiredShape {
  return shape === "any" ? "mixed" : shape;
}

type NameMeaning = Pick<SecretName, "words" | "shape" | "isAction">;

/** A cache, because the same few names are judged again on every key. */
const meanings = new Map<string, NameMeaning | undefined>();
const MAX_CACHED_NAMES = 2000;

function meaningOf(name: string): NameMeaning | undefined {
  if (meanings.has(name)) return meanings.get(name);
  const copy = detached(name);
  const parts = copy.split(".").map(wordsOf);
  const ownWords = parts.at(-1) ?? [];
  // In `api.key` and `password.prod`, the last part means little without the one before it.
  const words = ownWords.every((word) => word === "key" || QUALIFIER.test(word)) ? parts.slice(-2).flat() : ownWords;
  const isAction = ACTION.test(words.join(""));
  const shape = isAction ? "mixed" : (shapeFor(words) ?? (shapeFor(parts.flat()) && "random"));
  if (meanings.size >= MAX_CACHED_NAMES) meanings.clear();
  meanings.set(copy, shape && { words, shape, isAction });
  return meanings.get(copy);
}

/** Every name that suggests a secret and ends between `from` and `to`, and perhaps a few just outside. */
export function* secretNames(text: string, from: number, to: number): Generator<SecretName> {
  const base = Math.max(0, from - MAX_NAME_CHARS);
  let done = 0;
  for (const { index } of text.slice(base, to).matchAll(STEM)) {
    let [start, end] = [base + index, base + index];
    if (start < done) continue;
    while (end - start <= MAX_NAME_CHARS && IS_NAME_CHARACTER[text.charCodeAt(end)]) end++;
    while (end - start <= MAX_NAME_CHARS && IS_NAME_CHARACTER[text.charCodeAt(start - 1)]) start--;
    if (end - start > MAX_NAME_CHARS) continue;
    done = end;
    const name = text.slice(start, end);
    const meaning = meaningOf(name);
    if (meaning) yield { text: name, start, end, ...meaning };
  }
}

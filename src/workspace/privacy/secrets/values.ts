/** Judges a value by its shape: is it a secret, or a label, a path or a reference to one? */
import { type RequiredShape, wordsOf } from "./names.ts";

/** A longer value is judged by its start. */
const MAX_JUDGED_CHARS = 200;

/** `${x}`, `{{ x }}`, `#{x}`, `{x}`, `$(x)`, `<%= x %>`, `<x>`, `%s`, `%X%`, `$X`, and a mask. */
const INTERPOLATION =
  /\$?\{\{.*?(?:\}\}|$)|\{%.*|[$#%]\{.*?(?:\}|$)|\{[\w.:[\]'"() -]*\}|^\$+\([a-z].*|[%\\]\([\w .:/$"'-]*(?:\)s?|$)|\$\(\w+\)|<[%?].*|^<[^>]*(?:>|$)|^%[sdvq]$|^%[\w():]+%$|^@[\w.]+@$|\$[A-Z_][A-Z\d_]{2,}\b|^\$(?:[a-z_][A-Za-z_.:>-]*|\d)?$|^\[[A-Za-z_ -]+\]$|__MASKED\w*/g;
const KEYWORD =
  /^(?:true|false|yes|no|on|off|null|none|nil|undefined|empty|str|string|text|number|int|integer|bool|boolean|object|function|any|bytes|required|optional|nullable|hashed|hidden|inherit|include|omit|redacted|latest|workspace:.|x{3,}|utf-?8|base64(?:url)?|(?:(?:hmac)?sha|hs|rs|md)-?\d+|b?s?crypt|argon2\w*)[!?]?$/i;
const FILL_ME_IN = /^(?:your|insert|enter|replace)(?:[ _-]|$)|[ _-]here$/i;
const LOCATION =
  /^(?:[a-z][\w+.:-]*:\/\/|arn:|(?:~|\.{1,2})?\/[\w.:{}/?=&-]*$|[A-Z]:\\)|^[\w./-]+\.(?:[a-z]{2,5}|sqlite3)$|^[\w.+-]+@[a-z\d-]+(?:\.[a-z]{2,10})+$|^[a-z][a-zA-Z_-]+(?:\/[a-z][a-zA-Z_-]+)+\/?$/;
const VERSION = /^(?:[~^]|[<>=]=? ?|v|workspace:|npm:\S+@)?\d+\.(?:[\dx*]+\b\.?){1,2}(?:[-+ ].*)?$|^[~^]\d+$/;
/** A regular expression, or a form's validation rules such as `required|min:8`. */
const PATTERN = /^\^.*\$$|\(\?[=:!]|\[(?:a-z|A-Z|0-9)|^[a-z_]+(?::[\w,]+)?(?:\|[a-z_]+(?::[\w,]+)?)+$/;
const COMMON_WORD = /\b(?:is|are|be|must|the|your|not|no|to|of|or|and|for|at|can|too)\b/;
/** The word "password" in the languages that write it in ASCII letters. */
const TRANSLATED_LABEL =
  /^password[:*]?$|\b(?:passwort|kennwort|wachtwoord|senha|palavra-passe|contrasenya|contrasinal|clave|salasana|parol[ae]?|parool|heslo|geslo|lozinka|passord|adgangskode|kodeord|sandi|pasahitza)\b/i;

/** Whether little of `value` is made of pronounceable words, as in a generated key but not in an identifier. */
export function looksRandom(value: string): boolean {
  const pieces = value.match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+/g) ?? [];
  const length = pieces.join("").length;
  const hasLowerCase = /[a-z]/.test(value);
  const isWord = (piece: string): boolean =>
    /^(?=.*[aeiouy])[a-z]{3,20}$/i.test(piece) && !/[^aeiouy]{5}/i.test(piece) && /[a-z]/.test(piece) === hasLowerCase;
  const wordShare = pieces.filter(isWord).join("").length / length;
  const changesOften = length >= 20 && pieces.length > length / 3;
  return length >= 8 && /[a-z]/i.test(value) && (wordShare < 0.6 || changesOften);
}

/** Whether `value` is text for a person: a sentence, or a label in any language. */
function isMessage(written: string): boolean {
  const value = written.replace(/\\u([\da-f]{4})/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
  if (TRANSLATED_LABEL.test(value) && !/\d/.test(value)) return true;
  if (/(?!\p{ASCII})\p{L}/u.test(value) && (!/\d/.test(value) || /\s|\p{Lo}/u.test(value))) return true;
  if (!/\S\s+\S/.test(value) || /[a-z]\d+[a-z]/i.test(value)) return false;
  return /^\p{Lu}.*\s(?:\p{Ll}|API)|[.?!:…]\s*$/u.test(value) || COMMON_WORD.test(value);
}

/** Whether `value` only repeats its name, as an action type, a field's id or a translation key does. */
function echoesName(value: string, nameWords: string[]): boolean {
  const isNumber = (word: string): boolean => /\d/.test(word);
  // `Password1` is a weak password, but beside a field called `password1`, `password2` is the next field.
  if (/\d\d|[@$!]/.test(value) || (/\d/.test(value) && !nameWords.some(isNumber) && !/[/.]/.test(value))) return false;
  const own = wordsOf(value).filter((word) => !isNumber(word));
  const lastNamed = nameWords.findLast((word) => !isNumber(word));
  if (!own.some((word) => word === lastNamed || /^passwords?$/.test(word))) return false;
  const isKeyOrPhrase = /[\s.:/#[]|^[A-Z_]+$|^(?:new|old|current|confirm|user|input|id)[A-Z_-]/.test(value);
  return isKeyOrPhrase || own.every((word) => nameWords.includes(word));
}

function isHarmless(value: string, nameWords: string[]): boolean {
  if (!/[\p{L}\d]/u.test(value) || KEYWORD.test(value) || VERSION.test(value) || PATTERN.test(value)) return true;
  const fixedPart = value.replace(INTERPOLATION, " ");
  if (fixedPart !== value) return !fixedPart.split(" ").some((part) => part.length >= 12 && looksRandom(part));
  // Base64 may start with a slash too, but a path has no long random part.
  if (LOCATION.test(value)) return !(/^\/[\w/]{20,}=*$/.test(value) && looksRandom(value));
  return FILL_ME_IN.test(value) || isMessage(value) || echoesName(value, nameWords);
}

function hasShape(value: string, shape: RequiredShape): boolean {
  if (shape === "any") return true;
  if (/\s/.test(value) || !/[a-z]/i.test(value)) return false;
  if (shape === "random")
    return /^[\w+/=:.~-]{16,}$/.test(value) && /[a-z\d]{7}|-\w{4}-/i.test(value) && looksRandom(value);
  if (shape === "token")
    return value.length >= 8 && (/\d{3}|\d\D+\d+\D+\d/.test(value) || (value.length >= 12 && looksRandom(value)));
  // A region or a resource, such as `eu-west-1`, has a digit too.
  return (
    value.length >= 6 && !/^[a-z]+(?:-[a-z]+)+-\d$/.test(value) && (/\d|\w[!@#$%^&*]/.test(value) || looksRandom(value))
  );
}

/** Whether `value`, found under a name made of `nameWords`, is a secret. */
export function isSecretValue(value: string, shape: RequiredShape, nameWords: string[] = []): boolean {
  const judged = value.slice(0, MAX_JUDGED_CHARS);
  return hasShape(judged, shape) && !isHarmless(judged, nameWords);
}

/** Judges an unquoted value. It is a literal in configuration, a string or a comment, but an expression in code. */
import type { Language } from "../../languages/language.ts";
import { contentOf, type SecretRange } from "./lines.ts";
import { endsLine, type Literal, matchAt, REST_OF_LINE, secretIn, unquotedAt, WORD } from "./literals.ts";
import { type NameInLine, stricter } from "./names.ts";

/** A value in a URL's query, a connection string or a command line. */
const FIELD = /(?:[^\s"'`;&\\<]|&(?![\w;]{1,40}=|&)){0,8000}/y;
/** What may stand before a setting on a line of its own: a comment's mark, `export`, or the name's opening quote. */
const BEFORE_SETTING = /^(?:(?:#|\/\/|export) ?)?["']?$/;
/** A YAML anchor or string tag, which only labels the value after it. */
const ANCHOR = /(?:&[\w-]{1,60}|!!str) +(?=\S)/y;
/** A YAML alias, anchor or tag, or an opening bracket. */
const NO_SCALAR = /^(?:[*&][a-z_-]+$|![a-z!]+\s|[[{(])/i;
/** A call, an index, a generic type or a member: `read(file)`, `List<Token>`, `form.password`. */
const EXPRESSION =
  /^(?:await |new |[&*!$@])?[a-z_][\w:]*(?:(?:\??\.|->)[a-z_]\w*)*(?:[([<](?:.*[)\]>](?!\w)|["'`]|$)|(?:\??\.|->)[a-z_]+(?:[\s,;)}!]|$))/i;

/** The secret in the unquoted value at `offset`, which `operator` gives to a name. */
export function unquotedSecret(
  text: string,
  offset: number,
  operator: string,
  site: NameInLine,
  language: Language,
): SecretRange[] {
  const { name, left, enclosing } = site;
  const isOwnLine = BEFORE_SETTING.test(contentOf(left)) && (!enclosing || enclosing === "comment");
  const isSetting = isOwnLine && language.kind === "config";
  // A bare `=` is a shell's or a connection string's, where a space ends the value.
  const isTight = operator === "=";
  const extent = isTight ? (isOwnLine ? WORD : FIELD) : isSetting ? REST_OF_LINE : WORD;
  const literal = unquotedAt(extent, text, offset + (matchAt(ANCHOR, text, offset)?.[0].length ?? 0));
  const start = literal.value.slice(0, 200);
  const isYaml = language.id === "yaml";
  if (NO_SCALAR.test(start) || (!isYaml && EXPRESSION.test(start))) return [];

  const bare = literal.value.replace(/[,;)}\]]{1,4}$/, "");
  const endsLikeCode = bare !== literal.value;
  if (language.kind === "code" && !enclosing) {
    const isSecret = !endsLikeCode && isNoIdentifier(literal, isTight && /^[A-Z_]+$/.test(name.text));
    return isSecret ? secretIn(literal, stricter(name.shape), name.words) : [];
  }
  if (endsLikeCode)
    return secretIn(isSetting && isYaml ? literal : { ...literal, value: bare }, stricter(name.shape), name.words);
  const isCertain =
    bare.length >= 4 && (isSetting || isTight || ((isOwnLine || isYaml) && endsLine(text, literal.end)));
  return secretIn(literal, isCertain ? name.shape : stricter(name.shape), name.words);
}

/** In code, a multi-line string or comment can hold an unquoted secret, which shows by its digits. */
function isNoIdentifier({ value }: Literal, isShellVariable: boolean): boolean {
  if (!/^[\w+/=!@#-]{8,}$/.test(value)) return false;
  return isShellVariable
    ? /[a-z]/.test(value) && /\d/.test(value)
    : /\d[a-z]+\d+[a-z]+\d|\d{3}/i.test(value.slice(0, 200));
}

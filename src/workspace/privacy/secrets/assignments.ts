/** Finds the secrets that follow a name, by the syntax between the two. */
import type { Language } from "../../languages/language.ts";
import { argumentSecrets } from "./arguments.ts";
import { expressionSecrets } from "./expressions.ts";
import { leftOf, type SecretRange } from "./lines.ts";
import { AUTHORIZATION_SCHEME, enclosingOf, matchAt, quotedAt, secretIn, unquotedAt } from "./literals.ts";
import { type NameInLine, type SecretName, stricter } from "./names.ts";
import { unquotedSecret } from "./unquoted.ts";

/** What may close a name: the `"]` of `config["password"]`, or the `**` of Markdown. */
const NAME_END = /(\\?["'`])?(?:\]|\*\*)?/y;
/** A type between a name and its `=`, as TypeScript, Go, Visual Basic, C and C# write it. */
const TYPE = /(?:[?!]?: ?[\w&'.[\]<>|? ]{1,40}?| (?:As )?string|\[\w*\]| \{ get;[\w ;]{0,20}\})(?= = |=["'])/iy;
const OPERATOR = /[ \t]{0,60}(?:(?:[:?+]|\|\||\?\?)=|=>|[!=]==?|<-|=|:(?!:)(?:\*\*)?)[ \t]{0,60}/y;
/** The operator of `${NAME:-default}` in a shell or Compose, and of `${name:default}` in Spring. */
const DEFAULT_OPERATOR = /:[-=]?(?![?+])(?=[^}\n]{1,400}\})/y;
/** A line break before a string literal that fills the next line. */
const LINE_BREAK = /[(\\]?\r?\n[+-]?[ \t]{0,60}(?=[bru@]?(["'`])(?:(?!\1).){0,400}\1[,;)]*\r?(?:\n|$))/y;
/** A nested object on the name's own line, up to its value: `variable "token" { default = "…" }`. */
const INLINE_BLOCK = /:? ?\{ ?(?:"?type"? ?[=:] ?"?\w+"?,? )?"?(?:value|default(?:Value)?)"?(?= ?[=:])/y;

export function assignedSecrets(text: string, name: SecretName, language: Language): SecretRange[] {
  const [closer = "", closingQuote] = matchAt(NAME_END, text, name.end) ?? [];
  const offset = name.end + closer.length;
  if (text[offset] === "(") return expressionSecrets(text, offset, name, stricter(name.shape));
  if (name.isAction) return [];

  const left = leftOf(text, name.start);
  const beforeDefault = left.endsWith("${") && matchAt(DEFAULT_OPERATOR, text, offset)?.[0];
  if (beforeDefault) return secretIn(unquotedAt(/[^}]*/y, text, offset + beforeDefault.length), name.shape, name.words);

  const isQuoted = closingQuote !== undefined && /["'`][^\s"'`]*$/.test(left);
  const site = { name, left, isQuoted, enclosing: closingQuote ? undefined : enclosingOf(left) };
  const operatorStart =
    offset + ((matchAt(TYPE, text, offset) ?? matchAt(INLINE_BLOCK, text, offset))?.[0].length ?? 0);
  const operator = matchAt(OPERATOR, text, operatorStart)?.[0];
  if (!operator) return argumentSecrets(text, offset, site, language);

  // In `shown ? "password" : "text"` the colon assigns nothing, and Vue's `:password="value"` holds an expression.
  const isLoose = closingQuote ? /\? ?["'`]$/.test(left) : operator === "=" && /(?:\s[:@[]|v-model:)$/.test(left);
  if (isLoose) site.name = { ...name, shape: stricter(name.shape) };
  return valueSecrets(text, operatorStart + operator.length, operator, site, language);
}

/** The secrets in the value at `offset`, which `operator` gives to a name. */
function valueSecrets(
  text: string,
  offset: number,
  operator: string,
  site: NameInLine,
  language: Language,
): SecretRange[] {
  const { name, enclosing } = site;
  // In `input("Password: ")` the quote after the colon ends a string, and starts no value.
  if (text[offset] === enclosing && matchAt(/.(?:[\s),;+.\]}>]|$)/y, text, offset)) return [];
  const quoted = quotedAt(text, offset + (matchAt(LINE_BREAK, text, offset)?.[0].length ?? 0));
  if (quoted) {
    const isJoined = matchAt(/ ?[+.] ?["']/y, text, quoted.end);
    const rest = isJoined ? expressionSecrets(text, quoted.end, name, name.shape) : [];
    return [...secretIn(quoted, name.shape, name.words), ...rest];
  }

  const start = offset + (matchAt(AUTHORIZATION_SCHEME, text, offset)?.[0].length ?? 0);
  const unquoted = unquotedSecret(text, start, operator, site, language);
  const isInString = enclosing !== undefined && enclosing !== "comment";
  return unquoted.length > 0 || isInString ? unquoted : expressionSecrets(text, offset, name, name.shape);
}

/** Finds the secrets that follow their name with no operator: after a flag, in a directive, or as the next argument. */
import type { Language } from "../../languages/language.ts";
import { defaultSecret } from "./expressions.ts";
import { contentOf, type SecretRange } from "./lines.ts";
import { endsLine, matchAt, quotedAt, secretIn, unquotedAt, WORD } from "./literals.ts";
import { type NameInLine, stricter } from "./names.ts";

/** What may stand before the name in a directive, such as `requirepass value` or `ENV NAME value`. */
const DIRECTIVE = /^(?:(?:ENV|ARG|(?:\w+_)?set\w*(?: -\w+)?|\w+_param|machine .*|.* set) +(?:\S*:)?)?$/i;
/** A call that reads or sets the setting named in its first argument. */
const SETTING_CALL = /(?:env[\w.]*|define|config|\.(?:set|put|get)(?:Property|OrDefault|default)?)\(\s*["']$/i;
const NEXT_FLAG = /^-(?:-|[a-zA-Z-]{0,20}$)/;
/** The space after a name, or the step to the next item of a YAML list of arguments. */
const GAP = /[ \t]{1,60}(?:<<< )?|["']?\r?\n[+-]?[ \t]{0,60}- /y;

/** The secret that follows a name, which ends at `offset` with any quote and bracket of its own. */
export function argumentSecrets(text: string, offset: number, site: NameInLine, language: Language): SecretRange[] {
  const { name, left, isQuoted } = site;
  const isVariable = /(?:^|\.)[A-Z\d_]+$/.test(name.text);
  const byDefault = defaultSecret(text, offset, name, isVariable ? name.shape : stricter(name.shape));
  if (byDefault.length > 0) return byDefault;

  // At the very start of a line, one dash is a diff's sign.
  const isFlag = (left === "" ? /^--\w/ : /^--?\w/).test(name.text);
  const comma = matchAt(/, ?/y, text, offset)?.[0];
  if (comma) {
    const argument = (isQuoted || isVariable || left.endsWith(":")) && quotedAt(text, offset + comma.length);
    const isSetting = isFlag || ((isVariable || name.text.includes(".")) && SETTING_CALL.test(left));
    return argument ? secretIn(argument, isSetting ? name.shape : stricter(name.shape), name.words) : [];
  }
  const gap = matchAt(GAP, text, offset)?.[0];
  if (!gap || (!isFlag && (isQuoted || gap.includes("\n")))) return [];
  return nextWordSecret(text, offset + gap.length, site, isFlag, language);
}

function nextWordSecret(
  text: string,
  offset: number,
  site: NameInLine,
  isFlag: boolean,
  language: Language,
): SecretRange[] {
  const { name, left, enclosing } = site;
  const isProse = enclosing === "comment" || language.kind === "prose";
  const quoted = text[offset] !== enclosing && quotedAt(text, offset);
  if (quoted) {
    // A backtick after a name starts one of Go's struct tags, or code in a sentence.
    const isCertain = isFlag || !(isProse || text[offset] === "`");
    return secretIn(quoted, isCertain ? name.shape : stricter(name.shape), name.words);
  }
  const isDirective = language.kind === "config" && DIRECTIVE.test(contentOf(left));
  const word = unquotedAt(WORD, text, offset);
  if (NEXT_FLAG.test(word.value) || !(isFlag || isDirective)) return [];
  // A help text names a flag's value in capitals: `--password PASS`.
  const isCertain = !isProse && (isFlag ? !/^[A-Z_]+$/.test(word.value) : endsLine(text, word.end));
  const value = word.value.replace(/[;)]$/, "");
  return secretIn({ ...word, value }, isCertain ? name.shape : stricter(name.shape), name.words);
}

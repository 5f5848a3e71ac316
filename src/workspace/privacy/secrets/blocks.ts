/** Finds the secrets on the lines below a name: in a multi-line string, a list, or a nested block. */
import type { Language } from "../../languages/language.ts";
import { type IndentedLine, leftOf, linesBelow, parseLine, type SecretRange } from "./lines.ts";
import { enclosingOf, matchAt, quotedAt, REST_OF_LINE, secretIn, unquotedAt } from "./literals.ts";
import { type SecretName, stricter } from "./names.ts";

/** A block is read up to this many characters below its name. */
export const MAX_BLOCK_CHARS = 2000;

/** The rest of a line that opens a block. The groups are the ways to open a multi-line string. */
const OPENER =
  /["']?(?<section>\])?(?: {0,40}(?::(?: [\w[\]<>]{1,30} =)?|:?=|=>))? ?(?:(?<indented>[|>][-+\d]{0,2})|[rb]?(?<quote>"""|'''|`)\\?|<<[-~<]?["']?(?<tag>\w+)["']?|[{[(])?[ \t]{0,60}(?:(?:#|\/\/) .{0,200})?\r?\n/y;
const CHILD_KEY = /^["']?([\w.-]+)["']? *(?:=>|=(?!=|$)|:(?= |$)) */;
/** Keys that hold their parent's value, as in Terraform's `variable "db_password" { default = "…" }`. */
const OWN_VALUE = /^(?:value|default|default_?value|plain_?text|secret_(?:string|data))$/i;

export function blockSecrets(text: string, name: SecretName, language: Language): SecretRange[] {
  const opener = name.isAction ? null : matchAt(OPENER, text, name.end);
  if (!opener) return [];
  const { section, indented, quote, tag } = opener.groups ?? {};
  const left = leftOf(text, name.start);
  const isSection = section !== undefined && /^\[$/.test(left);
  if (!isSection && !/[:={[(]/.test(opener[0])) return [];

  // In a string that ends with "password=", the quote closes it.
  if (quote && enclosingOf(left) === quote.charAt(0)) return [];

  const closer = quote ?? tag;
  const isBraced = opener[0].trimEnd().endsWith("{");
  const { indent } = parseLine(left);
  const found: SecretRange[] = [];
  for (const line of linesBelow(text, name.end, MAX_BLOCK_CHARS)) {
    // Braces need no indent. Nor does a YAML list, but its dash counts as indent here.
    const isOutside = line.indent <= indent && !(isBraced && CHILD_KEY.test(line.content));
    const hasEnded = isSection ? line.content.startsWith("[") : !closer && isOutside;
    if (hasEnded) break;
    if (!closer && !indented) {
      found.push(...childSecrets(text, line, name, language));
      continue;
    }
    const [value = "", rest] = closer ? line.content.split(closer, 2) : [line.content];
    // A line with a key or a key's header is judged by itself, as it would be outside the string.
    if (!CHILD_KEY.test(value) && !/^-{3,}[A-Z]|<</.test(value))
      found.push(...secretIn({ start: line.start, value }, name.shape, name.words));
    if (rest !== undefined || /<<[-~<]?["']?\w+["']?$/.test(value)) break;
  }
  return found;
}

/** The secret on one line of a nested block. Under a key of its own, only a random value counts. */
function childSecrets(text: string, line: IndentedLine, parent: SecretName, language: Language): SecretRange[] {
  const [keyText = "", key] = CHILD_KEY.exec(line.content) ?? [];
  const start = line.start + keyText.length;
  const literal =
    quotedAt(text, start) ?? (language.kind === "code" ? undefined : unquotedAt(REST_OF_LINE, text, start));
  if (!literal || (key && /(?:id|name|ref|url|uri|path|version)$/i.test(key))) return [];
  const isPasswordList = parent.words.at(-1) === "passwords";
  const shape =
    key && OWN_VALUE.test(key) ? parent.shape : isPasswordList ? "mixed" : key ? "random" : stricter(parent.shape);
  const isExpression = literal.start === start && /[(;,]$|\(.*\)/.test(literal.value.slice(0, 200));
  return isExpression ? [] : secretIn(literal, shape, parent.words);
}

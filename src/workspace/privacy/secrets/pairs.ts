/** Finds the secrets whose name is itself a value or a tag: `name: DB_PASSWORD` beside `value: …`, and XML. */
import type { Language } from "../../languages/language.ts";
import { leftOf, linesBelow, type SecretRange } from "./lines.ts";
import { matchAt, quotedAt, REST_OF_LINE, secretIn, unquotedAt } from "./literals.ts";
import { type SecretName, stricter } from "./names.ts";

const MAX_ENTRY_CHARS = 300;

/** What stands before the name in a pair: `name: `, `"key": "`, `key="`, `<key>`. A prefix such as `Smtp:` may follow. */
const NAME_FIELD = /(?:name|key|variable|Include)(?:["']? {0,20}(?:=>|[:=]) {0,20}["']?|>)(?:[\w./-]{0,40}[:/]){0,4}$/i;
const VALUE_FIELD =
  /(?<![\w@.-]|[\s"]:|v-bind:)(?:default_?|Parameter|string_?|param-)?(?:value|default|content)(?:["']? {0,20}(?:=>|[:=]) {0,20}|>)|<string>/gi;
/** Where one pair ends and another starts: a brace, a tag's end, a list's dash, a blank line or another name. */
const BOUNDARY =
  /(?<![${])\{(?!\{)|\}[ \t]*[,\]\n]|\/>|<(?!\/?(?:[\w-]*value|string|key|[\w-]*name)>)|[\s:+]- (?=\S)|\n\s*\n(?![ \t]+value:)|(?<![\w-])(?:Parameter)?(?:name|key)(?:["']? *[:=]|>)(?<!\/\w+>)/gi;
/** An XML element's text, after the rest of its opening tag. */
const BEFORE_TEXT = /["']?(?: [^<>\n]{0,100})?(?<!\/)>\s{0,60}(?:<!\[CDATA\[)?/y;
const ELEMENT_TEXT = /[^<\]\r\n]{1,8000}(?=\s{0,60}(?:<\/|\]\]>|$))/y;

export function pairedSecrets(text: string, name: SecretName, language: Language): SecretRange[] {
  if (name.isAction || !/[\s"'<>,}]/.test(text[name.end] ?? "\n")) return [];
  const left = leftOf(text, name.start).slice(-120);
  const isTag = /<(?:\w+:)?$/.test(left);
  const field = isTag ? undefined : NAME_FIELD.exec(left);
  if (!isTag && !field) return [];

  const opening = matchAt(BEFORE_TEXT, text, name.end);
  const inElement = opening
    ? secretIn(unquotedAt(ELEMENT_TEXT, text, name.end + opening[0].length), name.shape, name.words)
    : [];
  const after = text.slice(name.end, name.end + MAX_ENTRY_CHARS);
  const following = valuesIn(text, name.end, after.split(BOUNDARY, 1)[0] ?? "", name, language);
  if (following || !field) return [...inElement, ...(following ?? [])];

  // The value may come first, unless the name starts its list item.
  const fieldStart = name.start - field[0].length;
  const before =
    text
      .slice(Math.max(0, fieldStart - MAX_ENTRY_CHARS), fieldStart)
      .split(BOUNDARY)
      .at(-1) ?? "";
  const preceding = /- $/.test(before) ? [] : valuesIn(text, fieldStart - before.length, before, name, language);
  return [...inElement, ...(preceding ?? [])];
}

/** The secrets in the value fields of `entry`, which starts at `offset`. A diff has two. Undefined if it has none. */
function valuesIn(
  text: string,
  offset: number,
  entry: string,
  name: SecretName,
  language: Language,
): SecretRange[] | undefined {
  const fields = [...entry.matchAll(VALUE_FIELD)].filter(({ index }) => entry[index - 1] !== "/");
  if (fields.length === 0) return undefined;
  return fields.flatMap(({ 0: field, index }) => {
    const start = offset + index + field.length;
    if (field.endsWith(">") && !field.endsWith("=>"))
      return secretIn(unquotedAt(ELEMENT_TEXT, text, start), name.shape, name.words);
    const quoted = quotedAt(text, start);
    if (quoted) return secretIn(quoted, name.shape, name.words);
    if (language.kind === "code") return [];
    const { value } = unquotedAt(REST_OF_LINE, text, start);
    if (/^[|>][-+]?$/.test(value)) {
      const [line] = linesBelow(text, start, MAX_ENTRY_CHARS);
      return line ? secretIn({ start: line.start, value: line.content }, name.shape, name.words) : [];
    }
    const inBraces = /^[^\s{},]+(?=,| ?\})/.exec(value)?.[0];
    return secretIn({ start, value: inBraces ?? value }, inBraces ? stricter(name.shape) : name.shape, name.words);
  });
}

/** Finds the values of a Kubernetes Secret, which are secret whatever their keys are called. */
import {
  type IndentedLine,
  leftOf,
  linesAbove,
  linesBelow,
  occurrences,
  parseLine,
  type SecretRange,
} from "./lines.ts";
import { quotedAt, REST_OF_LINE, unquotedAt } from "./literals.ts";

/** A manifest is read up to this many characters on each side of its `kind`. */
const MAX_MANIFEST_CHARS = 16_000;
const KEY = /^["']?([\w.-]+)["']?:(?: +|$)/;
const INLINE_VALUE = /[{,] ?["']?[\w.-]+["']?: ?["']?([\w+/][^\s"',}]*)/dg;

/** The secrets of every manifest that may reach into `from`–`to`. */
export function* kubernetesSecrets(text: string, from: number, to: number): Generator<SecretRange> {
  for (const offset of occurrences(text, "Secret", from - MAX_MANIFEST_CHARS, to + MAX_MANIFEST_CHARS)) {
    if (!/kind"?: ["']?Secret\b/.test(text.slice(Math.max(0, offset - 8), offset + 7))) continue;
    const kind = parseLine(leftOf(text, offset));
    const above = kind.startsItem ? [] : manifestLines(linesAbove(text, offset, MAX_MANIFEST_CHARS), kind, true);
    const below = manifestLines(linesBelow(text, offset, MAX_MANIFEST_CHARS), kind, false);
    yield* dataValues(text, above.reverse(), kind.indent);
    yield* dataValues(text, below, kind.indent);
  }
}

/** Takes `lines` up to the edge of the manifest that `kind` is a field of. */
function manifestLines(lines: Iterable<IndentedLine>, kind: IndentedLine, upwards: boolean): IndentedLine[] {
  const taken: IndentedLine[] = [];
  for (const line of lines) {
    if (/^(?:#|\{\{)/.test(line.content)) continue;
    const startsManifest = line.indent === kind.indent && line.startsItem;
    if (line.indent < kind.indent || /^(?:--+$|"?kind"?: .?Secret)/.test(line.content)) break;
    if (line.indent === kind.indent && /^"?kind"?:/.test(line.content)) break;
    if (upwards || !startsManifest) taken.push(line);
    if (startsManifest) break;
  }
  return taken;
}

function* dataValues(text: string, lines: IndentedLine[], fieldIndent: number): Generator<SecretRange> {
  let inData = false;
  for (const { start, content, indent } of lines) {
    const [keyText = "", key] = KEY.exec(content) ?? [];
    if (indent === fieldIndent) inData = key === "data" || key === "stringData";
    if (!inData) continue;
    if (indent === fieldIndent) {
      // The whole map may stand on its key's line: `data: {url: …}`.
      for (const { indices } of content.matchAll(INLINE_VALUE)) {
        const [from, to] = indices?.[1] ?? [0, 0];
        yield [start + from, start + to];
      }
      continue;
    }
    const offset = start + keyText.length;
    const literal = quotedAt(text, offset) ?? unquotedAt(REST_OF_LINE, text, offset);
    const isTemplate = /\{\{|\$[{(]|^<.*>$|^\$[A-Z_]+$|^[|>][-+\d]*$/.test(literal.value);
    if (/\w/.test(literal.value) && !isTemplate) yield [literal.start, literal.start + literal.value.length];
  }
}

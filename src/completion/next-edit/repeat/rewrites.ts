import { indentOf } from "../../../workspace/text.ts";
import type { Suggestion } from "../../suggestion.ts";
import type { LinePair } from "../changes/line-pairs.ts";
import { type Difference, isWordToken, type LineToken } from "../tokens.ts";

/** One replacement of tokens within a line, with its surroundings in the example. */
export interface Rewrite {
  removed: string[];
  added: string[];
  /** The replaced and the new text, without the white space at their ends that stayed. */
  oldText: string;
  newText: string;
  /** For an insertion: it follows the white space between two tokens, and doesn't come before it. */
  isAfterSpace: boolean;
  /** The example's tokens on each side, nearest first. `EDGE` ends each list. */
  left: string[];
  right: string[];
  argument: string | undefined;
}

/** A place in a line where a rewrite fits. */
export interface RewriteFit extends Suggestion {
  rewrite: Rewrite;
  /** The tokens on each side that are as in the example. */
  left: string[];
  right: string[];
  isSameArgument: boolean;
}

/** Stands for the start or the end of a line. */
export const EDGE = "\n";

const rewritesByPair = new WeakMap<LinePair, Rewrite[]>();

export function rewritesOf(pair: LinePair): Rewrite[] {
  const rewrites = rewritesByPair.get(pair) ?? findRewrites(pair);
  rewritesByPair.set(pair, rewrites);
  return rewrites;
}

function findRewrites(pair: LinePair): Rewrite[] {
  const { change, tokens, newTokens } = pair;
  const [line = "", newLine = ""] = [change.before[pair.index], change.after[pair.newIndex]];
  const texts = tokens.map((it) => it.text);
  return joinedAcrossPunctuation(pair).map(({ from, to, newFrom, newTo }) => {
    let [oldText, newText] = [gapText(line, tokens, from, to), gapText(newLine, newTokens, newFrom, newTo)];
    const isAfterSpace = oldText.startsWith(" ") && newText.startsWith(" ");
    while (/^\s/.test(oldText) && oldText[0] === newText[0]) [oldText, newText] = [oldText.slice(1), newText.slice(1)];
    while (/\s$/.test(oldText) && oldText.at(-1) === newText.at(-1))
      [oldText, newText] = [oldText.slice(0, -1), newText.slice(0, -1)];
    return {
      removed: texts.slice(from, to),
      added: newTokens.slice(newFrom, newTo).map((it) => it.text),
      oldText,
      newText,
      isAfterSpace,
      left: [...texts.slice(0, from).reverse(), EDGE],
      right: [...texts.slice(to), EDGE],
      argument: argumentAt(texts, from, to),
    };
  });
}

/** Tokens `from`–`to`, with the white space around them but not the indent. */
function gapText(line: string, tokens: LineToken[], from: number, to: number): string {
  return line.slice(tokens[from - 1]?.to ?? indentOf(line).length, tokens[to]?.from ?? line.trimEnd().length);
}

/** `console.log` to `logger.info` is one rewrite, though the dot stayed. */
function joinedAcrossPunctuation({ differences, tokens }: LinePair): Difference[] {
  const joined: Difference[] = [];
  for (const next of differences) {
    const last = joined.at(-1);
    const isJoined = last && next.from === last.to + 1 && /^(?:\.|::|->|[/-])$/.test(tokens[last.to]?.text ?? "");
    if (isJoined) Object.assign(last, { to: next.to, newTo: next.newTo });
    else joined.push({ ...next });
  }
  return joined;
}

/** Names a place between arguments by the function and the position, such as `fetch(last`. */
function argumentAt(texts: string[], from: number, to: number): string | undefined {
  let [depth, commas] = [0, 0];
  for (let i = from - 1; i > 0; i--) {
    const token = texts[i] ?? "";
    if (")]}".includes(token)) depth++;
    else if (token === "," && depth === 0) commas++;
    else if ("([{".includes(token) && depth-- === 0) {
      if (token !== "(" || !isWordToken(texts[i - 1])) return undefined;
      if (texts[to] === ")") return `${texts[i - 1]}(${i === from - 1 ? "only" : "last"}`;
      return i === from - 1 || texts[from - 1] === "," ? `${texts[i - 1]}(${commas}` : undefined;
    }
  }
  return undefined;
}

/** The words, one of which a line must hold for the rewrite to fit there. */
export function anchorsOf({ removed, left, right, argument }: Rewrite): string[] {
  const [longest] = removed.filter(isWordToken).sort((a, b) => b.length - a.length);
  const near = [left.find(isWordToken), right.find(isWordToken), argument?.split("(")[0]];
  if (longest) return [longest];
  return isOperator(removed) ? removed.slice(0, 1) : near.filter((it) => it !== undefined);
}

function isOperator(removed: string[]): boolean {
  return (removed[0]?.length ?? 0) > 1;
}

/** The places in a line where a rewrite fits. One that removes no word needs a word of its surroundings to match. */
export function fitsIn(tokens: LineToken[], rewrite: Rewrite): RewriteFit[] {
  const { removed, added, oldText, newText } = rewrite;
  const texts = tokens.map((it) => it.text);
  const standsAt = (some: string[], at: number): boolean => some.every((it, i) => texts[at + i] === it);
  const fits: RewriteFit[] = [];
  for (let from = 0; from + removed.length <= texts.length; from++) {
    const to = from + removed.length;
    if (!standsAt(removed, from)) continue;
    if (removed.length === 0 && (standsAt(added, from) || standsAt(added, from - added.length))) continue;
    const left = matchingStart(rewrite.left, (i) => texts[from - 1 - i]);
    const right = matchingStart(rewrite.right, (i) => texts[to + i]);
    const isSameArgument = rewrite.argument !== undefined && argumentAt(texts, from, to) === rewrite.argument;
    if (!isSameArgument && !isOperator(removed) && ![...removed, ...left, ...right].some(isWordToken)) continue;

    const [gapFrom, gapTo] = [tokens[from - 1]?.to ?? tokens[0]?.from ?? 0, tokens[to]?.from ?? tokens.at(-1)?.to ?? 0];
    const point = rewrite.isAfterSpace ? gapTo : gapFrom;
    const [start = point, end = point] = removed.length > 0 ? [tokens[from]?.from, tokens[to - 1]?.to] : [];
    const range = { from: /^\s/.test(oldText) ? gapFrom : start, to: /\s$/.test(oldText) ? gapTo : end };
    const joinsWords =
      (range.from === gapFrom && isWordToken(texts[from - 1]) && isWordToken(newText[0])) ||
      (range.to === gapTo && isWordToken(texts[to]) && isWordToken(newText.at(-1)));
    if (!joinsWords) fits.push({ range, text: newText, rewrite, left, right, isSameArgument });
  }
  return fits;
}

function matchingStart(expected: string[], tokenAt: (distance: number) => string | undefined): string[] {
  const end = expected.findIndex((it, i) => it !== (tokenAt(i) ?? EDGE));
  return end < 0 ? expected : expected.slice(0, end);
}

import { lineEnd, lineStart } from "../../../workspace/text.ts";
import { type LinePair, MAX_LINE_CHARS } from "../changes/line-pairs.ts";
import { withEdits } from "../lines.ts";
import { isName, isWordToken, offsetsOf, tokenSimilarity, tokensOf, tokenTexts } from "../tokens.ts";
import type { RepeatMatch } from "./match.ts";
import { anchorsOf, fitsIn, type Rewrite, type RewriteFit, rewritesOf } from "./rewrites.ts";

const MAX_LINES = 24;
const MAX_REWRITES = 5;

/** The lines near `offset` where what the user did within one line fits too. */
export function lineMatches(pair: LinePair, text: string, offset: number): RepeatMatch[] {
  const rewrites = rewritesOf(pair);
  if (rewrites.length > MAX_REWRITES) return [];
  const anchors = new Set(rewrites.flatMap(anchorsOf));
  const starts = new Set([...anchors].flatMap((it) => offsetsOf(it, text)).map((at) => lineStart(text, at)));
  const nearest = [...starts].sort((a, b) => Math.abs(a - offset) - Math.abs(b - offset)).slice(0, MAX_LINES);
  return nearest.flatMap((from) => matchIn(text.slice(from, lineEnd(text, from)), from, pair, rewrites) ?? []);
}

function matchIn(line: string, from: number, pair: LinePair, rewrites: Rewrite[]): RepeatMatch | undefined {
  if (line.length > MAX_LINE_CHARS) return undefined;
  const tokens = tokensOf(line);
  const fits: RewriteFit[] = [];
  for (const fit of rewrites
    .flatMap((it) => bestOf(fitsIn(tokens, it), pair))
    .sort((a, b) => strength(b) - strength(a)))
    if (!fits.some(({ range }) => range.from <= fit.range.to && fit.range.from <= range.to)) fits.push(fit);
  const [best] = fits;
  if (!best) return undefined;
  const text = withEdits(line, fits);
  const [oldLine = "", newLine = ""] = [pair.change.before[pair.index], pair.change.after[pair.newIndex]];
  if (openBrackets(text) - openBrackets(line) !== openBrackets(newLine) - openBrackets(oldLine)) return undefined;

  const rules = [...new Set(fits.map((it) => ruleOf(it.rewrite)))].sort();
  const share = rules.length / new Set(rewrites.map(ruleOf)).size;
  const { removed, added } = best.rewrite;
  const similarity = tokenSimilarity(tokenTexts(line), tokenTexts(oldLine));
  const weakest = fits.at(-1) ?? best;
  const features = {
    sameLine: Number(line.trim() === oldLine.trim()),
    similarity,
    exampleSimilarity: pair.similarity,
    shareOfRewrites: share,
    allRewrites: Number(share === 1),
    severalRewrites: Number(rules.length > 1),
    leftContext: Math.log1p(best.left.length),
    rightContext: Math.log1p(best.right.length),
    bothSides: Number(weakest.left.length > 0 && weakest.right.length > 0),
    contextLetters: Math.log1p(lettersIn([...weakest.left, ...weakest.right])),
    sameArgument: Number(best.isSameArgument),
    removedLetters: Math.log1p(lettersIn(removed)),
    removedTokens: Math.log1p(removed.length),
    addedTokens: Math.log1p(added.length),
    onlyInserts: Number(removed.length === 0),
    onlyDeletes: Number(added.length === 0),
    nameForName: Number(removed.length === 1 && added.length === 1 && isName(removed[0]) && isName(added[0])),
    changesCaseOnly: Number(lettersOnly(removed) === lettersOnly(added) && lettersIn(removed) > 0),
    removesNumber: Number(removed.some((it) => /^\d/.test(it))),
    removesCompoundName: Number(removed.some((it) => /\p{Ll}\p{Lu}|._./u.test(it))),
    afterDot: Number(fits.every((it) => /(?<!this|self)\.$/.test(line.slice(0, it.range.from)))),
    inString: Number(isInString(line.slice(0, best.range.from))),
    keepsOldWords: Number(removed.some((it) => isName(it) && pair.newTokens.some((token) => token.text === it))),
  };
  return { change: pair.change, range: { from, to: from + line.length }, text, rule: rules.join("\n"), features };
}

/** A word that the example replaced everywhere in its line is replaced everywhere. Else only the best fits count. */
function bestOf(fits: RewriteFit[], { newTokens }: LinePair): RewriteFit[] {
  const isGone = (token: string): boolean => isWordToken(token) && !newTokens.some((it) => it.text === token);
  if (fits[0]?.rewrite.removed.some(isGone)) return fits;
  const most = Math.max(...fits.map(strength));
  return fits.filter((it) => strength(it) === most);
}

function strength({ rewrite, left, right, isSameArgument }: RewriteFit): number {
  return rewrite.removed.length + left.length + right.length + (isSameArgument ? 3 : 0);
}

export function ruleOf({ removed, added }: Pick<Rewrite, "removed" | "added">): string {
  return `${removed.join(" ")}\t${added.join(" ")}`;
}

function openBrackets(line: string): number {
  return line.replace(/[^([{]/g, "").length - line.replace(/[^)\]}]/g, "").length;
}

export function lettersIn(tokens: string[]): number {
  return tokens.filter(isWordToken).join("").length;
}

function lettersOnly(tokens: string[]): string {
  return tokens.join("").replaceAll("_", "").toLowerCase();
}

function isInString(lineStartText: string): boolean {
  return /["'`]/.test(lineStartText.replace(/(["'`]).*?\1/g, ""));
}

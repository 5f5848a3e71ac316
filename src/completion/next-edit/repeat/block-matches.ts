import { indentOf, isBlank, lineAt, lineEnd, lineStart } from "../../../workspace/text.ts";
import { linePairsOf } from "../changes/line-pairs.ts";
import type { EditFeatures } from "../confidence.ts";
import { linesAbove, linesBelow } from "../lines.ts";
import { isWordToken, offsetsOf, tokenSimilarity, tokenTexts } from "../tokens.ts";
import type { OffsetRange, RecentChange } from "../types.ts";
import { lettersIn } from "./line-matches.ts";
import type { RepeatMatch } from "./match.ts";

const MAX_BLOCK_LINES = 15;
const MAX_PLACES = 16;
const MIN_NEIGHBOUR_SIMILARITY = 0.6;

/** The places near `offset` where whole lines could be added, deleted or replaced as they were in `change`. */
export function blockMatches(change: RecentChange, text: string, offset: number): RepeatMatch[] {
  const { before, after } = change;
  if (Math.max(before.length, after.length) > MAX_BLOCK_LINES) return [];
  if (before.every(isBlank)) return insertions(change, text, offset);
  const isWithinLines = before.length === after.length && linePairsOf(change).length === before.length;
  return isWithinLines ? [] : replacements(change, text, offset);
}

/** The same lines elsewhere, whatever their indent. */
function replacements(change: RecentChange, text: string, offset: number): RepeatMatch[] {
  const { before, after } = change;
  const first = before.findIndex((it) => !isBlank(it));
  const firstLine = before[first] ?? "";
  if (!tokenTexts(before.join(" ")).some(isWordToken)) return [];
  return nearestLinesWith(firstLine.trim(), text, offset).flatMap((start) => {
    let from = start;
    for (let i = 0; i < first; i++) from = lineStart(text, from - 1);
    let to = from - 1;
    for (const line of before) {
      if (to >= text.length || lineAt(text, to + 1).trim() !== line.trim()) return [];
      to = lineEnd(text, to + 1);
    }
    const lines = reindented(after, indentOf(firstLine), indentOf(lineAt(text, start)));
    if (lines.length > 0) return [matchOf(change, { from, to }, lines.join("\n"), { replacesLines: 1 })];
    // The range must end inside a line, so a deletion keeps the next line.
    const next = lineAt(text, to + 1);
    return to < text.length ? [matchOf(change, { from, to: to + 1 + next.length }, next, { deletesLines: 1 })] : [];
  });
}

/** Beside lines that are like the ones above or below the example. */
function insertions(change: RecentChange, text: string, offset: number): RepeatMatch[] {
  const { after, above, below } = change;
  const firstLine = after.find((it) => !isBlank(it)) ?? "";
  const beside = (neighbour: string | undefined, side: "above" | "below"): RepeatMatch[] => {
    const tokens = tokenTexts(neighbour ?? "");
    const words = tokens.filter(isWordToken);
    const starts = new Set(
      [neighbour?.trim(), words[0]].flatMap((it) => (it && words.length > 0 ? nearestLinesWith(it, text, offset) : [])),
    );
    return [...starts].flatMap((from) => {
      const line = lineAt(text, from);
      if (tokenSimilarity(tokens, tokenTexts(line)) < MIN_NEIGHBOUR_SIMILARITY) return [];
      const range = { from, to: from + line.length };
      const [over, under] = [linesAbove(text, from), linesBelow(text, range.to + 1)];
      const nearby = side === "above" ? [...over.slice(0, 1), ...under] : [...over, ...under.slice(0, 1)];
      if (nearby.some((it) => after.some((added) => /\w/.test(added) && added.trim() === it.trim()))) return [];
      const lines = reindented(after, indentOf(neighbour ?? ""), indentOf(line));
      const [upper, lower] = side === "above" ? [line, under[0]] : [over[0], line];
      const [likeAbove, likeBelow] = [lineSimilarity(upper, above[0]), lineSimilarity(lower, below[0])];
      const features = {
        insertsLines: 1,
        insertsLikeAbove: likeAbove,
        insertsLikeBelow: likeBelow,
        insertsBetweenSame: Number(likeAbove === 1 && likeBelow === 1),
        insertsLikeNeighbour: lineSimilarity(firstLine, neighbour),
        insertsUnknownName: Number(usesLocalName(after, above, upper, nearby)),
      };
      return [matchOf(change, range, (side === "above" ? [line, ...lines] : [...lines, line]).join("\n"), features)];
    });
  };
  return [...beside(above[0], "above"), ...beside(below[0], "below")];
}

/** Whether the added lines use a word of the lines above the example that the lines at the new place lack. */
function usesLocalName(added: string[], above: string[], upper: string | undefined, nearby: string[]): boolean {
  const [there, here] = [tokenTexts(above.join(" ")), tokenTexts([upper, ...nearby].join(" "))];
  return tokenTexts(added.join(" ")).some((it) => isWordToken(it) && there.includes(it) && !here.includes(it));
}

function matchOf(change: RecentChange, range: OffsetRange, text: string, features: EditFeatures): RepeatMatch {
  const [removed = [], added = []] = [change.before, change.after].map((it) => tokenTexts(it.join(" ")));
  const sizes = {
    blockRemovedLetters: Math.log1p(lettersIn(removed)),
    blockAddedLines: Math.log1p(change.after.length),
  };
  return { change, range, text, rule: `${removed.join(" ")}\t${added.join(" ")}`, features: { ...features, ...sizes } };
}

export function lineSimilarity(a = "", b = ""): number {
  return tokenSimilarity(tokenTexts(a), tokenTexts(b));
}

function nearestLinesWith(part: string, text: string, offset: number): number[] {
  const starts = new Set(offsetsOf(part, text).map((at) => lineStart(text, at)));
  return [...starts].sort((a, b) => Math.abs(a - offset) - Math.abs(b - offset)).slice(0, MAX_PLACES);
}

function reindented(lines: string[], from: string, to: string): string[] {
  return lines.map((it) => (!isBlank(it) && it.startsWith(from) ? to + it.slice(from.length) : it));
}

import type { Language } from "../../../workspace/languages/language.ts";
import { countLines, lineAt } from "../../../workspace/text.ts";
import type { Suggestion } from "../../suggestion.ts";
import type { EditFeatures } from "../confidence.ts";
import { linesAbove, linesBelow } from "../lines.ts";
import { isName, surplus, tokenTexts } from "../tokens.ts";
import type { NextEditContext, RecentChange } from "../types.ts";
import { lineSimilarity } from "./block-matches.ts";
import type { RepeatMatch } from "./match.ts";

/** What is known of one rule, whichever place it is applied at. */
export interface RuleEvidence {
  /** The changes that follow the rule, and how many lines of theirs do. */
  supporters: RecentChange[];
  linesSeen: number;
  /** The starts of the lines where it fits. */
  places: number[];
}

const VICINITY_CHARS = 1000;
const MAX_DEFINITION_CHARS = 6000;

/** How often and how lately the user followed the rule, and where the match lies among its other places. */
export function historyFeatures(
  { offset, changes }: NextEditContext,
  examples: RecentChange[],
  { supporters, linesSeen, places }: RuleEvidence,
  { range: { from } }: RepeatMatch,
): EditFeatures {
  const age = Math.min(...supporters.map((it) => examples.indexOf(it)));
  const firstExample = Math.min(...supporters.filter((it) => changes.includes(it)).map((it) => it.range.from));
  const placesBetween = (a: number, b: number): number =>
    places.filter((it) => Math.min(a, b) < it && it < Math.max(a, b)).length;
  const [isAbove, isSeenTwice, isFromOtherFile] = [from < offset, supporters.length > 1, firstExample === Infinity];
  const placesNearer = placesBetween(offset, from);
  return {
    seenTwice: Number(isSeenTwice),
    seenThrice: Number(supporters.length > 2),
    timesSeen: Math.log(Math.max(supporters.length, linesSeen)),
    changesSoFar: Math.log(examples.length),
    shareOfChanges: supporters.length / examples.length,
    onlyChange: Number(supporters.length === examples.length),
    isNewest: Number(age === 0),
    newestIsNear: Number(age === 0 && Math.abs(from - offset) < VICINITY_CHARS),
    age: Math.log1p(age),
    fromOtherFile: Number(isFromOtherFile),
    places: Math.log(places.length),
    placesAbove: Math.log1p(places.filter((it) => it < offset && it !== from).length),
    placesNearer: Math.log1p(placesNearer),
    placesPassedOver: Math.log1p(isFromOtherFile ? 0 : placesBetween(firstExample, offset)),
    isPassedOver: Number(isAbove && from > firstExample),
    isAbove: Number(isAbove),
    isAboveSeenTwice: Number(isAbove && isSeenTwice),
    nextInSeries: Number(isSeenTwice && age === 0 && !isAbove && placesNearer === 0),
  };
}

/** What kind of change the example is, and how much the code around the match resembles the code around it. */
export function placeFeatures(
  { document, offset }: NextEditContext,
  match: RepeatMatch,
  edit: Suggestion,
): EditFeatures {
  const { text, language } = document;
  const { range, change } = match;
  const { before, after } = change;
  const line = lineAt(text, range.from);
  const newWords = surplus(tokenTexts(edit.text), tokenTexts(text.slice(edit.range.from, edit.range.to))).filter(
    isName,
  );
  const vicinity = text.slice(Math.max(0, range.from - VICINITY_CHARS), range.to + VICINITY_CHARS);
  const gap = text.slice(Math.min(offset, range.from), Math.max(offset, range.from));
  return {
    exampleLines: Math.log(Math.max(before.length, after.length)),
    exampleResized: Number(before.length !== after.length),
    fromImport: Number(/^\s*(?:import|from|use|using|#include)\b/.test(before[0] ?? after[0] ?? "")),
    addsComment: Number(after.some((it) => isComment(it, language))),
    distance: Math.log1p(gap.length / 40),
    sameDefinition: Number(gap.length < MAX_DEFINITION_CHARS && !/\n[^\s#/]/.test(gap)),
    likeAbove: lineSimilarity(linesAbove(text, range.from).join(" "), change.above.join(" ")),
    likeBelow: lineSimilarity(linesBelow(text, range.to + 1).join(" "), change.below.join(" ")),
    inComment: Number(isComment(line, language)),
    commentDiffers: Number(isComment(line, language) !== isComment(before[0] ?? line, language)),
    lineLength: Math.log1p(line.trim().length / 20),
    severalLines: Number(countLines(match.text) > 1),
    newWords: Math.log1p(newWords.length),
    newWordsNearby: newWords.filter((it) => vicinity.includes(it)).length / Math.max(1, newWords.length),
  };
}

function isComment(line: string, { lineComment, blockComment }: Language): boolean {
  const start = line.trimStart();
  return [lineComment, blockComment?.[0], blockComment && "* "].some((it) => it && start.startsWith(it));
}

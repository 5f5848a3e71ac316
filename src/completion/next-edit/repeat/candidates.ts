import type { Language } from "../../../workspace/languages/language.ts";
import { countLines, lineAt } from "../../../workspace/text.ts";
import type { Suggestion } from "../../suggestion.ts";
import { linePairsOf } from "../changes/line-pairs.ts";
import { editBetween, linesAbove, linesBelow } from "../lines.ts";
import { MAX_AGE, type Rename } from "../rename/finder.ts";
import type { NextEditContext, RecentChange } from "../types.ts";
import { blockMatches, lineSimilarity } from "./block-matches.ts";
import { lineMatches, ruleOf } from "./line-matches.ts";
import type { RepeatMatch } from "./match.ts";
import { rewritesOf } from "./rewrites.ts";

/** An edit that would repeat a change, with all that its confidence is computed from. */
export interface RepeatCandidate extends Suggestion {
  cause: number;
  features: Record<string, number>;
}

const MAX_CHANGES_ELSEWHERE = 4;
const MAX_LINE_PAIRS = 10;

/** Every edit that would repeat one of the newest changes. */
export function repeatCandidates(context: NextEditContext, renames: Rename[]): RepeatCandidate[] {
  const { document, offset, changes } = context;
  const { text, language } = document;
  const examples = [...changes.slice(0, MAX_AGE), ...context.changesElsewhere.slice(0, MAX_CHANGES_ELSEWHERE)]
    .filter((it) => !it.hasSecret && !it.isOverwritten)
    .sort((a, b) => b.time - a.time);
  const pairs = examples.flatMap(linePairsOf);
  const matches = [
    ...pairs.slice(0, MAX_LINE_PAIRS).flatMap((it) => lineMatches(it, text, offset)),
    ...examples.flatMap((it) => blockMatches(it, text, offset)),
  ].filter((it) => isOpenPlace(it, changes) && !isRenamesJob(it, renames));

  const rulesOfPairs = pairs.map((it) => ({ change: it.change, rules: rewritesOf(it).map(ruleOf) }));
  const byRule = groupBy(matches, (it) => it.rule);
  const byResult = groupBy(matches, (it) => `${it.range.from} ${it.text}`);
  return [...byResult.values()].flatMap((same) => {
    const match = same.reduce((best, it) => (likeness(it) > likeness(best) ? it : best));
    const { range, rule, change } = match;
    const others = byRule.get(rule) ?? [];
    const withRule = rulesOfPairs.filter((it) => rule.split("\n").every((part) => it.rules.includes(part)));
    const supporters = [...new Set([...others, ...withRule].map((it) => it.change))];
    const places = [...new Set(others.map((it) => it.range.from))];
    const age = Math.min(...supporters.map((it) => examples.indexOf(it)));
    const ownStarts = supporters.filter((it) => changes.includes(it)).map((it) => it.range.from);
    const isAbove = range.from < offset;
    const between = (a: number, b: number): number =>
      places.filter((it) => Math.min(a, b) < it && it < Math.max(a, b)).length;
    const line = lineAt(text, range.from);
    const features = {
      ...match.features,
      seenTwice: Number(supporters.length > 1),
      timesSeen: Math.log(Math.max(supporters.length, withRule.length)),
      placesAgreeing: Math.log(same.length),
      shareOfChanges: supporters.length / examples.length,
      isNewest: Number(age === 0),
      age: Math.log1p(age),
      fromOtherFile: Number(ownStarts.length === 0),
      exampleLines: Math.log(Math.max(change.before.length, change.after.length)),
      exampleResized: Number(change.before.length !== change.after.length),
      places: Math.log(places.length),
      placesAbove: Math.log1p(places.filter((it) => it < offset && it !== range.from).length),
      placesNearer: Math.log1p(between(offset, range.from)),
      placesPassedOver: Math.log1p(ownStarts.length > 0 ? between(Math.min(...ownStarts), offset) : 0),
      isAbove: Number(isAbove),
      isAboveSeenTwice: Number(isAbove && supporters.length > 1),
      distance: Math.log1p(Math.abs(range.from - offset) / 40),
      likeAbove: lineSimilarity(linesAbove(text, range.from).join(" "), change.above.join(" ")),
      likeBelow: lineSimilarity(linesBelow(text, range.to + 1).join(" "), change.below.join(" ")),
      inComment: Number(isComment(line, language)),
      commentDiffers: Number(isComment(line, language) !== isComment(change.before[0] ?? line, language)),
      fromImport: Number(/^\s*(?:import|from|use|using|#include)\b/.test(change.before[0] ?? change.after[0] ?? "")),
      severalLines: Number(countLines(match.text) > 1),
    };
    const edit = editBetween(range.from, text.slice(range.from, range.to), match.text);
    return [{ ...edit, cause: Math.max(...supporters.map((it) => it.time)), features }];
  });
}

function likeness({ features }: RepeatMatch): number {
  return (features.similarity ?? 1) + (features.shareOfRewrites ?? 1);
}

/**
 * Lines that the user changed with or after the example are as they want them. A change inside lines that they have
 * just added, as after copying a block, is repeated only within those.
 */
function isOpenPlace({ change, range }: RepeatMatch, changes: RecentChange[]): boolean {
  const holds = ({ range: { from, to } }: RecentChange, at: number): boolean => from <= at && at < to;
  if (changes.some((it) => it.time >= change.time && holds(it, range.from))) return false;
  if (!changes.includes(change)) return true;
  const copy = changes.find((it) => it.time < change.time && it.before.length === 0 && holds(it, change.range.from));
  return !copy || holds(copy, range.from);
}

/** The syntax tree has settled where a renamed name is used, unless the user renames several declarations alike. */
function isRenamesJob({ rule, features }: RepeatMatch, renames: Rename[]): boolean {
  const rules = rule.split("\n");
  const met = renames.filter((it) => rules.includes(ruleOf({ removed: [it.oldName], added: [it.newName] })));
  if (met.length === 0 || rules.length > new Set(met.map((it) => it.oldName)).size) return false;
  return met.length < 2 * rules.length && !(met[0]?.kind === "member" && features.afterDot);
}

function isComment(line: string, { lineComment, blockComment }: Language): boolean {
  const start = line.trimStart();
  return [lineComment, blockComment?.[0], blockComment && "* "].some((it) => it && start.startsWith(it));
}

function groupBy<T>(items: T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
}

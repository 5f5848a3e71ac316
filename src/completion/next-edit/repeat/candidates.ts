import type { Suggestion } from "../../suggestion.ts";
import { linePairsOf } from "../changes/line-pairs.ts";
import type { EditFeatures } from "../confidence.ts";
import { editBetween } from "../lines.ts";
import { MAX_AGE, type Rename } from "../rename/finder.ts";
import type { NextEditContext, RecentChange } from "../types.ts";
import { blockMatches } from "./block-matches.ts";
import { historyFeatures, placeFeatures, type RuleEvidence } from "./features.ts";
import { lineMatches, ruleOf } from "./line-matches.ts";
import type { RepeatMatch } from "./match.ts";
import { rewritesOf } from "./rewrites.ts";

/** An edit that would repeat a change, with all that its confidence is computed from. */
export interface RepeatCandidate extends Suggestion {
  cause: number;
  features: EditFeatures;
}

const MAX_CHANGES_ELSEWHERE = 4;
const MAX_LINE_PAIRS = 10;

/** Every edit that would repeat one of the newest changes. */
export function repeatCandidates(context: NextEditContext, renames: Rename[]): RepeatCandidate[] {
  const { document, offset, changes } = context;
  const { text } = document;
  const examples = [...changes.slice(0, MAX_AGE), ...context.changesElsewhere.slice(0, MAX_CHANGES_ELSEWHERE)]
    .filter((it) => !it.hasSecret && !it.isOverwritten)
    .sort((a, b) => b.time - a.time);
  const pairs = examples.flatMap(linePairsOf);
  const matches = [
    ...pairs.slice(0, MAX_LINE_PAIRS).flatMap((it) => lineMatches(it, text, offset)),
    ...examples.flatMap((it) => blockMatches(it, text, offset)),
  ].filter((it) => isOpenPlace(it, changes) && !isRenamesJob(it, renames));

  const rulesOfPairs = pairs.map((it) => ({ change: it.change, rules: rewritesOf(it).map(ruleOf) }));
  const evidence = new Map<string, RuleEvidence>();
  for (const [rule, some] of groupBy(matches, (it) => it.rule)) {
    const lines = rulesOfPairs.filter((it) => rule.split("\n").every((part) => it.rules.includes(part)));
    const supporters = [...new Set([...some, ...lines].map((it) => it.change))];
    evidence.set(rule, { supporters, linesSeen: lines.length, places: [...new Set(some.map((it) => it.range.from))] });
  }
  const byLine = groupBy(matches, (it) => it.range.from);
  return [...groupBy(matches, (it) => `${it.range.from} ${it.text}`).values()].map((same) => {
    const match = same.reduce((best, it) => (likeness(it) > likeness(best) ? it : best));
    const { from, to } = match.range;
    const known = evidence.get(match.rule) as RuleEvidence;
    const edit = editBetween(from, text.slice(from, to), match.text);
    const features = {
      placesAgreeing: Math.log(same.length),
      otherRulesFit: Math.log(new Set(byLine.get(from)?.map((it) => it.rule)).size),
    };
    Object.assign(
      features,
      match.features,
      historyFeatures(context, examples, known, match),
      placeFeatures(context, match, edit),
    );
    return { ...edit, cause: Math.max(...known.supporters.map((it) => it.time)), features };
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

function groupBy<K, T>(items: T[], keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
}

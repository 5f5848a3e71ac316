import type { Language } from "../../workspace/languages/language.ts";
import { isChanged, type Level, levelsOf, type SectionGap, type SectionPair } from "./align.ts";
import { hasLostItsBody, isExcerpt, marksIn, mayHideElision } from "./elisions.ts";
import { bracketBalance, countShared, hasEllipsis, similarity, wordsIn } from "./line-shapes.ts";
import { type KeptGap, merged, repeatsKeptText, siblingsFor } from "./merge.ts";
import { Omissions } from "./omissions.ts";
import {
  type ComparedLine,
  heightOf,
  isComment,
  linesIn,
  type ReplySection,
  sectionsOfBoth,
  sizeOf,
} from "./sections.ts";

/** The text that replaces the original, or the reason that the reply can't be used. */
export type Judgement = Accepted | Rejected;

export interface Accepted {
  code: string;
  /** The reply held only a part, and `code` is the original with that part merged in. */
  isMerged?: boolean;
}

export interface Rejected {
  problem: string;
  /** Set if the only objection is how much the reply would delete, which the user can allow. */
  deletion?: { code: string };
}

/** What a reply is to replace, and how it is to be read. */
export interface Original {
  text: string;
  language: Language;
  /** The text of the file above and below the original. */
  above?: string;
  below?: string;
  /**
   * What it means when a reply lacks text and has no elision mark there. `deleted`: the user or the reply's form says
   * so. `kept`: the reply is known to be a part. By default it is judged by how much is missing, and where.
   */
  missingText?: "deleted" | "kept";
}

const ELIDED = "The reply leaves part of the code out, and it is not clear what belongs there.";

/** Decides from what would happen to the original whether `code` replaces it, is merged into it, or can't be used. */
export function judge(code: string, { text, language, missingText }: Original): Judgement {
  const [original, reply] = sectionsOfBoth(text, code, language);
  const levels = levelsOf(original, reply);
  const [before = [], after = []] = [original, reply].map((it) => linesIn(it).map((line) => line.text));
  const lines = before.length - countShared(before, after);
  const isElided = levels.some((it) => mayHaveElision(it) || it.gaps.some((gap) => marksIn(gap, it).length > 0));
  const rejected: Rejected = isElided
    ? { problem: ELIDED }
    : { problem: `The reply would delete ${lines} of ${before.length} lines.`, deletion: { code } };
  if (missingText === "deleted" && !isElided) return { code };
  if (missingText !== "kept" && isLineForLine(linesIn(original), linesIn(reply))) return { code };

  const siblings = lines > 0 ? siblingsFor(original, reply) : original;
  if (!siblings) return rejected;
  const compared = siblings === original ? levels : levelsOf(siblings, reply);
  const [top] = compared as [Level];
  const kept = keptGaps(compared, new Omissions(siblings, reply), missingText === "kept");
  if (!kept) return rejected;
  const shrink = before.length - after.length;
  const keepsBrackets = (result: string): boolean => bracketBalance(result) === bracketBalance(text);
  if (kept.length === 0 && (siblings === original || isUnwrapped(original, siblings))) {
    const isBrokenOff = shrink > 2 && bracketBalance(text) === 0 && !keepsBrackets(code);
    return isBrokenOff ? rejected : { code };
  }
  if (losesMoreThanNamed(compared, kept) || repeatsKeptText(compared, kept)) return rejected;

  const result = merged(text, code, top, kept);
  // If nothing is left of the reply once it is merged, it may have meant the deletion.
  const changesNothing = result?.replace(/\s+/g, "") === text.replace(/\s+/g, "");
  if (result === undefined || !keepsBrackets(result) || (changesNothing && missingText !== "kept")) return rejected;
  return { code: result, isMerged: true };
}

/**
 * Whether a partial reply also drops lines where it keeps nothing of the original, or puts a definition in place of
 * an unrelated one. A model that leaves text out in one place may have done so in another.
 */
function losesMoreThanNamed(levels: Level[], kept: KeptGap[]): boolean {
  const keptGaps = new Set(kept.map((it) => it.gap));
  const isRewrite = (gap: SectionGap, level: Level): boolean =>
    level.isInFunction && (gap.gained.length > 0 ? !isExcerpt(gap) : level.reply.length === 0);
  const deleted = levels
    .flatMap((level) => level.gaps.filter((gap) => !keptGaps.has(gap) && !isRewrite(gap, level)))
    .reduce((sum, { lost, gained }) => sum + Math.max(0, lost.length - gained.length), 0);
  const wordsOf = ({ lines }: ReplySection): string[] => lines.flatMap((it) => wordsIn(it.text));
  const isUnrelated = ([before, after]: SectionPair): boolean =>
    before.head.text !== after.head.text &&
    (before.name === undefined || before.name !== after.name) &&
    similarity(wordsOf(before), wordsOf(after)) < 0.6;
  const hasMarks = kept.some((it) => it.marks.length > 0);
  return deleted > (hasMarks ? 1 : 4) || levels.some((it) => !it.isInFunction && it.pairs.some(isUnrelated));
}

/** Whether each line has a counterpart of its kind and depth, as after a rename, so that none can be missing. */
function isLineForLine(before: ComparedLine[], after: ComparedLine[]): boolean {
  const shapeOf = ({ indent, comment, text }: ComparedLine): string =>
    [indent, comment === undefined, hasEllipsis(text), text.replace(/[\p{L}\p{N}_]+/gu, "w")].join();
  return before.length === after.length && before.every((it, i) => after[i] && shapeOf(it) === shapeOf(after[i]));
}

function mayHaveElision(level: Level): boolean {
  return hasLostItsBody(level) || level.gaps.some((gap) => marksIn(gap, level).length === 0 && mayHideElision(gap));
}

/** Whether the reply has all the definitions nested in the original, and lacks only the class or module around them. */
function isUnwrapped(original: ReplySection[], siblings: ReplySection[]): boolean {
  const isSeveral = siblings.filter((it) => it.isDefinition).length > 1;
  return isSeveral && heightOf(linesIn(original)) - heightOf(linesIn(siblings)) <= 2;
}

/** The gaps where the original's text is to stay. Undefined if one could as well be a deletion. */
function keptGaps(levels: Level[], omissions: Omissions, isKnownPart: boolean): KeptGap[] | undefined {
  if (levels.some(mayHaveElision)) return undefined;
  const marked = levels.map((level) => level.gaps.map((gap): KeptGap => ({ gap, level, marks: marksIn(gap, level) })));
  const isPart = isKnownPart || marked.flat().some((it) => it.marks.length > 0 && it.gap.removed.length > 0);
  const kept: KeptGap[][] = [];
  for (const [i, level] of levels.entries()) {
    const omitted = new Set(omissions.at(level));
    const isOuterEnd = ({ gap }: KeptGap): boolean => !level.parent && !(gap.previous && gap.next);
    const isSkipped = (it: KeptGap): boolean =>
      isPart && isOuterEnd(it) && it.gap.removed.length > 0 && it.gap.added.length === 0;
    const own = marked[i]?.filter((it) => it.marks.length > 0 || omitted.has(it.gap) || isSkipped(it)) ?? [];
    const unmarked = own.filter((it) => it.marks.length === 0);
    if (unmarked.length > 0 && !holdsOnlyChanges(level)) {
      const isExtract = isPart || sizeOf(linesIn(level.reply)) <= sizeOf(linesIn(level.original)) / 2;
      if (level.pairs.length === 0 || !isExtract || !unmarked.every(isOuterEnd)) return undefined;
    }
    kept.push(own);
  }
  return kept.flat();
}

/** Whether every section that the reply has at this level is changed, which suggests that it wrote only the changes. */
function holdsOnlyChanges({ isInFunction, pairs }: Level): boolean {
  const named = pairs.filter(([it]) => !isComment(it) && (it.isDefinition || it.name !== undefined));
  return !isInFunction && named.length > 0 && named.every(isChanged);
}

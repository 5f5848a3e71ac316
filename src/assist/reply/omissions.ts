import { areAdjacent, type Level, type SectionGap } from "./align.ts";
import { isExcerpt } from "./elisions.ts";
import { countsOf, isControlFlow, isFiller, wordsIn } from "./line-shapes.ts";
import { type ComparedLine, codeIn, everySection, heightOf, linesIn, type ReplySection, sizeOf } from "./sections.ts";

/** An edit may drop this many lines in one place, and a selection this short may become anything. */
const FEW_LINES = 8;
/** A rewrite may make a function this many lines shorter. */
const MOST_LINES_SAVED = 60;

/** Distinguishes text that a reply deletes on purpose from text that the model may just have left out. */
export class Omissions {
  readonly #height: number;
  readonly #isNearlyWhole: boolean;
  /** The reply adds nothing, so its deletions must be the intended edit. */
  readonly #onlyDeletes: boolean;
  readonly #originalWords: Map<string, number>;
  readonly #replyWords: Set<string>;

  constructor(original: ReplySection[], reply: ReplySection[]) {
    this.#height = heightOf(linesIn(original));
    this.#isNearlyWhole = heightOf(linesIn(reply)) >= 0.9 * this.#height;
    this.#onlyDeletes = !linesIn(reply).some((it) => it.isUnshared);
    this.#originalWords = countsOf(wordsOf(linesIn(original)));
    this.#replyWords = new Set(wordsOf(linesIn(reply)));
  }

  /** The gaps of a level that lose more than an edit explains. */
  at(level: Level): SectionGap[] {
    const losing = level.gaps.filter((it) => shrinkOf(it) > 0 || lostDefinitions(it) > 0);
    if (losing.length === 0) return [];
    if (level.isInFunction) {
      const lines = codeIn(linesIn(level.reply));
      const isOneLiner = lines.length === 0 && level.parent?.[1].head.isUnshared === true;
      const isRewritten =
        isOneLiner || 2 * sizeOf(lines.filter((it) => it.isUnshared && !isFiller(it.text))) > sizeOf(lines);
      return losing.filter((gap) => !isEditOfFunction(gap, level, isRewritten));
    }
    const shrink = losing.reduce((sum, it) => sum + shrinkOf(it), 0);
    if (level.parent && shrink <= 2 && this.#isNearlyWhole && losing.every((it) => lostDefinitions(it) <= 0)) return [];
    if (!level.parent && this.#isReplacedSelection(level)) return [];
    const lostShare = shrink / heightOf(linesIn(level.original));
    // One omission shows that the reply is partial, and then its smaller losses are omissions too.
    return losing.every((gap) => this.#isEdit(gap, level, lostShare)) ? [] : losing;
  }

  #isEdit(gap: SectionGap, level: Level, lostShare: number): boolean {
    const [shrink, sizeRatio] = [shrinkOf(gap), sizeOf(gap.gained) / sizeOf(gap.lost)];
    if (sizeRatio >= 0.9) return true;
    if (lostDefinitions(gap) > 0) {
      const isSmallDeletion = this.#onlyDeletes && lostShare <= 0.2;
      return lostDefinitions(gap) === 1 && shrink <= 2 * FEW_LINES && (isSmallDeletion || this.#isInlined(gap));
    }
    if (sizeRatio >= 0.5 && shrink <= 2 * FEW_LINES) return true;
    if (shrink > FEW_LINES) return false;
    if (this.#isInlined(gap)) return true;
    if (this.#onlyDeletes) return lostShare <= 0.5 || codeIn(gap.lost).length === 0;
    return lostShare <= 1 / 3 && !dropsOuterParagraph(gap, level);
  }

  /** Whether the gap defined a name that the rest of the original used, and the reply no longer does. */
  #isInlined({ removed, lost }: SectionGap): boolean {
    const inside = countsOf(wordsOf(lost));
    const names = removed.flatMap((it) => it.name ?? wordsIn(it.head.text).slice(1));
    return names.some((it) => !this.#replyWords.has(it) && (this.#originalWords.get(it) ?? 0) > (inside.get(it) ?? 0));
  }

  /** Whether a few statements, or one short definition, were replaced as a whole. */
  #isReplacedSelection({ original, pairs, gaps }: Level): boolean {
    const definitions = original.filter((it) => it.isDefinition).length;
    const hasControlFlow = original.some((it) => it.children.length > 0 && isControlFlow(it.head.text));
    if (this.#onlyDeletes) return false;
    if (pairs.length > 0) return definitions === 0 && hasControlFlow && gaps.every((it) => isFoldedIn(it, pairs));
    if (this.#height > 2 && gaps.some(isExcerpt)) return false;
    return definitions === 0
      ? this.#height <= (hasControlFlow ? 3 : 1) * FEW_LINES
      : definitions === 1 && this.#height <= FEW_LINES;
  }
}

function isEditOfFunction(gap: SectionGap, { pairs }: Level, isRewritten: boolean): boolean {
  const shrink = shrinkOf(gap);
  if (lostDefinitions(gap) > 1 && sizeOf(gap.gained) < sizeOf(gap.lost) / 2) return false;
  if (pairs.length === 0 && shrink > 2 && isExcerpt(gap)) return false;
  return shrink <= (isRewritten ? MOST_LINES_SAVED : FEW_LINES) || sizeOf(gap.gained) >= 0.9 * sizeOf(gap.lost);
}

/** Whether a changed statement took over a gap's work, as `total = sum(xs)` does from a loop over `xs`. */
function isFoldedIn(gap: SectionGap, pairs: Level["pairs"]): boolean {
  if (shrinkOf(gap) <= 0) return true;
  const neighbours = [gap.previous, gap.next].flatMap((it) => it?.[1].lines ?? []);
  const newWords = new Set(wordsOf([...neighbours.filter((it) => it.isUnshared), ...gap.gained]));
  return (
    pairs.length <= FEW_LINES && shrinkOf(gap) <= 2 * FEW_LINES && wordsOf(gap.lost).some((it) => newWords.has(it))
  );
}

/** Whether the text loses its start or its end outright, as when a model skips the imports or a header comment. */
function dropsOuterParagraph({ removed, gained, previous, next }: SectionGap, { parent }: Level): boolean {
  if (parent || (previous && next) || gained.length > 0) return false;
  const neighbour = (previous ?? next)?.[0];
  const isSameParagraph = previous ? areAdjacent(neighbour, removed[0]) : areAdjacent(removed.at(-1), neighbour);
  return !isSameParagraph || neighbour?.isDefinition !== false;
}

function shrinkOf({ lost, gained }: SectionGap): number {
  return heightOf(lost) - heightOf(codeIn(lost).length > 0 ? codeIn(gained) : gained);
}

function lostDefinitions({ removed, added }: SectionGap): number {
  const count = (sections: ReplySection[]): number =>
    sections.filter((it) => it.isDefinition && it.head.isUnshared).length;
  return count(removed) - count(everySection(added));
}

function wordsOf(lines: ComparedLine[]): string[] {
  return lines.flatMap((it) => wordsIn(it.text));
}

import { areAdjacent, type Level, type SectionGap } from "./align.ts";
import {
  countShared,
  hasEllipsis,
  hasStubBody,
  isAnnotation,
  isAside,
  isBareWords,
  isControlFlow,
  isFiller,
  similarity,
  startsWithEllipsis,
  wordsIn,
} from "./line-shapes.ts";
import {
  type ComparedLine,
  codeIn,
  everySection,
  heightOf,
  isComment,
  linesIn,
  type ReplySection,
  sizeOf,
} from "./sections.ts";

// An elision mark is a line that a model writes in place of code that it leaves out. Its words are never read:
// it is known by an ellipsis, or by being a new remark that stands where code was and describes nothing.

/** Lines are compared one with another only up to this many pairs. */
const MAX_LINE_COMPARISONS = 2000;
const NEAR_COPY_SIMILARITY = 0.7;

/** The sections added in a gap that are certainly elision marks. */
export function marksIn({ added, lost, gained, previous, next, removed }: SectionGap, level: Level): ReplySection[] {
  const lostCode = codeIn(lost);
  const newCode = codeIn(gained).filter((it) => !isAside(it.text));
  const isOuterEnd = !level.parent && !(previous && next);
  // In place of a single line, a comment is as likely to be about that line's removal.
  const losesCode = heightOf(lostCode) - heightOf(newCode) > (isOuterEnd ? 0 : 1);
  // Where the original has such lines itself, as Lisp does, they are not remarks.
  const hasAsides = lostCode.some((it) => isAside(it.text));
  const isRemark = (it: ReplySection): boolean => isRemarkOn(it, lostCode) || (!hasAsides && isAside(it.head.text));
  const marks: ReplySection[] = [];
  // From the end, since a remark that is directly above a mark is part of that mark.
  for (const [i, section] of [...added.entries()].reverse()) {
    const { head, children } = section;
    const below = added[i + 1] ?? next?.[1];
    const describesNothing = !areAdjacent(section, below) || marks.at(-1) === below;
    const isMark = startsWithEllipsis(head.text, head.comment)
      ? removed.length > 0 || (isOuterEnd && head.isUnshared && isComment(section))
      : head.isUnshared && losesCode && isRemark(section) && (describesNothing || hasEllipsis(head.text));
    if (isMark && (children.length === 0 || isComment(section))) marks.push(section);
  }
  return marks.reverse();
}

/** Whether a gap may hold an elision that can't be filled in: a mark inside new code, or one that could be a real comment. */
export function mayHideElision(gap: SectionGap): boolean {
  const { added, next } = gap;
  const [lostCode, newCode] = [codeIn(gap.lost), codeIn(gap.gained)];
  // A mark above lines copied from elsewhere in the original replaces the line that opened their block.
  const isMarkOverText =
    gap.removed.length === 0 &&
    added.some(({ head }) => head.isUnshared && startsWithEllipsis(head.text, head.comment));
  if (lostCode.length === 0) return isMarkOverText && linesIn(added).some((it) => !it.isUnshared);
  const shrinksBy = heightOf(lostCode) - heightOf(newCode);
  const isNewComment = (it: ReplySection | undefined): boolean =>
    it?.head.isUnshared === true && isRemarkOn(it, lostCode) && !isAnnotation(it.head.text);
  const sections = everySection(added);
  if (sections.some(({ head }) => head.isUnshared && startsWithEllipsis(head.text, head.comment))) return true;
  if (sizeOf(newCode) < sizeOf(lostCode) && shrinksBy >= 0 && newCode.some((it) => isStub(it, lostCode))) return true;
  if (shrinksBy > 0 && newCode.some((it) => isBareWords(it.text)) && !lostCode.some((it) => isBareWords(it.text)))
    return true;
  const isString = (it: ComparedLine): boolean => /^["']/.test(it.text);
  if (newCode.every((it) => isFiller(it.text)))
    return sections.some(isNewComment) || (shrinksBy > 1 && newCode.some(isString) && !lostCode.some(isString));

  const describesNothing = (it: ReplySection, below: ReplySection | undefined): boolean =>
    isNewComment(it) && !areAdjacent(it, below);
  if (!next && isNewComment(added.at(-1))) return true;
  const hasLoneComment = sections.some(({ children }) =>
    children.some((it, i) => describesNothing(it, children[i + 1])),
  );
  if (shrinksBy < 2) return hasLoneComment && lostCode.some((it) => it.text.length > 3 && !hasNearCopy(it, newCode));
  // A new comment is taken as real if it comes with a rewrite: code that uses some of the old names, but is not just a
  // copy of a few old lines.
  const isRewrite = !isExcerpt(gap) && countShared(namesIn(lostCode), namesIn(newCode)) > 0;
  return hasLoneComment || isNewComment(added.at(-1)) || (sections.some(isNewComment) && !isRewrite);
}

function namesIn(lines: ComparedLine[]): string[] {
  return lines.flatMap((it) => wordsIn(it.text)).filter((it) => !isControlFlow(it));
}

/** Whether a paired section loses lines and is cut off, or has a stub on its first line in place of its body. */
export function hasLostItsBody({ parent, original, reply }: Level): boolean {
  if (!parent || original.length === 0) return false;
  const [before, after] = parent;
  if (!codeIn(before.lines.slice(1)).some((it) => it.isUnshared)) return false;
  const opensAlike = after.head.text === before.head.text || [before, after].every((it) => it.head.text.endsWith("{"));
  if (opensAlike && closerOf(before) && closerOf(before) !== closerOf(after)) return true;
  return reply.length === 0 && (after.head.text.endsWith(":") || isStub(after.head, before.lines));
}

/** The first character of the line that closes a section, if it has one. */
function closerOf({ head, lines, children }: ReplySection): string | undefined {
  const last = lines.at(-1);
  return last === head || last === children.at(-1)?.lines.at(-1) ? undefined : last?.text[0];
}

/** Whether all of a gap's new code is slightly changed copies of a few of the lines that it loses. */
export function isExcerpt({ lost, gained }: SectionGap): boolean {
  const newCode = codeIn(gained).filter((it) => it.text.length > 3);
  const isCheap = newCode.length * lost.length <= MAX_LINE_COMPARISONS;
  return newCode.length > 0 && isCheap && newCode.every((it) => hasNearCopy(it, lost));
}

/** Whether a section is a comment about `code`, as opposed to a commented-out piece of it. */
function isRemarkOn({ head }: ReplySection, code: ComparedLine[]): boolean {
  return head.comment !== undefined && !hasNearCopy({ ...head, text: head.comment }, code);
}

function isStub(line: ComparedLine, replaced: ComparedLine[]): boolean {
  return hasStubBody(line.text) && !hasStubBody(replaced[0]?.text ?? "");
}

function hasNearCopy(line: ComparedLine, others: ComparedLine[]): boolean {
  const tokensOf = ({ text }: ComparedLine): string[] => text.slice(0, 300).match(/\w+|\S/g) ?? [];
  const tokens = tokensOf(line);
  return others.slice(0, 100).some((it) => similarity(tokens, tokensOf(it)) >= NEAR_COPY_SIMILARITY);
}

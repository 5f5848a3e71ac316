import { isBlank } from "../../workspace/text.ts";
import type { Level, SectionGap } from "./align.ts";
import { isAnnotation } from "./line-shapes.ts";
import { type ComparedLine, endOf, everySection, isComment, linesIn, type ReplySection } from "./sections.ts";

/** A gap where the original's text is to stay. `marks` are the reply's elision marks there, if it has any. */
export interface KeptGap {
  gap: SectionGap;
  level: Level;
  marks: ReplySection[];
}

/** The list of sibling sections that the reply belongs among. Undefined if several fit equally well. */
export function siblingsFor(original: ReplySection[], reply: ReplySection[]): ReplySection[] | undefined {
  const definitions = reply.filter((it) => it.isDefinition);
  const [heads, names] = [new Set(definitions.map((it) => it.head.text)), new Set(definitions.map((it) => it.name))];
  const scoreOf = ({ head, name, isDefinition }: ReplySection): number =>
    heads.has(head.text) ? 2 : Number(isDefinition && name !== undefined && names.has(name));
  const lists = [original, ...everySection(original).map((it) => it.children)];
  const scores = lists.map((list) => list.reduce((sum, it) => sum + scoreOf(it), 0));
  const best = scores.reduce((a, b) => Math.max(a, b));
  const ownDefinitions = original.filter((it) => it.isDefinition);
  if (best === 0 || (ownDefinitions.length > 0 && ownDefinitions.every((it) => scoreOf(it) > 0))) return original;
  const fitting = lists.filter((_, i) => scores[i] === best);
  return fitting.length === 1 ? fitting[0] : undefined;
}

/**
 * The reply's lines, with the original's put back in each kept gap. `siblings` is what the reply was compared with.
 * Undefined if the place of some new code is uncertain.
 */
export function merged(original: string, reply: string, top: Level, kept: KeptGap[]): string | undefined {
  const originalRows = original.split("\n");
  const [anchor] = top.pairs;
  const [from, to] = [(anchor?.[1] ?? top.reply[0])?.head.indent, (anchor?.[0] ?? top.original[0])?.head.indent];
  const reindent = (row: string): string =>
    !isBlank(row) && row.startsWith(from ?? "") ? (to ?? "") + row.slice(from?.length) : row;
  const marks = new Set(kept.flatMap((it) => it.marks));
  if (top.reply.some((it) => !marks.has(it) && !isComment(it) && it.head.indent !== from)) return undefined;
  const replyRows = reply.split("\n").map(reindent);
  const rowsOf = (rows: string[], sections: ReplySection[]): string[] =>
    sections[0] ? rows.slice(sections[0].head.row, endOf(sections.at(-1) ?? sections[0])) : [];

  const pieces: string[][] = [originalRows.slice(0, top.original[0]?.head.row)];
  let row = 0;
  for (const it of kept.toSorted((a, b) => replyRangeOf(a)[0] - replyRangeOf(b)[0])) {
    const { gap, level } = it;
    const placed = placeNewCode(it);
    const [oldIndent, newIndent] = [level.original[0]?.head.indent, level.reply.find((it) => !isComment(it))?.head];
    const isAligned = !level.parent || !newIndent || reindent(`${newIndent.indent}x`) === `${oldIndent}x`;
    // An item that ends the reply's list may have lost the comma that it needs before the kept items.
    const [hadComma, hasComma] = (gap.previous ?? []).map(({ lines }) => lines.at(-1)?.text.endsWith(","));
    if (!placed || !isAligned || hadComma !== hasComma) return undefined;
    const [start, end] = replyRangeOf(it);
    const [above, below] = placed.map((sections) => rowsOf(replyRows, sections));
    const keptRows = originalRows.slice(...rangeOf(gap, level.original, 0));
    pieces.push(replyRows.slice(row, start), withNewCode(keptRows, above ?? [], below ?? [], it));
    row = end;
  }
  const last = top.original.at(-1);
  return [...pieces, replyRows.slice(row), originalRows.slice(last && endOf(last))].flat().join("\n");
}

/** Whether a merge would add what is mostly a second copy of the original's lines, which means that it is misplaced. */
export function repeatsKeptText(levels: Level[], kept: KeptGap[]): boolean {
  const keptGaps = new Set(kept.map((it) => it.gap));
  const wordedIn = (sections: ReplySection[]): ComparedLine[] => linesIn(sections).filter((it) => it.text.length > 3);
  return levels
    .flatMap((it) => it.gaps)
    .some((gap) => {
      const added = wordedIn(gap.added);
      const replaced = new Set(keptGaps.has(gap) ? [] : wordedIn(gap.removed).map((it) => it.text));
      const copies = added.filter((it) => !it.isUnshared && !replaced.has(it.text)).length;
      return copies > 1 && 2 * copies >= added.length;
    });
}

function replyRangeOf({ gap, level }: KeptGap): [number, number] {
  // A body that is missing altogether would start under its head.
  const empty = (level.parent?.[1].head.row ?? 0) + 1;
  return level.reply.length > 0 ? rangeOf(gap, level.reply, 1) : [empty, empty];
}

/** A gap's rows on one side of the comparison, with the blank lines around it. */
function rangeOf({ previous, next }: SectionGap, siblings: ReplySection[], side: 0 | 1): [number, number] {
  const [first, last] = [siblings[0], siblings.at(-1)];
  return [previous ? endOf(previous[side]) : (first?.head.row ?? 0), next?.[side].head.row ?? (last ? endOf(last) : 0)];
}

/** Splits a gap's new sections into those above the kept text and those below it. */
function placeNewCode({ gap, level, marks }: KeptGap): [ReplySection[], ReplySection[]] | undefined {
  const { added, removed, previous, next } = gap;
  const [first, last] = [added.indexOf(marks[0] as ReplySection), added.indexOf(marks.at(-1) as ReplySection)];
  const [above, below] =
    marks.length > 0 ? [added.slice(0, first), added.slice(last + 1)] : previous ? [added, []] : [[], added];
  const fresh = [...above, ...below];
  if (fresh.length + marks.length < added.length) return undefined;
  if (fresh.length === 0 || removed.length === 0) return [above, below];
  if (level.isInFunction || (marks.length === 0 && previous && next)) return undefined;
  // A new statement, or a definition with a name that is taken, might be meant to replace some of the kept text.
  const taken = new Set(level.original.map((it) => it.name ?? it.head.text));
  const isAnnotated = removed.slice(-1).some((it) => isAnnotation(it.head.text));
  const isAddition = (it: ReplySection): boolean =>
    isAnnotation(it.head.text)
      ? !isAnnotated
      : it.isDefinition && it.head.isUnshared && !taken.has(it.name ?? it.head.text);
  return fresh.every(isAddition) ? [above, below] : undefined;
}

/** Sets new definitions off from the kept rows by a blank line. An annotation stays directly above what it annotates. */
function withNewCode(keptRows: string[], above: string[], below: string[], { gap }: KeptGap): string[] {
  const rows = above.length > 0 ? [...(gap.previous ? [""] : []), ...above] : [];
  const spacer = (isNeeded: boolean): string[] => (isNeeded && keptRows.length > 0 ? [""] : []);
  return [
    ...rows,
    ...spacer(rows.length > 0 && !isBlank(keptRows[0] ?? "")),
    ...keptRows,
    ...spacer(below.length > 0 && !isBlank(keptRows.at(-1) ?? "")),
    ...below,
    ...spacer(below.length > 0 && gap.next !== undefined && gap.added.at(-1)?.isDefinition === true),
  ];
}

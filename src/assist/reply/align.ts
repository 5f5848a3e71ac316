import { countsOf, opensFunction } from "./line-shapes.ts";
import { type ComparedLine, endOf, linesIn, type ReplySection } from "./sections.ts";

/** A section of the original, and its version in the reply. */
export type SectionPair = [original: ReplySection, reply: ReplySection];

/** A stretch between paired sections where the two texts differ. */
export interface SectionGap {
  removed: ReplySection[];
  added: ReplySection[];
  /** The removed lines that the reply has nowhere else, and the added ones that the original has nowhere else. */
  lost: ComparedLine[];
  gained: ComparedLine[];
  /** The pairs on either side. At the start or the end of a level, one is missing. */
  previous: SectionPair | undefined;
  next: SectionPair | undefined;
}

/** Two lists of sibling sections, compared. */
export interface Level {
  /** Undefined at the top. */
  parent: SectionPair | undefined;
  isInFunction: boolean;
  original: ReplySection[];
  reply: ReplySection[];
  pairs: SectionPair[];
  gaps: SectionGap[];
}

type IndexPair = [number, number];
type Pairing = (original: ReplySection[], reply: ReplySection[]) => IndexPair[];

/** The ways to pair sections, in order. Each is tried on the sections that the earlier ones left unpaired. */
const PAIRINGS: Pairing[] = [byUnique((it) => it.head.text), byUnique((it) => it.name), byEqualEnds, byPosition];

/** Compares two lists of sections, and then the children of each pair. The top level comes first. */
export function levelsOf(
  original: ReplySection[],
  reply: ReplySection[],
  parent?: SectionPair,
  isInFunction = false,
): Level[] {
  const indexes = pairUp(original, reply, PAIRINGS);
  const pairs = indexes.map(([i, j]) => [original[i], reply[j]] as SectionPair);
  const gaps = between(original, reply, indexes).flatMap(({ removed, added }, i): SectionGap[] => {
    if (removed.length + added.length === 0) return [];
    const [lost = [], gained = []] = [removed, added].map((it) => linesIn(it).filter((line) => line.isUnshared));
    return [{ removed, added, lost, gained, previous: pairs[i - 1], next: pairs[i] }];
  });
  const nested = pairs.flatMap((pair) => {
    const [before, after] = pair;
    if (before.children.length + after.children.length === 0) return [];
    return levelsOf(before.children, after.children, pair, !before.isDefinition || opensFunction(before.head.text));
  });
  return [{ parent, isInFunction, original, reply, pairs, gaps }, ...nested];
}

export function isChanged([before, after]: SectionPair): boolean {
  return before.lines.length !== after.lines.length || before.lines.some((it, i) => it.text !== after.lines[i]?.text);
}

/** Whether one section starts on the row after the other ends. */
export function areAdjacent(upper: ReplySection | undefined, lower: ReplySection | undefined): boolean {
  return upper !== undefined && endOf(upper) === lower?.head.row;
}

function pairUp(original: ReplySection[], reply: ReplySection[], [pairing, ...later]: Pairing[]): IndexPair[] {
  if (!pairing || original.length === 0 || reply.length === 0) return [];
  const found = pairing(original, reply);
  return between(original, reply, found).flatMap(({ removed, added, start }, i) => [
    ...pairUp(removed, added, later).map(([a, b]): IndexPair => [start[0] + a, start[1] + b]),
    ...found.slice(i, i + 1),
  ]);
}

/** The sections before each pair, and those after the last. */
function between(original: ReplySection[], reply: ReplySection[], pairs: IndexPair[]) {
  return [...pairs, [original.length, reply.length]].map(([i, j], at) => {
    const [a, b] = pairs[at - 1] ?? [-1, -1];
    return { removed: original.slice(a + 1, i), added: reply.slice(b + 1, j), start: [a + 1, b + 1] as IndexPair };
  });
}

/** Pairs the sections whose key occurs once on each side, as a patience diff does. */
function byUnique(keyOf: (section: ReplySection) => string | undefined): Pairing {
  const uniqueIn = (sections: ReplySection[]): Map<string, number> => {
    const keys = sections.map((it) => keyOf(it) ?? "");
    const counts = countsOf(keys);
    return new Map(keys.flatMap((key, i) => (key && counts.get(key) === 1 ? [[key, i]] : [])));
  };
  return (original, reply) => {
    const indexes = uniqueIn(original);
    return longestAscending(
      [...uniqueIn(reply)].flatMap(([key, j]): IndexPair[] => (indexes.has(key) ? [[indexes.get(key) ?? 0, j]] : [])),
    );
  };
}

/**
 * Pairs identical sections at the start and the end. A changed section is left, as several may share its first line.
 */
function byEqualEnds(original: ReplySection[], reply: ReplySection[]): IndexPair[] {
  const most = Math.min(original.length, reply.length);
  const isSame = (i: number): boolean => !isChanged([original.at(i), reply.at(i)] as SectionPair);
  let [head, tail] = [0, 0];
  while (head < most && isSame(head)) head++;
  while (head + tail < most && isSame(-1 - tail)) tail++;
  return [
    ...Array.from({ length: head }, (_, i): IndexPair => [i, i]),
    ...Array.from({ length: tail }, (_, i): IndexPair => [original.length - tail + i, reply.length - tail + i]),
  ];
}

/** Pairs definitions in order when both sides have equally many, as after a rename or a translation. */
function byPosition(original: ReplySection[], reply: ReplySection[]): IndexPair[] {
  const definitionsIn = (sections: ReplySection[]): number[] => sections.flatMap((it, i) => (it.isDefinition ? i : []));
  const [before, after] = [definitionsIn(original), definitionsIn(reply)];
  return before.length === after.length ? before.map((i, at) => [i, after[at] ?? 0]) : [];
}

/** The longest subsequence whose first indexes ascend, in O(n log n). */
function longestAscending(pairs: IndexPair[]): IndexPair[] {
  type Link = { pair: IndexPair; previous: Link | undefined };
  const ends: Link[] = [];
  for (const pair of pairs) {
    let [low, high] = [0, ends.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((ends[middle]?.pair[0] ?? 0) < pair[0]) low = middle + 1;
      else high = middle;
    }
    ends[low] = { pair, previous: ends[low - 1] };
  }
  const longest: IndexPair[] = [];
  for (let link = ends.at(-1); link; link = link.previous) longest.push(link.pair);
  return longest.reverse();
}

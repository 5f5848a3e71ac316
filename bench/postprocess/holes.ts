// Cuts holes in real files, and judges what a suggestion makes of them. It shares no code with post-processing, so
// that the two can't be wrong in the same way.
import { sample } from "../corpus.ts";

export interface SourceFile {
  name: string;
  text: string;
}

export interface Hole {
  name: string;
  kind: keyof typeof CUTS;
  before: string;
  missing: string;
  after: string;
  /** The start of `after`, as a model that runs on would repeat it. */
  echo: string;
}

type Cut = [from: number, to: number];

/** A hole fits in a reply of the default length. */
const MAX_CHARS = 1500;

const indentOf = (line: string): number => line.length - line.trimStart().length;

/** From each token to the end of its line. */
function lineRests(text: string): Cut[] {
  return [...text.matchAll(/\S(?:.*\S)?/g)].flatMap(({ 0: line, index }) =>
    [...line.matchAll(/\w+|\S/gu)].map((token): Cut => [index + token.index, index + line.length]),
  );
}

/** Between brackets, type brackets or tags. */
function bracketed(text: string): Cut[] {
  const cuts: Cut[] = [];
  const open: Record<string, number[]> = {};
  for (const { 0: mark, 1: opened, 2: closed, index } of text.matchAll(
    /[()[\]{}]|<(\w+)(?= [^<>]*(?<!\/)>|>)|<\/(\w+)>/g,
  )) {
    const closer = opened ?? ")]}"["([{".indexOf(mark)];
    if (closer) open[closer] = [...(open[closer] ?? []), opened ? text.indexOf(">", index) + 1 : index + 1];
    const from = closer ? undefined : open[closed ?? mark]?.pop();
    if (from !== undefined && from < index) cuts.push([from, index]);
  }
  for (const { 1: inside, index } of text.matchAll(/(?<=\w<)(?=((?:[\w ,.&'?[\]]|<[\w ,.<>]*?>)+)>)/g))
    cuts.push([index, index + inside.length]);
  return cuts;
}

function quoted(text: string): Cut[] {
  return [...text.matchAll(/(["`]|(?<!\w)')(?:\\.|(?!\1).)*\1/g)].map((it) => [
    it.index + 1,
    it.index + it[0].length - 1,
  ]);
}

/** The start, the middle and the end of each word. */
function wordParts(text: string): Cut[] {
  return [...text.matchAll(/[A-Za-z_]\w{3,}/g)].flatMap(({ 0: { length }, index }): Cut[] => {
    const [first, second] = [index + Math.floor(length / 3), index + Math.ceil((2 * length) / 3)];
    return [
      [index, second],
      [first, second],
      [first, index + length],
    ];
  });
}

/** Each indented body, both from the end of its head and from its first character. In Markdown, each paragraph. */
function blocks(text: string, name: string): Cut[] {
  if (name.endsWith(".md"))
    return [...text.matchAll(/(?<=\n\n)\S.*(?:\n.+)*/g)].map((it) => [it.index, it.index + it[0].length]);
  const lines = [...text.matchAll(/^.*\S/gm)];
  return lines.flatMap((head, i): Cut[] => {
    let last = i;
    while (last + 1 < lines.length && indentOf(lines[last + 1][0]) > indentOf(head[0])) last++;
    const to = lines[last].index + lines[last][0].length;
    if (last === i) return [];
    return [head.index + head[0].length, lines[i + 1].index + indentOf(lines[i + 1][0])].map((from) => [from, to]);
  });
}

const CUTS = { "line's rest": lineRests, brackets: bracketed, quotes: quoted, "word part": wordParts, block: blocks };

/** Up to `count` holes, as many of each kind, spread evenly over the files. */
export function holesIn(files: SourceFile[], count: number, seed: number): Hole[] {
  const kinds = Object.keys(CUTS) as Hole["kind"][];
  const perKind = Math.ceil(count / kinds.length);
  return kinds.flatMap((kind, k) => {
    const chosen = sample(files, perKind, seed + k);
    const holes = chosen.flatMap(({ name, text }, f) => {
      const cuts = CUTS[kind](text, name).filter(
        ([from, to]) => to - from <= MAX_CHARS && /\S/.test(text.slice(from, to)),
      );
      const picked = sample(cuts, Math.ceil((2 * perKind) / chosen.length), Math.imul(seed + f + 1, 2654435761) >>> 0);
      return picked.map(([from, to], i) => {
        const after = text.slice(to);
        // The echo runs to the end of the first, second or fourth line that is not blank.
        const echo = new RegExp(`^(?:\\s*\\S.*){0,${[1, 2, 4][(f + i) % 3]}}`).exec(after)?.[0] ?? "";
        return { name, kind, before: text.slice(0, from), missing: text.slice(from, to), after, echo };
      });
    });
    return sample(holes, perKind, seed);
  });
}

/** `start`: whole lines from the start of the missing text. `sentence`: its first sentence, in Markdown. */
export type Verdict = "restored" | "start" | "sentence" | "nothing" | "damaged";

/** `accepted` is the file once the suggestion is accepted, or null if there was none. */
export function verdictOn({ name, before, missing, after }: Hole, accepted: string | null): Verdict {
  if (accepted === null) return "nothing";
  if (accepted === before + missing + after) return "restored";
  const given = accepted.slice(before.length, accepted.length - after.length);
  if (accepted !== before + given + after || !given.trim() || !missing.startsWith(given)) return "damaged";
  const rest = missing.slice(given.length);
  if (/^[ \t]*\n/.test(rest.trim() ? rest : rest + after)) return "start";
  return name.endsWith(".md") && /[.!?。！？][)"'*]?$/.test(given) ? "sentence" : "damaged";
}

/** Splits a reply about as a tokenizer would. */
export function tokensOf(reply: string): string[] {
  return reply.match(/ ?\w+|\s+|[^\w\s]{1,2}/gu) ?? [];
}

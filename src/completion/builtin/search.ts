import { type Candidate, candidates } from "./candidates.ts";
import { type Draft, extendDraft } from "./draft.ts";
import type { Sources } from "./evidence.ts";
import { chances } from "./scorer.ts";
import { endsLine } from "./tokens.ts";
import weights from "./weights.json" with { type: "json" };

const UNITS = weights.map((unit) => Float64Array.from(unit));

/** Tokens weighed in one search: this is what bounds a prediction's time. */
const MAX_STEPS = 36;
/** With one guess in hand, the search for others ends sooner. */
const STEPS_FOR_MORE = 14;

export interface Guess {
  rest: string;
  /** The workspace files that its text came from. */
  paths: string[];
}

interface Branch {
  draft: Draft;
  /** That every token so far is right. */
  chance: number;
  paths: string[];
}

/** Gives each candidate its chance of coming next. */
type Judge = (options: Candidate[]) => number[];

export const byModel: Judge = (options) =>
  chances(
    UNITS,
    options.map((option) => option.features),
  );

/** Certain for as long as every line that starts like the draft goes on the same way. */
export const bySoleRepeat: Judge = (options) => {
  const repeats = options.filter((option) => option.repeats);
  return options.map((option) => Number(option.repeats && repeats.length === 1));
};

/**
 * Up to `limit` ends for a line, likeliest first, none with a chance under `floor`.
 * It follows the likeliest tokens to the line's end, then starts again from the best turn not taken.
 */
export function search(start: Draft, sources: Sources, judge: Judge, floor: number, limit: number): Guess[] {
  const typed = start.line.length + start.partial.toString().length;
  const finished: Branch[] = [];
  const untaken: Branch[] = [];
  let branch: Branch | undefined = { draft: start, chance: 1, paths: [] };
  for (let step = 0; branch && finished.length < limit; step++) {
    if (step >= (finished.length > 0 ? STEPS_FOR_MORE : MAX_STEPS)) break;
    const next: Branch[] = branches(branch, sources, judge).filter(({ chance }) => chance >= floor);
    branch = next.shift();
    untaken.push(...next);
    branch ??= untaken.sort(likelierFirst).shift();
    while (branch && endsLine(branch.draft.ids.at(-1) as number)) {
      if (branch.draft.line.length > typed + 1) finished.push(branch);
      branch = untaken.sort(likelierFirst).shift();
    }
  }
  const best = finished.sort(likelierFirst).slice(0, limit);
  return best.map(({ draft, paths }) => ({ rest: draft.line.slice(typed, -1), paths }));
}

function branches({ draft, chance, paths }: Branch, sources: Sources, judge: Judge): Branch[] {
  const options = candidates(draft, sources);
  const own = judge(options);
  return options
    .map(({ id, text, path }, n) => ({
      draft: extendDraft(draft, id, text),
      chance: chance * (own[n] as number),
      paths: path === undefined ? paths : [...paths, path],
    }))
    .sort(likelierFirst);
}

const likelierFirst = (a: Branch, b: Branch): number => b.chance - a.chance;

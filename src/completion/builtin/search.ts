import { candidates, type TokenCandidate } from "./candidates.ts";
import type { TokenSources } from "./evidence.ts";
import { extendPrefix, type LinePrefix } from "./line-prefix.ts";
import { probabilities } from "./scorer.ts";
import { endsLine } from "./tokens.ts";
import weights from "./weights.json" with { type: "json" };

const UNITS = weights.map((unit) => Float64Array.from(unit));

/** Tokens weighed in one search: this is what bounds a prediction's time. */
const MAX_STEPS = 36;
/** Once one prediction is found, the search for others ends sooner. */
const STEPS_FOR_MORE = 14;

export interface Prediction {
  rest: string;
  /** The workspace files that its text came from. */
  paths: string[];
}

interface Branch {
  prefix: LinePrefix;
  /** The probability that every token so far is right. */
  probability: number;
  paths: string[];
}

/** Gives each candidate's probability of coming next. */
type Judge = (options: TokenCandidate[]) => number[];

export const byModel: Judge = (options) =>
  probabilities(
    UNITS,
    options.map((option) => option.features),
  );

/** Gives a token probability 1 if every line that starts like the cursor's continues with it. */
export const bySoleRepeat: Judge = (options) => {
  const repeats = options.filter((option) => option.repeats);
  return options.map((option) => Number(option.repeats && repeats.length === 1));
};

/**
 * Up to `limit` ends for a line, likeliest first, none with a probability under `floor`.
 * It follows the likeliest tokens to the line's end, then starts again from the best turn not taken.
 */
export function search(
  start: LinePrefix,
  sources: TokenSources,
  judge: Judge,
  floor: number,
  limit: number,
): Prediction[] {
  const typed = start.line.length + start.partial.toString().length;
  const finished: Branch[] = [];
  const untaken: Branch[] = [];
  let branch: Branch | undefined = { prefix: start, probability: 1, paths: [] };
  for (let step = 0; branch && finished.length < limit; step++) {
    if (step >= (finished.length > 0 ? STEPS_FOR_MORE : MAX_STEPS)) break;
    const next: Branch[] = branches(branch, sources, judge).filter(({ probability }) => probability >= floor);
    branch = next.shift();
    untaken.push(...next);
    branch ??= untaken.sort(likelierFirst).shift();
    while (branch && endsLine(branch.prefix.ids.at(-1) as number)) {
      if (branch.prefix.line.length > typed + 1) finished.push(branch);
      branch = untaken.sort(likelierFirst).shift();
    }
  }
  const best = finished.sort(likelierFirst).slice(0, limit);
  return best.map(({ prefix, paths }) => ({ rest: prefix.line.slice(typed, -1), paths }));
}

function branches({ prefix, probability, paths }: Branch, sources: TokenSources, judge: Judge): Branch[] {
  const options = candidates(prefix, sources);
  const own = judge(options);
  return options
    .map(({ id, text, path }, n) => ({
      prefix: extendPrefix(prefix, id, text),
      probability: probability * (own[n] as number),
      paths: path === undefined ? paths : [...paths, path],
    }))
    .sort(likelierFirst);
}

const likelierFirst = (a: Branch, b: Branch): number => b.probability - a.probability;

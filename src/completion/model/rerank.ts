import WEIGHTS from "./rerank-weights.json" with { type: "json" };

// A small model often can't see the code that would tell it the next token, and is surer than it should be. This
// mixes its top logprobs with the workspace's n-grams in a log-linear model, which bench/logits/fit.ts fits.

export interface TokenChance {
  text: string;
  probability: number;
}

/** What is known at the point where the model writes one token. */
export interface TokenContext {
  /** The cursor's line up to the token. */
  line: string;
  /** The start of the token that the user has typed already. */
  typed: string;
  /** The n-gram predictor's chance that `line + typed` goes on with `text`. */
  ngramChance(text: string): number;
  /** The file's text near the cursor, without the cursor's line. */
  nearbyText: string;
}

/** The tokens that would put the same text on the cursor's line, such as `);\n` and `);\n\n`. */
export interface TokenGroup {
  onLine: string;
  /** The likeliest of them. */
  text: string;
  probability: number;
}

/** How many top logprobs the weights were fitted on, which is as many as Ollama gives. */
export const FITTED_TOP_LOGPROBS = 20;
const MIN_PROBABILITY = 1e-9;
/** Tokens this many times less likely than the best one never win, so their n-grams are not looked up. */
const MAX_ODDS_AGAINST = 2000;
const MATCHED_CHARS = 12;

/** A token's text up to the end of the line. The end of the reply, which is an empty token, ends the line too. */
export function onLine(token: string): string {
  return token === "" ? "\n" : token.replace(/[ \t\r]*\n[\s\S]*/, "\n");
}

/** The model's tokens that agree with what is typed, likeliest first. */
export function groupTokens(top: TokenChance[], typed: string): TokenGroup[] {
  const groups = new Map<string, TokenGroup>();
  for (const { text, probability } of top) {
    const key = onLine(text);
    if (!key.startsWith(typed) && !typed.startsWith(key)) continue;
    const group = groups.get(key) ?? { onLine: key, text, probability: 0 };
    group.text ||= text;
    group.probability += probability;
    groups.set(key, group);
  }
  const sorted = [...groups.values()].sort((a, b) => b.probability - a.probability);
  return sorted.filter((it) => it.probability * MAX_ODDS_AGAINST >= (sorted[0]?.probability ?? 0));
}

/** The chance that an unlisted token is right. Once a token's start is typed, only the few that start so can be. */
function unlistedChance(top: TokenChance[], typed: string): number {
  const probabilities = top.map((it) => it.probability);
  const rest = Math.max(0, 1 - sum(probabilities));
  return typed.trim() ? Math.min(rest, ...probabilities) : rest;
}

/** One row of features for each group, and a last row for "the right token is none of these". */
export function featuresOf(groups: TokenGroup[], top: TokenChance[], context: TokenContext): number[][] {
  const { line, typed, nearbyText } = context;
  const listed = sum(groups.map((it) => it.probability));
  const logShare = (probability: number): number => Math.log(Math.max(probability, MIN_PROBABILITY) / listed);
  const ngrams = groups.map((it) => {
    const rest = it.onLine.slice(typed.length);
    const added = (line + typed).trim() ? rest : rest.replace(/^[ \t]+/, "");
    return added ? context.ngramChance(added) : undefined;
  });
  const bestNgram = Math.max(0, ...ngrams.map((it) => it ?? 0));
  const rows = groups.map(({ onLine, probability }, i) => {
    const ngram = ngrams[i] ?? bestNgram / 2;
    const text = (line + onLine).trimStart();
    const word = /[A-Za-z_]\w*$/.exec(text)?.[0];
    return [
      logShare(probability),
      logShare(probability) * bestNgram,
      Math.log(ngram + 0.02),
      ngram,
      Number(word !== undefined && !nearbyText.includes(word)),
      Number(text.length > 3 && nearbyText.includes(text.slice(-MATCHED_CHARS))),
      Number(onLine.endsWith("\n")),
      Number(ngrams[i] === undefined),
      ...[0, 0, 0, 0],
    ];
  });
  const none = [
    0,
    0,
    0,
    0,
    0,
    0,
    0,
    0,
    1,
    logShare(unlistedChance(top, typed)),
    bestNgram,
    Number(typed.trim() !== ""),
  ];
  return [...rows, none];
}

/** The chance of each row. They add up to 1. */
export function softmax(rows: number[][], weights: number[]): number[] {
  const scores = rows.map((row) => sum(row.map((feature, i) => feature * (weights[i] ?? 0))));
  const highest = Math.max(...scores);
  const odds = scores.map((score) => Math.exp(score - highest));
  const total = sum(odds);
  return odds.map((it) => it / total);
}

/** The tokens that agree with what is typed, each with its chance of being right, likeliest first. */
export function rerank(top: TokenChance[], context: TokenContext): TokenGroup[] {
  const groups = groupTokens(top, context.typed);
  if (groups.length === 0) return [];
  const chances = softmax(featuresOf(groups, top, context), WEIGHTS);
  // "None of these" was fitted on long lists. With a short one, the model's own total for it is kept.
  const isShort = top.length < FITTED_TOP_LOGPROBS / 2;
  const listed = sum(groups.map((it) => it.probability));
  const ownShare = listed / (listed + unlistedChance(top, context.typed));
  const scale = isShort ? ownShare / sum(chances.slice(0, -1)) : 1;
  const reranked = groups.map((group, i) => ({ ...group, probability: (chances[i] ?? 0) * scale }));
  return reranked.sort((a, b) => b.probability - a.probability);
}

function sum(values: number[]): number {
  return values.reduce((total, it) => total + it, 0);
}

import { distance } from "fastest-levenshtein";

export interface Trial {
  file: string;
  line: number;
  column: number;
  expected: string;
  suggested: string;
  ms: number;
}

export interface Score {
  provider: string;
  model: string;
  samples: number;
  /** This and the next two fields are fractions, from 0 to 1. */
  exact_match: number;
  edit_similarity: number;
  keystrokes_saved: number;
  latency_ms: { p50: number; p95: number };
  trials: Trial[];
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function scoreOf(provider: string, model: string, trials: Trial[]): Score {
  const exact = trials.filter((it) => it.suggested === it.expected);
  const similarity = ({ expected, suggested }: Trial): number =>
    1 - distance(expected, suggested) / Math.max(1, expected.length, suggested.length);
  const times = trials.map((it) => it.ms).sort((a, b) => a - b);
  const percentile = (share: number): number => times[Math.ceil(times.length * share) - 1] ?? 0;
  return {
    provider,
    model,
    samples: trials.length,
    exact_match: exact.length / trials.length,
    edit_similarity: sum(trials.map(similarity)) / trials.length,
    // Accepting takes a key too, and a suggestion that is only nearly right saves nothing.
    keystrokes_saved:
      sum(exact.map((it) => Math.max(0, it.expected.length - 1))) /
      Math.max(1, sum(trials.map((it) => it.expected.length))),
    latency_ms: { p50: percentile(0.5), p95: percentile(0.95) },
    trials,
  };
}

export function tableOf(scores: Score[]): string {
  const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
  const rows = [
    ["model", "lines", "exact match", "edit similarity", "keystrokes saved", "p50 ms", "p95 ms"],
    ...scores.map((it) => [
      it.model,
      String(it.samples),
      ...[it.exact_match, it.edit_similarity, it.keystrokes_saved].map(percent),
      ...[it.latency_ms.p50, it.latency_ms.p95].map(String),
    ]),
  ];
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows
    .map((row) => `${row.map((cell, i) => (i === 0 ? cell.padEnd(width(i)) : cell.padStart(width(i)))).join("  ")}\n`)
    .join("");
}

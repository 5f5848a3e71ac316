import { distance } from "fastest-levenshtein";

export interface Trial {
  file: string;
  line: number;
  column: number;
  expected: string;
  /** The suggestion before any of `expected` is typed, and how long it took. */
  suggested: string;
  ms: number;
  /** When the line is typed: the keys pressed, and how many of them were pressed while wrong ghost text showed. */
  keys?: number;
  wrong_keys?: number;
}

export interface Score {
  provider: string;
  model: string;
  samples: number;
  requests: "automatic" | "manual";
  /** This and the next three fields are fractions, from 0 to 1. */
  exact_match: number;
  edit_similarity: number;
  keystrokes_saved: number;
  /** Null for manual requests. */
  wrong_text: number | null;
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
  const isTyped = trials.some((it) => it.keys !== undefined);
  const length = ({ expected }: Trial): number => [...expected].length;
  // Accepting takes a key too, and a suggestion that is only nearly right saves nothing.
  const keys = sum(trials.map((it) => it.keys ?? Math.min(length(it), it.suggested === it.expected ? 1 : Infinity)));
  const characters = sum(trials.map(length));
  return {
    provider,
    model,
    samples: trials.length,
    requests: isTyped ? "automatic" : "manual",
    exact_match: exact.length / trials.length,
    edit_similarity: sum(trials.map(similarity)) / trials.length,
    keystrokes_saved: (characters - keys) / Math.max(1, characters),
    wrong_text: isTyped ? sum(trials.map((it) => it.wrong_keys ?? 0)) / Math.max(1, keys) : null,
    latency_ms: { p50: percentile(0.5), p95: percentile(0.95) },
    trials,
  };
}

export function tableOf(scores: Score[]): string {
  const percent = (share: number | null): string => (share === null ? "-" : `${(100 * share).toFixed(1)}%`);
  const rows = [
    ["model", "lines", "exact match", "edit similarity", "keystrokes saved", "wrong text", "p50 ms", "p95 ms"],
    ...scores.map((it) => [
      it.model,
      String(it.samples),
      ...[it.exact_match, it.edit_similarity, it.keystrokes_saved, it.wrong_text].map(percent),
      ...[it.latency_ms.p50, it.latency_ms.p95].map(String),
    ]),
  ];
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows
    .map((row) => `${row.map((cell, i) => (i === 0 ? cell.padEnd(width(i)) : cell.padStart(width(i)))).join("  ")}\n`)
    .join("");
}

import type { NextEdit } from "../../../completion/next-edit/types.ts";

/** What was proposed after one hunk. */
export interface EditTrial {
  commit: string;
  file: string;
  /** It followed the commit's last hunk, so the right answer was none. */
  last: boolean;
  proposal?: { kind: NextEdit["kind"]; line: number; confidence: number; right: boolean };
  ms: number;
}

export interface EditScore {
  steps: number;
  proposals: number;
  right: number;
  /** Fractions from 0 to 1, or null where there was nothing to count. */
  precision: number | null;
  coverage: number | null;
  quiet: number | null;
  latency_ms: { p50: number; p95: number };
}

export function editScoreOf(trials: EditTrial[]): EditScore {
  const share = (part: number, whole: number): number | null => (whole > 0 ? part / whole : null);
  const last = trials.filter((it) => it.last);
  const proposals = trials.filter((it) => it.proposal).length;
  const right = trials.filter((it) => it.proposal?.right).length;
  const times = trials.map((it) => it.ms).sort((a, b) => a - b);
  const [p50 = 0, p95 = 0] = [0.5, 0.95].map((it) => times[Math.ceil(times.length * it) - 1]);
  return {
    steps: trials.length,
    proposals,
    right,
    precision: share(right, proposals),
    coverage: share(right, trials.length - last.length),
    quiet: share(last.filter((it) => !it.proposal).length, last.length),
    latency_ms: { p50, p95 },
  };
}

export function describeEditScore(title: string, score: EditScore): string {
  const percent = (share: number | null): string =>
    (share === null ? "n/a" : `${(100 * share).toFixed(1)}%`).padStart(6);
  return [
    title,
    `  precision ${percent(score.precision)}  ${score.right} of ${score.proposals} proposals were right`,
    `  coverage  ${percent(score.coverage)}  of the steps with a hunk left got a right proposal`,
    `  quiet     ${percent(score.quiet)}  of the last hunks were followed by no proposal`,
    `  time      ${score.latency_ms.p50} ms at p50, ${score.latency_ms.p95} ms at p95\n`,
  ].join("\n");
}

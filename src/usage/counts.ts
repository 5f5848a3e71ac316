import * as z from "zod";

const count = z.number().default(0);

/** What one model did in one language. */
export const rowSchema = z.object({
  provider: z.string(),
  model: z.string(),
  language: z.string(),
  requests: count,
  /** Requests that were cancelled, so that their tokens had to be estimated. */
  cancelled: count,
  failed: count,
  /** Requests that cost money, at no known price. */
  unpriced: count,
  /** Prompt tokens, cached ones included. */
  inputTokens: count,
  cachedTokens: count,
  outputTokens: count,
  usd: count,
  shown: count,
  accepted: count,
  keystrokesSaved: count,
  /** How many suggestions took each number of milliseconds, to two figures. */
  latencies: z.record(z.string(), z.number()).default(() => ({})),
});

export type Row = z.output<typeof rowSchema>;
export type Account = Pick<Row, "provider" | "model" | "language">;
export type Counts = Partial<Omit<Row, keyof Account>>;

/** Adds to the account's row, or starts one. */
export function addTo(rows: Row[], { provider, model, language }: Account, counts: Counts): void {
  let row = rows.find((it) => it.provider === provider && it.model === model && it.language === language);
  if (!row) {
    row = rowSchema.parse({ provider, model, language });
    rows.push(row);
  }
  for (const [key, value] of Object.entries(counts)) {
    if (typeof value === "number") row[key as Exclude<keyof Counts, "latencies">] += value;
  }
  for (const [ms, times] of Object.entries(counts.latencies ?? {}))
    row.latencies[ms] = (row.latencies[ms] ?? 0) + times;
}

export function latencyOf(ms: number): Counts {
  return { latencies: { [Number(Math.round(ms).toPrecision(2))]: 1 } };
}

export function percentile({ latencies }: Row, share: number): number | null {
  const sorted = Object.entries(latencies).sort(([a], [b]) => Number(a) - Number(b));
  let left = share * sorted.reduce((sum, [, times]) => sum + times, 0);
  for (const [ms, times] of sorted) {
    left -= times;
    if (left <= 0) return Number(ms);
  }
  return null;
}

export function spendOf(rows: Row[]): number {
  return Math.max(
    0,
    rows.reduce((sum, row) => sum + row.usd, 0),
  );
}

export function inDollars(usd: number): string {
  return `$${usd.toFixed(usd > 0 && usd < 0.1 ? 4 : 2)}`;
}

import type { Settings } from "../config/schema.ts";
import { addTo, inDollars, percentile, type Row } from "./counts.ts";
import type { Ledger } from "./ledger.ts";
import { unpriced } from "./meter.ts";

export interface ReportRow extends Omit<Row, "latencies"> {
  p50Ms: number | null;
  p95Ms: number | null;
}

export interface Report {
  days: number;
  /** Each model over all languages, where `language` is "all". */
  models: ReportRow[];
  /** Each model in each language. */
  rows: ReportRow[];
  spent: { today: number; month: number };
  budget: Settings["budget"];
}

export const DEFAULT_DAYS = 30;
export const MAX_DAYS = 3660;
const BAR_CELLS = 6;

export function reportOf(ledger: Ledger, days: number, budget: Settings["budget"]): Report {
  const [models, rows]: [Row[], Row[]] = [[], []];
  for (const row of ledger.rows(days)) {
    addTo(models, { ...row, language: "all" }, row);
    addTo(rows, row, row);
  }
  const { day, month } = ledger.spent();
  return {
    days,
    models: linesOf(models),
    rows: linesOf(rows),
    spent: { today: round(day), month: round(month) },
    budget,
  };
}

function linesOf(rows: Row[]): ReportRow[] {
  const busiestFirst = rows.toSorted((a, b) => b.shown - a.shown || b.requests - a.requests);
  return busiestFirst.map((row) => {
    const { latencies: _, ...counts } = row;
    return { ...counts, usd: round(row.usd), p50Ms: percentile(row, 0.5), p95Ms: percentile(row, 0.95) };
  });
}

/** Rounds dollars, since reserving and settling leave floating-point error in the last digits. */
function round(usd: number): number {
  return Math.max(0, Number(usd.toFixed(9)));
}

/** A table for people: each model, and under it each language. */
export function describeReport({ days, models, rows, spent, budget }: Report): string {
  const period = days === 1 ? "today" : `in the last ${days} days`;
  if (models.length === 0) return `Nothing was counted ${period}.\n`;
  const mostSaved = Math.max(1, ...models.map((it) => it.keystrokesSaved));
  const cellsOf = (label: string, it: ReportRow): string[] => [
    label,
    String(it.shown),
    it.shown ? `${it.accepted} ${`${Math.round((100 * it.accepted) / it.shown)}%`.padStart(4)}` : "",
    bar(it.accepted / Math.max(1, it.shown)),
    String(it.keystrokesSaved),
    bar(it.keystrokesSaved / mostSaved),
    it.p50Ms === null ? "" : `${it.p50Ms}/${it.p95Ms}`,
    ...[it.inputTokens, it.cachedTokens, it.outputTokens].map(short),
    it.unpriced ? `${it.usd ? `${inDollars(it.usd)}+` : ""}?` : inDollars(it.usd),
  ];
  const isOf = (model: ReportRow) => (it: ReportRow) => it.provider === model.provider && it.model === model.model;
  const heading = ["", "shown", "accepted", "", "keys saved", "", "p50/p95 ms", "in", "cached", "out", "spend"];
  const groups = models.map((model) => {
    const languages = rows.filter(isOf(model));
    const shown = languages.length > 1 ? [model, ...languages] : languages;
    return { model, cells: shown.map((it) => cellsOf(`  ${it.language || "other"}`, it)) };
  });
  const all = [heading, ...groups.flatMap((it) => it.cells)];
  const widths = heading.map((_, i) => Math.max(...all.map((cells) => cells[i]?.length ?? 0)));
  const aligned = (cells: string[]): string =>
    cells.map((cell, i) => (i === 0 ? cell.padEnd(widths[i] ?? 0) : cell.padStart(widths[i] ?? 0))).join(" ");
  const lines = [
    `Counted ${period}`,
    "",
    aligned(heading),
    ...groups.flatMap(({ model, cells }) => [nameOf(model), ...cells.map(aligned)]),
    "",
    spending("Today     ", spent.today, budget.usd_per_day),
    spending("This month", spent.month, budget.usd_per_month),
    ...models.filter((it) => it.unpriced).map((it) => `? ${unpriced(it)}`),
  ];
  return `${lines.join("\n")}\n`;
}

function nameOf({ provider, model }: ReportRow): string {
  return provider === model ? provider : `${provider}/${model}`;
}

function spending(label: string, usd: number, limit: number | undefined): string {
  return `${label} ${inDollars(usd)}${limit === undefined ? "" : ` of ${inDollars(limit)} ${bar(limit ? usd / limit : 1)}`}`;
}

function bar(share: number): string {
  const eighths = Math.round(Math.min(1, share) * BAR_CELLS * 8);
  const part = eighths % 8 ? "▏▎▍▌▋▊▉".charAt((eighths % 8) - 1) : "";
  return ("█".repeat(Math.floor(eighths / 8)) + part).padEnd(BAR_CELLS, "·");
}

function short(count: number): string {
  if (count < 10_000) return String(count);
  return count < 1e6 ? `${Math.round(count / 1e3)}k` : `${(count / 1e6).toFixed(1)}M`;
}

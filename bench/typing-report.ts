// Adds up what bench/typing.ts printed, by name and pace, and draws the chart of docs/speed.md.
// Usage: tsx bench/typing-report.ts RESULTS.jsonl [CHART.svg]
import { readFileSync, writeFileSync } from "node:fs";
import type { Score } from "./typing/typist.ts";

type Result = Score & { name: string; pace: string; tokensRead: number | null };

const [file, chart] = process.argv.slice(2);
if (!file) throw new Error("See the usage in bench/typing-report.ts.");
const results: Result[] = readFileSync(file, "utf8")
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line));
const names = [...new Set(results.map((it) => it.name))];

function totalOf(name: string, pace: string) {
  const places = results.filter((it) => it.name === name && it.pace === pace);
  const sum = (key: "lines" | "chars" | "keys" | "wrongKeys" | "tokensRead") =>
    places.reduce((total, it) => total + (it[key] ?? Number.NaN), 0);
  const waits = places.flatMap((it) => it.waitsMs).sort((a, b) => a - b);
  const middle = (waits.length - 1) / 2;
  return {
    places: places.length,
    lines: sum("lines"),
    savedPercent: 100 * (1 - sum("keys") / sum("chars")),
    wrongPercent: (100 * sum("wrongKeys")) / sum("keys"),
    tokensPerKey: sum("tokensRead") / sum("keys"),
    waits: waits.length,
    medianMs: (waits[Math.floor(middle)] + waits[Math.ceil(middle)]) / 2,
  };
}

for (const pace of new Set(results.map((it) => it.pace))) {
  const rounded = (it: object) =>
    Object.entries(it).flatMap(([key, value]) => (Number.isNaN(value) ? [] : [[key, Number(value.toFixed(2))]]));
  const totals = names.map((name) => [name, totalOf(name, pace)] as const).filter(([, it]) => it.places > 0);
  console.log(pace);
  console.table(Object.fromEntries(totals.map(([name, it]) => [name, Object.fromEntries(rounded(it))])));
}

const [ROW, LABELS, PANEL, BAR] = [26, 190, 290, 210];

function panel(index: number, title: string, values: number[], label: (value: number) => string): string[] {
  const x = LABELS + index * PANEL;
  const most = Math.max(...values.filter((it) => !Number.isNaN(it)));
  const bars = values.map((value, i) => {
    const [y, width] = [40 + i * ROW, Math.max(2, Math.round((BAR * value) / most))];
    if (Number.isNaN(value)) return `<text x="${x}" y="${y + 14}" fill="#5f6368">not run</text>`;
    const fill = names[i].startsWith("bonk") ? "#1a7f64" : "#9aa0a6";
    return `<rect x="${x}" y="${y}" width="${width}" height="18" fill="${fill}"/><text x="${x + width + 6}" y="${y + 14}">${label(value)}</text>`;
  });
  return [`<text x="${x}" y="24" font-weight="bold">${title}</text>`, ...bars];
}

if (chart) {
  const [width, height] = [LABELS + 2 * PANEL, 50 + names.length * ROW];
  const parts = [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="13">`,
    '<title>Keystrokes saved, and keys with wrong ghost text</title><rect width="100%" height="100%" fill="white"/>',
    ...names.map((name, i) => `<text x="10" y="${54 + i * ROW}">${name.replace(/[<&]/g, " ")}</text>`),
    ...panel(
      0,
      "Keystrokes saved, with no rest",
      names.map((it) => totalOf(it, "hurried").savedPercent),
      (it) => `${it.toFixed(0)}%`,
    ),
    ...panel(
      1,
      "Keys with wrong ghost text",
      names.map((it) => totalOf(it, "hurried").wrongPercent),
      (it) => `${it.toFixed(0)}%`,
    ),
    "</svg>\n",
  ];
  writeFileSync(chart, parts.join("\n"));
}

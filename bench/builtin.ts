// How right and how useful the builtin predictor is: npx tsx bench/builtin.ts [tune|report|fresh] [LINES] [--top-down]
// Each line is typed from its indent. An offer counts at every key at which it shows, so a wrong one may count
// many times. The first right one is accepted, for one key. With --top-down the file ends at the cursor.
import { parseArgs } from "node:util";
import { LinePredictor } from "../src/completion/builtin/predictor.ts";
import { type HiddenLine, hiddenLines } from "./builtin-lines.ts";
import { type Language, projects } from "./corpus.ts";

const SEED = 1;

const { values, positionals } = parseArgs({ options: { "top-down": { type: "boolean" } }, allowPositionals: true });
const [set = "fresh", lines = "2000"] = positionals;
if ((set !== "tune" && set !== "report" && set !== "fresh") || !(Number(lines) > 0)) {
  throw new Error("Usage: npx tsx bench/builtin.ts [tune|report|fresh] [LINES] [--top-down]");
}

interface Typed {
  language: Language;
  project: string;
  characters: number;
  wrong: number;
  /** The length of the offer that was accepted, or 0. */
  accepted: number;
}

function type(predictor: LinePredictor, { path, before, line, after }: HiddenLine): Pick<Typed, "wrong" | "accepted"> {
  let wrong = 0;
  for (let column = 0; column < line.length; column++) {
    const left = before + line.slice(0, column);
    const text = values["top-down"] ? left : left + after;
    const [offer] = predictor.predict({ path, text, offset: left.length, asked: false, allows: () => true });
    if (offer === line.slice(column)) return { wrong, accepted: offer.length };
    if (offer !== undefined) wrong++;
  }
  return { wrong, accepted: 0 };
}

function summary(typed: Typed[]) {
  const sum = (value: (line: Typed) => number) => typed.reduce((total, line) => total + value(line), 0);
  const percent = (part: number, whole: number) => Number(((100 * part) / whole).toFixed(1));
  const right = sum(({ accepted }) => Number(accepted > 0));
  const offers = right + sum(({ wrong }) => wrong);
  const keys = sum(({ characters }) => characters);
  return {
    lines: typed.length,
    offers,
    "right %": percent(right, offers),
    "saved %": percent(
      sum(({ accepted }) => Math.max(0, accepted - 1)),
      keys,
    ),
    "lines with a wrong offer %": percent(
      sum(({ wrong }) => Number(wrong > 0)),
      typed.length,
    ),
  };
}

const chosen = projects(set);
const typed = chosen.flatMap((project, n) => {
  const predictor = new LinePredictor();
  const count = Math.floor((Number(lines) + n) / chosen.length);
  return Array.from(hiddenLines(project, predictor, count, SEED), (hidden) => ({
    language: project.language,
    project: project.name,
    characters: hidden.line.length,
    ...type(predictor, hidden),
  }));
});
const rows = (key: "language" | "project") =>
  [...new Set(typed.map((line) => line[key]))].map((name) => [
    name,
    summary(typed.filter((line) => line[key] === name)),
  ]);
console.table(Object.fromEntries([["all", summary(typed)], ...rows("language"), ...rows("project")]));

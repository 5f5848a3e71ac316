// How often the imports source alone offers the definition that a cross-file line needs.
// Usage: tsx bench/recall.ts [tune|report] [--lines N] [--only TEXT] [--misses]
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { parseArgs } from "node:util";
import { Configuration } from "../src/config/configuration.ts";
import { Definitions } from "../src/context/imports/definitions.ts";
import { pack } from "../src/context/pack.ts";
import type { Snippet } from "../src/context/snippet.ts";
import { uriOf } from "../src/workspace/document.ts";
import { Workspace } from "../src/workspace/workspace.ts";
import { type CorpusSet, type Project, projects, sample } from "./corpus.ts";
import { type CrossFileLine, crossFileLines } from "./labels/index.ts";

const BUDGETS = [800, 2000, 12_000];

interface Outcome {
  project: Project;
  line: CrossFileLine;
  /** One for each budget. */
  hits: boolean[];
}

/**
 * A mention is no hit: the snippet must come from the defining file, and show the name either on the defining line
 * or in the head of a class or struct that starts as that line does.
 */
function declares({ files, order, text, within }: Snippet, root: string, { definition, name }: CrossFileLine): boolean {
  if (!files.includes(join(root, definition.file))) return false;
  // An import may rename it, so the line's own names count too.
  const names: string[] = definition.text.match(/[\w$]+/g) ?? [];
  const shown: string[] = (text || (within?.open ?? "")).match(/[\w$]+/g) ?? [];
  if (order === definition.line)
    return shown.includes(name) || (!names.includes(name) && names.some((it) => shown.includes(it)));
  const declared = (line: string) => /\b(?:class|interface|enum|type|namespace|const) ([\w$]+)/.exec(line)?.[1];
  return within !== undefined && declared(within.open) === name && declared(definition.text) === name;
}

async function measure(project: Project, count: number, home: string): Promise<Outcome[]> {
  const workspace = new Workspace(new Configuration({ configFile: join(home, "config.json"), stateFolder: home }));
  workspace.roots = [project.root];
  const definitions = new Definitions(workspace);
  const outcomes: Outcome[] = [];
  for (const line of sample(crossFileLines(project), count)) {
    const path = join(project.root, line.file);
    const lines = readFileSync(path, "utf8").split("\n");
    const text = lines.with(line.line, lines[line.line].slice(0, line.column)).join("\n");
    const document = workspace.documents.open(uriOf(path), "", text);
    const snippets = await definitions.near(document, document.offsetAt({ line: line.line, character: line.column }));
    workspace.documents.close(document.uri);
    const hits = BUDGETS.map((budget) => pack(snippets, budget).some((it) => declares(it, project.root, line)));
    outcomes.push({ project, line, hits });
    if (values.misses && !hits[1]) {
      const source = lines[line.line];
      const marked = `${source.slice(0, line.column)}█${source.slice(line.column)}`.trim().slice(0, 110);
      console.log(`${hits[2] ? "late  " : "absent"} ${line.file}:${line.line + 1}  ${marked}`);
    }
    await nextTurn();
  }
  return outcomes;
}

function printGroups(outcomes: Outcome[], groupOf: (outcome: Outcome) => string): void {
  for (const group of new Set(outcomes.map(groupOf))) {
    const members = outcomes.filter((it) => groupOf(it) === group);
    const rates = BUDGETS.map((_, i) => (100 * members.filter((it) => it.hits[i]).length) / members.length);
    printRow(group, [members.length, ...rates.map((it) => `${it.toFixed(1)}%`)]);
  }
  console.log();
}

function printRow(title: string, cells: (string | number)[]): void {
  console.log(title.padEnd(40) + cells.map((it) => String(it).padStart(8)).join(""));
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    lines: { type: "string", default: "400" },
    only: { type: "string", default: "" },
    misses: { type: "boolean" },
  },
});
const home = mkdtempSync(join(tmpdir(), "bonk-recall-"));
const outcomes: Outcome[] = [];
for (const project of projects((positionals[0] ?? "tune") as CorpusSet)) {
  if (!`${project.language} ${project.name}`.includes(values.only)) continue;
  outcomes.push(...(await measure(project, Number(values.lines), home)));
}
rmSync(home, { recursive: true });

printRow("Found within this many characters", ["lines", ...BUDGETS]);
printGroups(outcomes, (it) => it.project.name);
printGroups(outcomes, (it) => `${it.project.language} ${it.line.kind}s`);
printGroups(outcomes, (it) => it.project.language);
printGroups(outcomes, () => "all");

// How often the context holds the definition that a cross-file line needs, and what each source adds. No model runs.
// Usage: tsx bench/recall.ts [tune|report] [--lines PER_PROJECT] [--only LANGUAGE_OR_PROJECT] [--misses]
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { Configuration } from "../src/config/configuration.ts";
import { type ContextCandidates, ContextGatherer, choose } from "../src/context/gatherer.ts";
import { sectionsOf, sizeOf } from "../src/context/pack.ts";
import type { Snippet, SourceName } from "../src/context/snippet.ts";
import { uriOf } from "../src/workspace/document.ts";
import { FileIndex } from "../src/workspace/index/file-index.ts";
import { Workspace } from "../src/workspace/workspace.ts";
import { type CorpusSet, type Project, projects, sample } from "./corpus.ts";
import { type CrossFileLine, crossFileLines } from "./labels/index.ts";

const TARGET = 2000;
const BUDGETS = [800, TARGET, 12_000];
const SOURCES: SourceName[] = ["imports", "retrieval", "tree"];
const MIXES = new Map<string, SourceName[]>([
  ["all sources", SOURCES],
  ...SOURCES.map((it): [string, SourceName[]] => [`${it} alone`, [it]]),
  ...SOURCES.map((it): [string, SourceName[]] => [`all but ${it}`, SOURCES.filter((other) => other !== it)]),
]);

interface Score {
  isDefined: boolean;
  isNamed: boolean;
  size: number;
}

interface Outcome {
  project: Project;
  line: CrossFileLine;
  byBudget: Score[];
  byMix: Score[];
}

function namesIn(text: string): string[] {
  return text.match(/#?[\w$]+/g) ?? [];
}

/** A mention is no hit: the snippet must come from the defining file, and show the defining line. */
function declares(snippet: Snippet, root: string, { definition, name }: CrossFileLine): boolean {
  const { source, files, order, text, within } = snippet;
  const path = join(root, definition.file);
  if (source === "tree" || !files.includes(path)) return false;
  if (source !== "imports") {
    const firstLine = readFileSync(path, "utf8").slice(0, order).split("\n").length - 1;
    return text.split("\n")[definition.line - firstLine]?.trim() === definition.text;
  }
  const [written, shown] = [namesIn(definition.text), namesIn(text || (within?.open ?? ""))];
  // An import may rename it, and then the line's own names count.
  if (order === definition.line) return (written.includes(name) ? [name] : written).some((it) => shown.includes(it));
  // The head of a class comes with any of its members.
  const declared = (line = "") => /\b(?:class|interface|enum|type|namespace|const) ([\w$]+)/.exec(line)?.[1];
  return declared(within?.open) === name && declared(definition.text) === name;
}

function score(
  offers: ContextCandidates,
  sources: SourceName[],
  budget: number,
  root: string,
  line: CrossFileLine,
): Score {
  const { definitions, similar, project } = offers;
  const kept = (snippets: Snippet[]) => snippets.filter((it) => sources.includes(it.source));
  const chosen = choose(
    { ...offers, definitions: kept(definitions), similar: kept(similar), project: kept(project) },
    budget,
  );
  const sections = sectionsOf(chosen);
  return {
    isDefined: chosen.some((it) => declares(it, root, line)),
    isNamed: sections.some((it) => namesIn(it.text).includes(line.name)),
    size: sizeOf(sections),
  };
}

/** Each line is cut at the name, in a buffer of its own, with no other file open and no edit made. */
async function measure(project: Project, count: number, home: string): Promise<Outcome[]> {
  const { root } = project;
  const workspace = new Workspace(new Configuration({ configFile: join(home, "config.json"), stateFolder: home }));
  workspace.roots = [root];
  const defaults = workspace.settingsAt().settings;
  const settings = { ...defaults, context: { ...defaults.context, imports: true, retrieval: true, tree: true } };
  const index = new FileIndex(workspace);
  const gatherer = new ContextGatherer(workspace, index);
  const outcomes: Outcome[] = [];
  for (const line of sample(crossFileLines(project), count)) {
    const path = join(root, line.file);
    const lines = readFileSync(path, "utf8").split("\n");
    const [before, hidden] = [lines[line.line].slice(0, line.column), lines[line.line].slice(line.column)];
    const document = workspace.documents.open(uriOf(path), "", lines.with(line.line, before).join("\n"));
    const offset = document.offsetAt({ line: line.line, character: line.column });
    index.visit(document);
    await index.settled();
    const definitions = await gatherer.definitions(document, offset, settings);
    const offers = gatherer.candidates(document, offset, definitions, settings, false);
    workspace.documents.close(document.uri);
    const byBudget = BUDGETS.map((budget) => score(offers, SOURCES, budget, root, line));
    const byMix = [...MIXES.values()].map((sources) => score(offers, sources, TARGET, root, line));
    outcomes.push({ project, line, byBudget, byMix });
    if (values.misses && !byMix[0].isDefined) console.log(`${line.file}:${line.line + 1}  ${before.trim()}█${hidden}`);
  }
  index.dispose();
  return outcomes;
}

function percent(scores: Score[], key: "isDefined" | "isNamed"): string {
  return `${((100 * scores.filter((it) => it[key]).length) / scores.length).toFixed(1)}%`;
}

function printRow(title: string, cells: (string | number)[]): void {
  console.log(title.padEnd(40) + cells.map((it) => String(it).padStart(11)).join(""));
}

function printGroups(outcomes: Outcome[], groupOf: (outcome: Outcome) => string): void {
  for (const group of new Set(outcomes.map(groupOf))) {
    const members = outcomes.filter((it) => groupOf(it) === group);
    const scoresAt = (i: number) => members.map((it) => it.byBudget[i]);
    printRow(group, [members.length, ...BUDGETS.map((_, i) => percent(scoresAt(i), "isDefined"))]);
  }
  console.log();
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

printRow("Definition within so many characters", ["lines", ...BUDGETS]);
printGroups(outcomes, (it) => it.project.name);
printGroups(outcomes, (it) => `${it.project.language} ${it.line.kind}s`);
printGroups(outcomes, (it) => it.project.language);
printGroups(outcomes, () => "all");
printRow(`Within ${TARGET} characters`, ["definition", "name", "mean size"]);
for (const [i, mix] of [...MIXES.keys()].entries()) {
  const scores = outcomes.map((it) => it.byMix[i]);
  const size = scores.reduce((sum, it) => sum + it.size, 0) / scores.length;
  printRow(mix, [percent(scores, "isDefined"), percent(scores, "isNamed"), Math.round(size)]);
}

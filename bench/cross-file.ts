// Exact match on cross-file lines with a real model: with context, and given the current file alone.
// Usage: tsx bench/cross-file.ts URL_OF_LLAMA_SERVER [--set report] [--lines 14] [--budget 2000] [--only all,file]
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import type { Trial } from "../src/cli/bench/score.ts";
import { cleanUp } from "../test/support/cleanup.ts";
import { Sandbox } from "../test/support/sandbox.ts";
import { CACHE, type CorpusSet, projects, sample } from "./corpus.ts";
import { crossFileLines } from "./labels/index.ts";

const NOTHING = { imports: false, edits: false, buffers: false, retrieval: false, notes: false, tree: false };
const CONTEXTS: Record<string, object> = {
  all: {},
  file: NOTHING,
  imports: { ...NOTHING, imports: true },
  retrieval: { ...NOTHING, retrieval: true },
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    set: { type: "string", default: "report" },
    lines: { type: "string", default: "14" },
    budget: { type: "string", default: "2000" },
    only: { type: "string", default: "all,file" },
  },
});
const [url] = positionals;
if (!url) throw new Error("Give llama-server's address, such as http://127.0.0.1:8012.");

const sandbox = new Sandbox();
const results: (Trial & { context: string; project: string; language: string })[] = [];
const contexts = values.only.split(",");
mkdirSync(CACHE, { recursive: true });
for (const project of projects(values.set as CorpusSet)) {
  const lines = sample(crossFileLines(project), Number(values.lines));
  sandbox.write({
    "lines.json": JSON.stringify(lines.map((it) => ({ file: it.file, line: it.line + 1, column: it.column + 1 }))),
  });
  for (const context of contexts) {
    const completion = {
      provider: "llamacpp",
      context_budget: Number(values.budget),
      max_tokens: 64,
      timeout: 120_000,
    };
    sandbox.userSettings({ providers: { llamacpp: { url } }, completion, context: CONTEXTS[context] });
    const { stdout, stderr, code } = await sandbox.run([
      "bench",
      project.root,
      "--lines",
      "lines.json",
      "--manual",
      "--json",
    ]);
    if (code !== 0) throw new Error(stderr);
    const { trials, exact_match } = JSON.parse(stdout).results[0];
    results.push(...trials.map((it: Trial) => ({ ...it, context, project: project.name, language: project.language })));
    console.error(`${project.name}, ${context}: ${Math.round(exact_match * trials.length)} of ${trials.length}`);
    writeFileSync(join(CACHE, `cross-file-${values.set}.json`), JSON.stringify(results, null, 1));
  }
}
await cleanUp();

const exact = (context: string, language: string) => {
  const trials = results.filter((it) => it.context === context && [it.language, "all"].includes(language));
  return `${trials.filter((it) => it.suggested === it.expected).length} of ${trials.length}`;
};
const row = (language: string) => [language, Object.fromEntries(contexts.map((it) => [it, exact(it, language)]))];
console.table(Object.fromEntries(["typescript", "python", "go", "all"].map(row)));

// How often the prompt that the built server sends holds a name's definition while that name is being typed.
// Needs Linux, git and Universal Ctags. Usage: tsx bench/typed-recall.ts LANGUAGE=CHECKOUT... [--names N] [--misses]
import { readFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { escapeRegExp, lineEnd, lineStart } from "../src/workspace/text.ts";
import { cleanUp } from "../test/support/cleanup.ts";
import { Editor } from "../test/support/editor.ts";
import { mockServer } from "../test/support/mock-server.ts";
import { Sandbox } from "../test/support/sandbox.ts";
import { sample } from "./corpus.ts";
import { type FirstUse, firstUses, IMPORT_STATEMENT } from "./labels/ctags.ts";

const BUDGET = 4000;
/** Typing starts this many characters before the name, in a file that has just been opened. */
const KEYS_BEFORE_NAME = 5;
const KEY_MS = 150;

/** A use, and its file's text with █ where the name starts and without the rest of that line. */
interface Trial {
  use: FirstUse;
  marked: string;
}

function trialOf(root: string, use: FirstUse): Trial {
  const text = readFileSync(join(root, use.file), "utf8").replaceAll("\r\n", "\n");
  return { use, marked: `${text.slice(0, use.offset)}█${text.slice(lineEnd(text, use.offset))}` };
}

/** The trial without the import lines that bring in its name. Undefined if it has none. Ruby's classes need none. */
function withoutImport(root: string, { use, marked }: Trial): Trial | undefined {
  if (use.isMember) return undefined;
  if (use.file.endsWith(".rb")) return { use, marked };
  const qualifier = /(\w+)(?:\.|::)█/.exec(marked)?.[1];
  const namespace = /^namespace ([\w.]+)/m.exec(readFileSync(join(root, use.definingFile), "utf8"))?.[1];
  const ways = [`\\b${use.name}\\b`, `"${escapeRegExp(basename(use.definingFile))}"`];
  if (qualifier) ways.push(`\\b${qualifier}\\b`);
  if (namespace) ways.push(`using ${escapeRegExp(namespace)};`);
  const importLine = new RegExp(`^.*(?:${ways.join("|")}).*\n`, "gm");
  const rest = marked.replace(IMPORT_STATEMENT, (it) =>
    /^(?:package|namespace)|█/.test(it) ? it : it.replace(importLine, ""),
  );
  return rest === marked ? undefined : { use, marked: rest };
}

/** Waits `KEY_MS`. On a busy machine it then waits until the server is idle, or has had that much processor time. */
async function pauseBetweenKeys(pid: number | undefined): Promise<void> {
  const cpuMs = () => Number(readFileSync(`/proc/${pid}/schedstat`, "utf8").split(" ")[0]) / 1e6;
  const isBusy = () => readFileSync(`/proc/${pid}/stat`, "utf8").includes(") R ");
  const limit = cpuMs() + KEY_MS;
  await sleep(KEY_MS);
  while (isBusy() && cpuMs() < limit) await sleep(20);
}

const tokensOf = (line: string): string[] => line.match(/\w+|\S/g) ?? [];

/** Whether a line from another file shows the name as it is declared: with the token before it and the two after it. */
function holdsDefinition(prompt: string, { use, marked }: Trial): boolean {
  const lines = prompt.split(/\n|<\|\w+\|>/).filter((it) => it.includes(use.name) && !marked.includes(it));
  const spaced = lines.map(
    (it) => `^ ${tokensOf(it.replace(/^\s*(?:\/\/|#(?!define))|\b(?:public|pub|const|var) /g, "")).join(" ")} `,
  );
  return use.declarations.some((declaration) => {
    const tokens = ["^", ...tokensOf(declaration.replace(/\b(?:public|pub|const|var) |[{;,]\s*$|\{.*/g, ""))];
    const at = tokens.indexOf(use.name);
    return at > 0 && spaced.some((it) => it.includes(`${tokens.slice(at - 1, at + 3).join(" ")} `));
  });
}

/** Returns, for names that are imported and for names that are not, whether each was found. */
async function measure(language: string, root: string, count: number): Promise<boolean[][]> {
  const shuffled = sample(firstUses(root, language), 20 * count).map((it) => trialOf(root, it));
  const unimported = shuffled.slice(count).flatMap((it) => withoutImport(root, it) ?? []);
  const sandbox = Object.assign(new Sandbox(), { root });
  const model = await mockServer("llamacpp");
  const editor = Object.assign(new Editor(sandbox), { model });
  await editor.initialize(model.settings({ context_budget: BUDGET }));
  const first = editor.open(shuffled[0].use.file, shuffled[0].marked);
  await first.offered();
  while (JSON.stringify(await editor.ask("context", first.place)).includes("still being built")) await sleep(1000);
  first.close();

  const isFound = async (trial: Trial, letters: number): Promise<boolean> => {
    const { use, marked } = trial;
    const cursor = marked.indexOf("█");
    const start = Math.max(lineStart(marked, cursor), cursor - KEYS_BEFORE_NAME);
    const file = editor.open(use.file, marked.slice(0, start) + marked.slice(cursor));
    model.calls.length = 0;
    for (const key of marked.slice(start, cursor) + use.name.slice(0, letters))
      await Promise.all([file.type(key).offered(), pauseBetweenKeys(editor.server.pid)]);
    file.close();
    const found = holdsDefinition(model.calls.at(-1)?.prompt ?? "", trial);
    const typed = marked.slice(lineStart(marked, cursor), cursor).trimStart();
    if (!found && values.misses)
      console.log(`${letters} ${use.file}: ${typed}█${use.name}  ← ${use.declarations[0].trim()}`);
    return found;
  };
  const results: boolean[][] = [[], []];
  for (const trial of shuffled.slice(0, count)) results[0].push(await isFound(trial, 2));
  for (const trial of unimported.slice(0, count / 2)) results[1].push(await isFound(trial, 4));
  return results;
}

function printRow(title: string, columns: boolean[][]): void {
  const cells = columns.map((it) => `${it.filter(Boolean).length} of ${it.length}`.padStart(20));
  console.log(title.padEnd(12) + cells.join(""));
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { names: { type: "string", default: "30" }, misses: { type: "boolean" } },
});
console.log(`${"".padEnd(12)}${"second letter".padStart(20)}${"not imported, four".padStart(20)}`);
const totals: boolean[][] = [[], []];
for (const [language, folder] of positionals.map((it) => it.split("="))) {
  const results = await measure(language, resolve(folder), Number(values.names));
  printRow(language, results);
  for (const [i, column] of results.entries()) totals[i].push(...column);
  await cleanUp();
}
printRow("All", totals);

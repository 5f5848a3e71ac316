// bonk against the raw model with an ordinary FIM prompt, on HumanEval's single-line infilling tasks
// (openai/human-eval-infilling, MIT licence). The raw prompt is Qwen's.
// Usage: tsx bench/humaneval.ts URL_OF_LLAMA_SERVER HumanEval-SingleLineInfilling.jsonl.gz [COUNT]
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { cleanUp } from "../test/support/cleanup.ts";
import { Editor } from "../test/support/editor.ts";
import { Sandbox } from "../test/support/sandbox.ts";
import { sample } from "./corpus.ts";
import { firstLine, firstLineOf } from "./raw-model.ts";

interface Task {
  task_id: string;
  prompt: string;
  suffix: string;
  canonical_solution: string;
}

const [url, data, count = "200"] = process.argv.slice(2);
if (!data) throw new Error("Give llama-server's address and the tasks' file.");
const all: Task[] = gunzipSync(readFileSync(data))
  .toString()
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line));
// In their own order, tasks from one problem share the server's cache.
const chosen = new Set(sample(all, Number(count)));
const tasks = all.filter((task) => chosen.has(task));

const raw = ({ prompt, suffix }: Task) =>
  firstLineOf(url, `<|fim_prefix|>${prompt}<|fim_suffix|>${suffix}<|fim_middle|>`);

const editor = new Editor(new Sandbox());
await editor.initialize({
  providers: { llamacpp: { url } },
  completion: { provider: "llamacpp", warm: false, timeout: 120_000 },
});

/** The missing line is there, empty, with the cursor on it. */
async function bonk({ prompt, suffix }: Task): Promise<string> {
  const file = editor.open("solution.py", `${prompt}█\n${suffix}`, "python");
  const text = await file.asked();
  file.close();
  return firstLine(String(text ?? ""));
}

const right = { bonk: 0, raw: 0, "only bonk": 0, "only raw": 0 };
for (const task of tasks) {
  const expected = firstLine(task.canonical_solution);
  const answers = { bonk: await bonk(task), raw: await raw(task) };
  const [ours, theirs] = [answers.bonk === expected, answers.raw === expected];
  right.bonk += Number(ours);
  right.raw += Number(theirs);
  right["only bonk"] += Number(ours && !theirs);
  right["only raw"] += Number(theirs && !ours);
  console.error(task.task_id, ours, theirs, ours === theirs ? "" : JSON.stringify({ expected, ...answers }));
}
await cleanUp();
console.log(`Exactly right, of ${tasks.length}:`, right);

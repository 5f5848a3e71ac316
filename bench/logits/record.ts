// Records a model's top logprobs at each true token of real lines, so that a simulation can be run without the model.
// Usage: tsx bench/logits/record.ts LLAMA_SERVER_URL [ROUNDS] >> logits.jsonl
// Each round takes one run of ten lines from every tuning project, with a short and a long prompt in turn.
import { cpSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { cleanUp } from "../../test/support/cleanup.ts";
import { Sandbox } from "../../test/support/sandbox.ts";
import { type Place, placesIn } from "../typing/places.ts";

/** One run of lines. `project` is its folder's name in the corpus. */
export interface Recording extends Omit<Place, "root"> {
  project: string;
  promptChars: number;
  /** The tokens of the lines, each with the model's likeliest tokens at that point. */
  tokens: { text: string; top: [text: string, logprob: number][] }[];
}

const PROMPT_CHARS = [500, 2000];
const TOP_LOGPROBS = 40;
const PROJECTS = 9;
const [url, rounds = "4"] = process.argv.slice(2);

async function post<T>(route: string, body: object): Promise<T> {
  const response = await fetch(url + route, { method: "POST", body: JSON.stringify(body) });
  if (!response.ok) throw new Error(`${route} answered ${response.status}: ${await response.text()}`);
  return (await response.json()) as T;
}

async function tokenize(content: string): Promise<{ id: number; piece: string | number[] }[]> {
  return (await post<{ tokens: { id: number; piece: string }[] }>("/tokenize", { content, with_pieces: true })).tokens;
}

/** The prompt that bonk builds on an empty line in place of the run, and the run's text. */
async function promptAt({ root, file, first, count }: Place, promptChars: number): Promise<[string, string]> {
  const sandbox = new Sandbox({ ".git/HEAD": "" });
  cpSync(root, sandbox.root, { recursive: true });
  const lines = readFileSync(join(root, file), "utf8").split("\n");
  const hidden = lines.splice(first - 1, count, "");
  sandbox.write({ [file]: lines.join("\n") });
  const completion = { provider: "llamacpp", context_budget: promptChars };
  sandbox.userSettings({ providers: { llamacpp: { url } }, completion });
  const { stdout, stderr } = await sandbox.run(["complete", `${file}:${first}:1`, "--explain", "--json"]);
  await cleanUp();
  if (!stdout) throw new Error(stderr);
  return [JSON.parse(stdout).prompt, `${hidden.join("\n")}\n`];
}

async function record(place: Place, promptChars: number): Promise<Recording> {
  const [text, hidden] = await promptAt(place, promptChars);
  const prompt = (await tokenize(text)).map((it) => it.id);
  const tokens: Recording["tokens"] = [];
  for (const { id, piece } of await tokenize(hidden)) {
    const request = { prompt, n_predict: 1, n_probs: TOP_LOGPROBS, temperature: 0, cache_prompt: true };
    type Reply = { completion_probabilities?: { top_logprobs: { token: string; logprob: number }[] }[] };
    const top = (await post<Reply>("/completion", request)).completion_probabilities?.[0]?.top_logprobs ?? [];
    tokens.push({ text: typeof piece === "string" ? piece : "\uFFFD", top: top.map((it) => [it.token, it.logprob]) });
    prompt.push(id);
  }
  const { root, ...where } = place;
  return { project: basename(root), ...where, promptChars, tokens };
}

for (let round = 0; round < Number(rounds); round++) {
  for (const [i, place] of placesIn("tune", PROJECTS, 1000 * (round + 1) ** 3).entries())
    process.stdout.write(`${JSON.stringify(await record(place, PROMPT_CHARS[(round + i) % 2]))}\n`);
}

// A long day: edits, each with a request, while the model fails in every way. Fails if memory grows or a request is
// left unanswered. Linux only. Usage: npm run bench -- soak, or tsx bench/soak.ts [EDITS]
import { readFileSync } from "node:fs";
import { within } from "../src/util/async.ts";
import { cleanUp } from "../test/support/cleanup.ts";
import { start } from "../test/support/editor.ts";
import { never } from "../test/support/mock-server.ts";

const EDITS = Number(process.argv[2] ?? 100_000);
const SAMPLES = 10;
/** Memory may end this much above where it stood after the first fifth. */
const GROWTH = 1.1;
const ANSWER_LIMIT_MS = 60_000;
const CANCELLED = [-32800, -32801];

let seed = 1;
function random(below: number): number {
  seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
  return Math.floor((seed / 2 ** 32) * below);
}

const { editor, model } = await start({
  files: { "orders.py": "def load(order_id: int) -> dict:\n    return {}\n" },
  completion: { timeout: 100, debounce: 0, context_budget: 4000 },
  settings: { context: { style: true } },
});
const WELL = { reply: ["load(", "order_id)\n", "more()\n"], failure: undefined, key: undefined };
const FAULTS = [
  { reply: [never] },
  { reply: ["f(", { end: "cut" }] },
  { reply: [" ".repeat(40_000)] },
  { key: "another" },
  { failure: { status: 502, body: "<html></html>" } },
  { failure: { status: 429, headers: { "retry-after": "0.01" } } },
  { failure: { status: 200, body: "data: {not json\n\n" } },
];
const openNewFile = (i: number) =>
  editor.open(`file${i % 20}.py`, `from orders import load\n\n${"total = load(1)\n".repeat(100)}`);
const residentMb = () =>
  Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${editor.server.pid}/status`, "utf8"))?.[1]) / 1024;

const counts = { suggested: 0, empty: 0, overtaken: 0, unanswered: 0, faults: 0, calls: 0 };
const samples: number[] = [];
let file = openNewFile(0);
let waiting: Promise<unknown>[] = [];
let isWell = true;
for (let edit = 1; edit <= EDITS; edit++) {
  if (edit % 200 === 0) file = openNewFile(edit / 200);
  const isRecovering = edit % 100 === 3;
  if (edit % 100 === 0) {
    counts.faults++;
    const fault = FAULTS[random(FAULTS.length + 1)];
    await (fault ? Object.assign(model, fault) : model.stop().then(() => model.start()));
    isWell = false;
  } else if (isRecovering || edit === 1) Object.assign(model, WELL);

  const action = random(20);
  if (action === 0) file.type("\n");
  else if (action < 3) file.backspace();
  else file.type([..."load(x_ é🙂"][random(10)]);
  // A manual request ignores the back-off, which would otherwise keep most requests from the failing model.
  const { item, cancel } = file.request({ invoked: !isWell, streamed: false });
  if (random(10) === 0) cancel();
  const outcome = item.then(
    (it) => {
      if (it?.command && action === 3) void editor.rpc.sendRequest("workspace/executeCommand", it.command);
      isWell = Boolean(it) || (isWell && edit % 50 !== 0);
      return it ? ("suggested" as const) : ("empty" as const);
    },
    ({ code }) => (CANCELLED.includes(code) ? ("overtaken" as const) : undefined),
  );
  waiting.push(within(outcome, ANSWER_LIMIT_MS).then((it) => counts[it ?? "unanswered"]++));
  if (random(2) === 0 || edit === EDITS) {
    await Promise.all(waiting);
    waiting = [];
    editor.progress.clear();
    counts.calls += model.calls.length;
    model.calls.length = model.warmUps.length = model.traffic.length = 0;
  }
  if (edit % (EDITS / SAMPLES) === 0) samples.push(Math.round(residentMb()));
}
await cleanUp();

console.log(`${EDITS} edits and as many requests:`, counts);
console.log(`Resident MB after each tenth: ${samples.join(" ")}`);
const isFlat = Math.max(...samples.slice(-3)) <= GROWTH * Math.max(...samples.slice(0, 2));
if (!isFlat || counts.unanswered > 0 || counts.suggested < EDITS / 10) {
  console.log("MISSES flat memory, or an answer to every request");
  process.exitCode = 1;
}

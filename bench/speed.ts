// What the server itself costs: start-up, time added to a request, memory, and CPU while idle. Linux only.
// Usage: npm run bench [-- server|lag|scale|soak ...]
// To compare with another build, set BONK_ENTRY to its dist/bonk-lsp.js.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { cleanUp } from "../test/support/cleanup.ts";
import { Editor, start } from "../test/support/editor.ts";
import { Sandbox } from "../test/support/sandbox.ts";

const PLACES = 30;
const KEYS = 11;
/** The most that a median request may take, as a multiple of the median empty round trip in the same run. */
const LIMITS = {
  small: { key: 4, newPlace: 8.5 },
  besideCommand: { key: 4.4, newPlace: 9.5 },
  large: { key: 6, newPlace: 11 },
};
const IDLE_MS = 10_000;

function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const from = performance.now();
  await work();
  return performance.now() - from;
}

function report(measure: string, value: string, target: string, isMet: boolean): void {
  console.log(`${measure.padEnd(58)}${value.padStart(20)}   ${isMet ? "meets" : "MISSES"} ${target}`);
  if (!isMet) process.exitCode = 1;
}

async function startUp(): Promise<void> {
  const [bare, ours]: number[][] = [[], []];
  for (let round = 0; round < 21; round++) {
    const sandbox = new Sandbox();
    bare.push(
      await timed(() =>
        once(spawn(process.execPath, ["-e", "process.stdout.write('x')"], { env: sandbox.env }).stdout, "data"),
      ),
    );
    ours.push(await timed(() => new Editor(sandbox).initialize({ completion: { provider: "builtin" } })));
    await cleanUp();
  }
  const [node, server] = [percentile(bare, 0.5), percentile(ours, 0.5)];
  report(
    "initialize, against a bare node (medians of 21)",
    `${server.toFixed(0)} / ${node.toFixed(0)} ms`,
    "3.5×",
    server <= 3.5 * node,
  );
}

const ORDERS =
  "export interface Order {\n  id: string;\n  total: number;\n}\nexport function load(id: string): Order {\n  return { id, total: 0 };\n}\n";

function fileOf(lines: number): string {
  const functions = Array.from({ length: lines / 10 }, (_, i) =>
    [
      `/** Sums the orders of batch ${i}. */`,
      `export function sumBatch${i}(ids: string[], limit = ${i}): number {`,
      "  const orders: Order[] = ids.map((id) => load(id));",
      `  let total${i} = 0;`,
      "  for (const order of orders) {",
      `    if (order.total > limit) total${i} += order.total;`,
      "  }",
      `  return total${i};`,
      "}\n\n",
    ].join("\n"),
  );
  return `import { load, type Order } from "./orders";\n\n${functions.join("")}`;
}

function post(url: string, body: object): Promise<string> {
  return new Promise((resolve) =>
    request(url, { method: "POST" }, (reply) => resolve(text(reply))).end(JSON.stringify(body)),
  );
}

/** A reply with no end, at fifty tokens a second. */
function* slowly() {
  for (;;) yield* ["word ", sleep(20)];
}

/**
 * Times requests from a key's `didChange` to the response. After each comes an empty round trip, which uses the same
 * pipes and does no work: a request that the server doesn't know, then the same call sent straight to the model.
 */
async function requests(lines: number, limits: typeof LIMITS.small, besideCommand = false): Promise<void> {
  const { editor, model } = await start({ files: { "orders.ts": ORDERS }, completion: { debounce: 0 } });
  if (besideCommand) {
    model.reply = slowly;
    editor.ask("run", { ...editor.open("a.py", "x = 1").place, command: "explain" }, () => {}).catch(() => {});
    while (model.calls.splice(0).length === 0) await sleep(50);
    await sleep(100);
  }
  model.reply = ["Total(orders);\n", "  next();\n"];
  const file = editor.open("batches.ts", fileOf(lines), "typescript");
  const [keys, newPlaces, empty]: number[][] = [[], [], []];
  for (let place = -2; place < PLACES; place++) {
    file.cursor = file.text.indexOf("\n  return total", file.text.length * (0.1 + (((place + 2) * 0.37) % 0.8)));
    file.type("\n  const n = ");
    for (let key = 0; key < KEYS; key++) {
      await sleep(20);
      const ms = await timed(() => file.type("abcde"[key % 5]).offered());
      const [call] = model.calls.splice(0);
      if (!call) throw new Error("The request did not reach the model.");
      await sleep(20);
      const emptyMs = await timed(async () => {
        await editor.ask("nothing").catch(() => {});
        await post(model.url + call.path, call.body);
      });
      model.calls.length = model.traffic.length = 0;
      if (place < 0) continue;
      (key === 0 ? newPlaces : keys).push(ms);
      empty.push(emptyMs);
    }
    file.type("();");
  }
  const spread = (times: number[]) => `${[0.5, 0.95].map((it) => percentile(times, it).toFixed(1)).join(" / ")} ms`;
  const compare = (measure: string, times: number[], limit: number) => {
    const ratio = percentile(times, 0.5) / percentile(empty, 0.5);
    report(`${measure}: ${spread(times)}`, `${ratio.toFixed(2)}×`, `${limit}×`, ratio <= limit);
  };
  console.log(
    `${lines} lines${besideCommand ? ", while a command streams" : ""} (p50 / p95); empty round trip: ${spread(empty)}`,
  );
  compare("a key's request", keys, limits.key);
  compare("at a new place, gathering context", newPlaces, limits.newPlace);

  const proc = (name: string) => readFileSync(`/proc/${editor.server.pid}/${name}`, "utf8");
  const peak = Number(/VmHWM:\s*(\d+)/.exec(proc("status"))?.[1]) / 1024;
  report("peak resident memory", `${peak.toFixed(0)} MB`, "130 MB", peak < 130);
  if (lines > 2000) {
    // V8 tidies its heap for some seconds after a burst of work.
    await sleep(20_000);
    const cpuMs = () => Number(proc("schedstat").split(" ")[0]) / 1e6;
    const before = cpuMs();
    await sleep(IDLE_MS);
    report(
      `CPU time in ${IDLE_MS / 1000} idle seconds`,
      `${(cpuMs() - before).toFixed(1)} ms`,
      "0.1%",
      cpuMs() - before < IDLE_MS / 1000,
    );
  }
  await cleanUp();
}

const script = (name: string) => () =>
  void execFileSync(process.execPath, ["--import", "tsx", `bench/${name}.ts`], { stdio: "inherit" });
const PARTS: Record<string, () => unknown> = {
  server: async () => {
    await startUp();
    await requests(2000, LIMITS.small);
    await requests(2000, LIMITS.besideCommand, true);
    await requests(20_000, LIMITS.large);
  },
  lag: script("lag"),
  scale: script("scale"),
  soak: script("soak"),
};
for (const part of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) await PARTS[part]();

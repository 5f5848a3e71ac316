// The built server on 10,000 and 100,000 files. Linux only: it reads /proc. Run: npx tsx bench/scale.ts [FILES…]
import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath, pathToFileURL } from "node:url";
import { cleanUp } from "../test/support/cleanup.ts";
import { Editor, type OpenFile } from "../test/support/editor.ts";
import { type MockServer, mockServer } from "../test/support/mock-server.ts";
import { Sandbox } from "../test/support/sandbox.ts";
import { sample } from "./corpus.ts";
import { generatedFile, generatedWorkspace } from "./scale-workspace.ts";

const FILES_VISITED = 30;
const KEYS = "zqxj";
const PLACES_IN_FILE = 4;
/** The files that the user moves among: about eight packages. */
const WORKING_SET = 2000;
const PAUSE_MS = 100;
const IDLE_MS = 2000;
const NO_CONTEXT = { imports: false, edits: false, buffers: false, retrieval: false, notes: false, tree: false };

interface Spread {
  requests: number;
  p50: number;
  p95: number;
}

/** Times are in milliseconds, with a model that answers at once. */
export interface Scale {
  files: number;
  /** The time from starting the process to the first completion. */
  firstCompletion: number;
  /** True unless the server was still busy in the background after its first answer. */
  waitedForIndex: boolean;
  indexedAfter: number;
  whileIndexing: Spread;
  withContext: Spread;
  withoutContext: Spread;
  /** The time of a request with context minus the same request without: at a new place, and for the keys after it. */
  contextAdds: Spread;
  contextAddsToKey: Spread;
  /** The mean growth of the prompt, which shows that context was gathered. */
  contextChars: number;
  /** CPU time in two seconds of rest. */
  idleCpu: number;
  peakMegabytes: number;
}

/** A running server, and the timings of its requests. */
class MeasuredServer {
  readonly #editor = new Editor(new Sandbox());
  readonly times: number[] = [];
  readonly keyTimes: number[] = [];
  promptChars = 0;

  constructor(
    private readonly root: string,
    private readonly model: MockServer,
  ) {}

  /** A paid provider takes the most memory: it gets context, and `builtin` is loaded beside it. */
  async start(context: object): Promise<void> {
    const workspaceFolders = [{ uri: pathToFileURL(this.root).href, name: "generated" }];
    this.#editor.model = this.model;
    // Rejects the request in flight, which would otherwise wait for ever on a server that crashed.
    this.#editor.server.on("exit", () => this.#editor.rpc.dispose());
    await this.#editor.initialize({ ...this.model.settings({}, { paid: true }), context }, { workspaceFolders });
  }

  open(n: number): OpenFile {
    const { path, text } = generatedFile(n);
    return this.#editor.open(relative(this.#editor.sandbox.root, join(this.root, path)), text, "typescript");
  }

  /** Starts a statement above the `return` with index `place`, wrapping around, and requests a completion. */
  async ask(file: OpenFile, place: number): Promise<void> {
    const returns = [...file.text.matchAll(/\n {4}return/g)];
    file.cursor = returns[place % returns.length]?.index ?? 0;
    file.type(`\n    const step${place} = await this.`);
    const start = performance.now();
    const text = await file.asked();
    this.times.push(performance.now() - start);
    const [call] = this.model.calls.splice(0);
    if (!text || !call) throw new Error(`No suggestion from the model. ${(await this.#editor.status()).message}`);
    this.promptChars += call.prompt.length;
  }

  /** Types characters that differ from the suggestion, so that each key reaches the model. */
  async typeOn(file: OpenFile): Promise<void> {
    this.#editor.configure({ completion: { trigger: "auto", debounce: 0 } });
    for (const key of KEYS) {
      await sleep(PAUSE_MS / 10);
      const start = performance.now();
      await file.type(key).offered();
      this.keyTimes.push(performance.now() - start);
      if (this.model.calls.splice(0).length === 0) throw new Error("A key did not reach the model.");
    }
    this.model.traffic.length = 0;
  }

  async cpuDuring(ms: number): Promise<number> {
    const used = (): number => {
      const [user, system] = this.#proc("stat").replace(/.*\) /, "").split(" ").slice(11, 13);
      return (Number(user) + Number(system)) * 10;
    };
    const before = used();
    await sleep(ms);
    return used() - before;
  }

  /** Whether the server is still indexing. A crawl can stall on a slow disk, so a short idle period doesn't count. */
  async isBusy(): Promise<boolean> {
    return (await this.cpuDuring(300)) >= 40 || (await this.cpuDuring(IDLE_MS)) >= 100;
  }

  async rested(): Promise<void> {
    while (await this.isBusy());
  }

  get peakMegabytes(): number {
    return Math.round(Number(/VmHWM:\s*(\d+)/.exec(this.#proc("status"))?.[1]) / 1024);
  }

  #proc(file: string): string {
    return readFileSync(`/proc/${this.#editor.server.pid}/${file}`, "utf8");
  }
}

function spreadOf(times: number[]): Spread {
  const sorted = times.toSorted((a, b) => a - b);
  const at = (share: number): number => Number(sorted[Math.floor(sorted.length * share)]?.toFixed(1));
  return { requests: times.length, p50: at(0.5), p95: at(0.95) };
}

async function coldStart(subject: MeasuredServer, middle: number, started: number) {
  await subject.start({});
  let file = subject.open(middle);
  await subject.ask(file, 0);
  file.type("finish();");
  const firstCompletion = Math.round(performance.now() - started);
  let busy = await subject.isBusy();
  const waitedForIndex = !busy;
  for (let n = 1; busy; n++) {
    for (let place = 1; place <= PLACES_IN_FILE; place++) {
      await subject.ask(file, place);
      file.type("finish();");
      await sleep(PAUSE_MS);
    }
    file = subject.open(middle + n);
    busy = await subject.isBusy();
  }
  const indexedAfter = Math.round(performance.now() - started);
  return { firstCompletion, waitedForIndex, indexedAfter, whileIndexing: spreadOf(subject.times.splice(0).slice(1)) };
}

async function measureScale(files: number): Promise<Scale> {
  const root = generatedWorkspace(files);
  const middle = Math.floor(files / 2);
  try {
    const model = await mockServer("llamacpp", "finish(input);");
    const started = performance.now();
    const on = new MeasuredServer(root, model);
    const cold = await coldStart(on, middle, started);
    on.promptChars = 0;

    const off = new MeasuredServer(root, model);
    await off.start(NO_CONTEXT);
    off.open(middle);
    await off.rested();
    const nearby = Array.from({ length: Math.min(WORKING_SET, middle) }, (_, n) => middle - 1 - n);
    // The two servers take turns, so that other load on the machine affects both equally.
    for (const n of sample(nearby, FILES_VISITED)) {
      for (const subject of [on, off]) {
        const file = subject.open(n);
        for (let place = 0; place < PLACES_IN_FILE; place++) {
          await sleep(PAUSE_MS);
          await subject.ask(file, place);
          await subject.typeOn(file);
          file.type("();");
        }
      }
    }
    await on.rested();
    return {
      files,
      ...cold,
      withContext: spreadOf(on.times),
      withoutContext: spreadOf(off.times),
      contextAdds: spreadOf(on.times.map((time, i) => time - (off.times[i] as number))),
      contextAddsToKey: spreadOf(on.keyTimes.map((time, i) => time - (off.keyTimes[i] as number))),
      contextChars: Math.round((on.promptChars - off.promptChars) / on.times.length),
      idleCpu: await on.cpuDuring(IDLE_MS),
      peakMegabytes: on.peakMegabytes,
    };
  } finally {
    await cleanUp();
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [10_000, 100_000];
  if (!sizes.every((it) => Number.isInteger(it) && it >= 200)) throw new Error("Give numbers of files, from 200 up.");
  for (const files of sizes) console.log(await measureScale(files));
}

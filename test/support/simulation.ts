import { createApp } from "../../src/app.ts";
import type { CreditedSuggestion } from "../../src/completion/suggestion.ts";
import { Configuration } from "../../src/config/configuration.ts";
import { ProviderError } from "../../src/providers/errors.ts";
import { type Model, type ModelRequest, type Provider, promptText } from "../../src/providers/provider.ts";
import { templateByName } from "../../src/providers/templates.ts";
import { unlessAborted } from "../../src/util/async.ts";
import { loadGrammar } from "../../src/workspace/syntax.ts";
import { commonPrefixLength } from "../../src/workspace/text.ts";
import { Workspace } from "../../src/workspace/workspace.ts";
import { later } from "./cleanup.ts";
import { FakeClock } from "./fake-clock.ts";
import { Sandbox } from "./sandbox.ts";

// Each app listens for the exit of the process, and one test file builds dozens.
process.setMaxListeners(0);

const MODEL = "qwen2.5-coder";
const NO_CONTEXT = { imports: false, edits: false, buffers: false, retrieval: false, tree: false, style: false };

export interface SimulatedCall {
  prompt: string;
  /** The characters of the prompt that were not in the server's cache. */
  uncached: number;
  sentAt: number;
  abortedAt?: number;
  /** How many tokens were written. */
  tokens: number;
}

/** A model server in memory, whose time passes on a fake clock. */
export class SimulatedServer implements Provider {
  /** The tokens that it writes, one each `tokenMs`. */
  reply: (prompt: string) => (string | [token: string, probability: number])[] = () => ["1"];
  tokenMs = 10;
  /** A prefill takes this long, and the time for its uncached characters if `charsPerSecond` is set. */
  prefillMs = 0;
  charsPerSecond: number | undefined;
  longestPrompt = Number.POSITIVE_INFINITY;
  failure: ProviderError | undefined;
  isCloudModel = false;
  readonly calls: SimulatedCall[] = [];
  readonly warmUps: SimulatedCall[] = [];
  /** It restores an earlier prompt after another, as llama-server does. Unset, it does not report its cache at all. */
  keepsSeveral: boolean | undefined;
  #cached: string[] = [];

  constructor(private readonly clock: FakeClock) {}

  /** When each request for a suggestion arrived. */
  get times() {
    return this.calls.map((call) => call.sentAt);
  }

  async describe(name = MODEL): Promise<Model> {
    return { name, fim: templateByName(MODEL), relayed: this.isCloudModel };
  }

  async *stream(_model: Model, request: ModelRequest, signal: AbortSignal) {
    const prompt = promptText(request.prompt);
    const uncached = prompt.length - Math.max(0, ...this.#cached.map((it) => commonPrefixLength(prompt, it)));
    const call: SimulatedCall = { prompt, uncached, sentAt: this.clock.now(), tokens: 0 };
    (request.maxTokens === 0 ? this.warmUps : this.calls).push(call);
    if (this.failure) throw this.failure;
    if (prompt.length > this.longestPrompt) throw new ProviderError("too-long", "The prompt is too long.");
    this.#cached = this.keepsSeveral ? [...this.#cached, prompt] : [prompt];
    const pause = (ms: number) =>
      unlessAborted(new Promise<void>((resolve) => this.clock.after(ms, resolve)), signal).catch((reason) => {
        call.abortedAt = this.clock.now();
        throw reason;
      });
    const ms = (1000 * uncached) / (this.charsPerSecond ?? Number.POSITIVE_INFINITY);
    await pause(this.prefillMs + ms);
    let forced = request.prompt.kind === "raw" ? request.prompt.force : "";
    for (const token of request.maxTokens === 0 ? [] : this.reply(prompt)) {
      const [text, probability] = typeof token === "string" ? [token] : token;
      call.tokens++;
      yield { text: forced + text, logprobs: probability ? { probability, top: [] } : undefined };
      forced = "";
      await pause(this.tokenMs);
    }
    const cache = { inputTokens: prompt.length / 3.6, cachedTokens: (prompt.length - uncached) / 3.6 };
    const prefill = ms > 0 ? { tokens: uncached / 3.6, ms } : undefined;
    yield { ending: "stop" as const, usage: { prefill, ...(this.keepsSeveral !== undefined && cache) } };
  }
}

interface SimulationSetup {
  /** `█` marks the cursor. */
  text?: string;
  server?: Partial<SimulatedServer>;
  provider?: object;
  completion?: object;
  settings?: object;
}

/** The real core in this process, on a fake clock, with one open buffer and a simulated server. */
export async function simulate({ text = "x = █\n", ...setup }: SimulationSetup = {}) {
  const clock = new FakeClock();
  const server = Object.assign(new SimulatedServer(clock), setup.server);
  const sandbox = new Sandbox();
  const provider = { type: "llamacpp", url: "http://127.0.0.1:9", prices: { [MODEL]: { input: 0, output: 0 } } };
  sandbox.userSettings({
    providers: { test: { ...provider, ...setup.provider }, twin: provider },
    completion: { provider: "test", ...setup.completion },
    context: NO_CONTEXT,
    ...setup.settings,
  });
  const launch = { configFile: `${sandbox.home}/.config/bonk/config.json`, stateFolder: sandbox.statePath() };
  const app = createApp(new Workspace(new Configuration(launch)), launch, clock, async () => server);
  later(() => {
    app.dispose();
    return app.meter.ledger.save();
  });
  return { clock, server, app, buffer: await open("a.py", text), open };

  async function open(name: string, marked: string) {
    const { workspace, completer } = app;
    const document = workspace.documents.open(
      `untitled:${name}`,
      name.endsWith(".py") ? "python" : "sh",
      marked.replace("█", ""),
    );
    let live: AbortController | undefined;
    const buffer = {
      document,
      offset: marked.indexOf("█"),
      /** Inserts text, and asks for nothing. */
      insert(inserted: string) {
        live?.abort();
        const position = document.positionAt(buffer.offset);
        workspace.documents.change(document.uri, [{ range: { start: position, end: position }, text: inserted }]);
        buffer.offset += inserted.length;
        return buffer;
      },
      /** What is returned gets its `text` when the request is answered. */
      request(invoked = false) {
        live?.abort();
        live = new AbortController();
        const outcome: { text?: string } = {};
        const note = (suggestion?: CreditedSuggestion) => Object.assign(outcome, { text: suggestion?.text });
        completer.complete({ document, offset: buffer.offset, invoked }, live.signal).then(note, () => {});
        return outcome;
      },
      /** Types each key with its request, `gapMs` apart. The clock then stands at the last key. */
      async type(keys: string, gapMs = 0) {
        let outcome: { text?: string } = {};
        for (const [i, key] of [...keys].entries()) {
          if (i > 0) await clock.advance(gapMs);
          outcome = buffer.insert(key).request();
        }
        await clock.advance(0);
        return outcome;
      },
      cancel: () => live?.abort(),
    };
    // The grammar and the file index take real time, so both are ready before a test starts.
    await loadGrammar(document.language);
    await completer.prepare(document);
    await app.index.settled();
    return buffer;
  }
}

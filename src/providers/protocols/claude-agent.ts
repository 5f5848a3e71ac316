import { tmpdir } from "node:os";
import { isDeepStrictEqual } from "node:util";
import type Sdk from "@anthropic-ai/sdk";
import { PRESET_NAMES, PRESETS } from "../../config/presets.ts";
import { unlessAborted } from "../../util/async.ts";
import { type Child, start, stop, tailOf } from "../../util/child-process.ts";
import { messageOf } from "../../util/log.ts";
import type { Endpoint } from "../endpoint.ts";
import { type Fault, ProviderError } from "../errors.ts";
import {
  type Model,
  type ModelRequest,
  type Provider,
  ROOM_TO_THINK,
  transcriptOf,
  type WireEvent,
} from "../provider.ts";
import { type AgentMessage, type AgentSdk, findClaude, loadAgentSdk, type WarmQuery } from "./agent-sdk.ts";
import { claudeModel, leastThinking, replyIn } from "./claude.ts";

/** How long a spare process is kept ready for the next request. It uses a few hundred megabytes. */
const KEEP_SPARE_MS = 300_000;
const SIGN_IN: [Fault, string] = ["key", "Run `claude` in a terminal, and sign in there."];
const FAULTS: Record<string, [Fault, fix: string]> = {
  authentication_failed: SIGN_IN,
  oauth_org_not_allowed: SIGN_IN,
  billing_error: ["key", "Check the account's plan."],
  rate_limit: ["rate-limit", "It is rate limiting; bonk will wait."],
  model_not_found: ["not-found", "Check completion.model."],
};

/** The options that are fixed when a process starts. A spare process serves only a request with the same ones. */
type StartOptions = [model: string, systemPrompt: string, maxTokens: number];

/** One process of Claude's command-line tool, which answers one prompt. */
interface AgentProcess {
  startOptions: StartOptions;
  ready: Promise<WarmQuery>;
  errors: () => string;
  end(): void;
}

/** The user's own Claude command-line tool, as a bare model: no tools, hooks or project settings. */
export class ClaudeAgent implements Provider {
  #spare: AgentProcess | undefined;
  #spareExpiry: NodeJS.Timeout | undefined;

  private constructor(
    private readonly endpoint: Endpoint,
    private readonly program: string,
    private readonly sdk: AgentSdk,
  ) {}

  static async open(endpoint: Endpoint): Promise<ClaudeAgent> {
    return new ClaudeAgent(endpoint, findClaude(endpoint), await loadAgentSdk());
  }

  async describe(wanted: string | undefined): Promise<Model> {
    return { ...claudeModel(wanted), sees: false, usesTools: false };
  }

  async *stream(model: Model, { prompt, maxTokens }: ModelRequest, signal: AbortSignal): AsyncGenerator<WireEvent> {
    if (prompt.kind !== "chat")
      throw new ProviderError("no-fim", `${model.name} can't fill in the middle. Set completion.mode to "auto".`);
    const startOptions: StartOptions = [model.name, prompt.system, maxTokens];
    const run = this.#take(startOptions);
    signal.addEventListener("abort", run.end);
    let hasAnswered = false;
    try {
      const messages = (await unlessAborted(run.ready, signal)).query(transcriptOf(prompt.messages));
      for await (const event of replyIn(this.#eventsIn(messages))) {
        hasAnswered = true;
        yield event;
      }
    } catch (error) {
      if (error instanceof ProviderError) throw error;
      const said = run.errors().trim().split("\n").at(-1) || messageOf(error);
      throw new ProviderError("server", `${this.program} failed (${said}). Update it, and try it in a terminal.`);
    } finally {
      run.end();
      if (hasAnswered || signal.aborted) this.#startSpare(startOptions);
    }
  }

  #take(startOptions: StartOptions): AgentProcess {
    const spare = this.#spare;
    this.#spare = undefined;
    if (spare && isDeepStrictEqual(spare.startOptions, startOptions)) return spare;
    spare?.end();
    return this.#start(startOptions);
  }

  #startSpare(startOptions: StartOptions): void {
    this.#spare ??= this.#start(startOptions);
    clearTimeout(this.#spareExpiry);
    this.#spareExpiry = setTimeout(() => this.#spare?.end(), KEEP_SPARE_MS).unref();
  }

  #start(startOptions: StartOptions): AgentProcess {
    let child: Child | undefined;
    const spawnClaudeCodeProcess = (it: { command: string; args: string[]; env: NodeJS.ProcessEnv }): Child => {
      // The process runs outside the project, so that it reads nothing from there.
      child = start([it.command, ...it.args], { cwd: tmpdir(), env: it.env });
      run.errors = tailOf([child.stderr], 300);
      return child.on("exit", run.end);
    };
    const run: AgentProcess = {
      startOptions,
      ready: Promise.resolve().then(() =>
        this.sdk.startup({
          options: { ...optionsFor(startOptions), pathToClaudeCodeExecutable: this.program, spawnClaudeCodeProcess },
        }),
      ),
      errors: () => "",
      end: () => {
        if (this.#spare === run) this.#spare = undefined;
        // The SDK would let the process run two more seconds. SIGTERM stops it now, and lets it finish writing its
        // files.
        if (child) stop(child, "SIGTERM");
        run.ready.then((it) => it.close()).catch(() => {});
      },
    };
    run.ready.catch(run.end);
    return run;
  }

  async *#eventsIn(messages: AsyncIterable<AgentMessage>): AsyncGenerator<Sdk.RawMessageStreamEvent> {
    let kind = "";
    let waitMs: number | undefined;
    for await (const { type, event, error, is_error, result, errors, rate_limit_info: limit } of messages) {
      if (type === "stream_event" && event) yield event;
      if (type === "assistant" && error) kind = error;
      if (limit?.status === "rejected" && limit.resetsAt) waitMs = limit.resetsAt * 1000 - Date.now();
      if (type !== "result" || !is_error) continue;
      const [fault, fix] = FAULTS[kind] ?? ["server", "bonk will try again; if it lasts, try `claude` in a terminal."];
      const said = (result ?? errors?.join(" ") ?? kind).slice(0, 300);
      throw new ProviderError(fault, `${this.endpoint.name} answered with an error (${said}). ${fix}`, waitMs);
    }
  }
}

function optionsFor([model, systemPrompt, maxTokens]: StartOptions): object {
  // An API key would be billed instead of the user's plan, and the tool has no need of other services' keys.
  const keys = ["ANTHROPIC_AUTH_TOKEN", ...PRESET_NAMES.map((name) => PRESETS[name].keyEnv)];
  const off = ["AUTO_MEMORY", "ATTACHMENTS", "TERMINAL_TITLE", "NONESSENTIAL_TRAFFIC"];
  const { thinking, output_config } = leastThinking(model);
  const mayThink = output_config || (thinking && thinking.type !== "disabled");
  return {
    model,
    systemPrompt,
    ...(mayThink ? { effort: "low" } : { thinking: { type: "disabled" } }),
    tools: [],
    settingSources: [],
    strictMcpConfig: true,
    persistSession: false,
    permissionMode: "dontAsk",
    maxTurns: 1,
    includePartialMessages: true,
    // Without this, an `@path` in the user's code would attach that file.
    verbatimPrompts: true,
    env: {
      ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !keys.includes(name))),
      ...Object.fromEntries(off.map((it) => [`CLAUDE_CODE_DISABLE_${it}`, "1"])),
      CLAUDE_CODE_MAX_RETRIES: "0",
      CLAUDE_CODE_MAX_OUTPUT_TOKENS: String(maxTokens + (mayThink ? ROOM_TO_THINK : 0)),
    },
  };
}

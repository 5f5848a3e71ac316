import { EventEmitter } from "node:events";
import type { Problem } from "../config/layer.ts";
import type { Settings } from "../config/schema.ts";
import { addressOf, ProviderError } from "../providers/errors.ts";
import type { Choice } from "../providers/registry.ts";
import type { Clock } from "../util/clock.ts";
import { type Log, messageOf } from "../util/log.ts";
import { describeReason } from "./reasons.ts";
import { triggerOf } from "./request.ts";
import type { Reason } from "./suggestion.ts";

export interface Status {
  state: "ready" | "working" | "error";
  provider: string;
  model: string;
  trigger: "auto" | "manual";
  /** Why the last request showed nothing. */
  message: string;
}

export interface Notice {
  level: "info" | "warn";
  message: string;
}

const NOTICEABLE_MS = 50;

/** Keeps the status, and sends notices: each message once, and one for each outage. */
export class StatusReporter extends EventEmitter<{ status: [Status]; notice: [Notice] }> {
  status: Status = { state: "ready", provider: "", model: "", trigger: "auto", message: "" };
  readonly #said = new Set<string>();
  /** The kinds of fault reported for each provider since it last worked. */
  readonly #faults = new Map<string, Set<string>>();

  constructor(
    private readonly log: Log,
    private readonly clock: Clock,
  ) {
    super();
  }

  update(change: Partial<Status>): void {
    if (Object.entries(change).every(([key, value]) => this.status[key as keyof Status] === value)) return;
    this.status = { ...this.status, ...change };
    this.emit("status", this.status);
  }

  /** Says "working" if a request lasts long enough to notice. Call the function returned when the request ends. */
  working(signal: AbortSignal): () => void {
    const start = this.clock.now();
    const cancel = this.clock.after(
      NOTICEABLE_MS,
      () => this.status.state === "ready" && this.update({ state: "working" }),
    );
    return () => {
      cancel();
      if (this.status.state === "working") this.update({ state: "ready" });
      const ms = Math.round(this.clock.now() - start);
      this.log.write("debug", `request ${signal.aborted ? "overtaken" : "answered"} in ${ms} ms`);
    };
  }

  /** A request has ended without a failure. `reason` is why it showed nothing. */
  answered(reason: Reason | undefined): void {
    const state = reason?.code === "settings-problem" ? "error" : "ready";
    this.update({ state, message: reason ? describeReason(reason) : "" });
  }

  problems(problems: Problem[]): void {
    for (const { message, blocks } of problems)
      this.warn(blocks ? `${message} Nothing is sent until it is fixed.` : message);
  }

  warn(message: string): void {
    this.#once("warn", message);
  }

  chose(choice: Choice, settings: Settings): void {
    const { connection, detected } = choice;
    const provider = connection?.endpoint.name ?? "builtin";
    const trigger = triggerOf(settings, choice);
    this.update({ provider, model: connection ? (connection.modelName ?? "") : "builtin", trigger });
    if (detected) this.#once("info", announcement(choice, trigger), provider);
  }

  /** Typing has skipped a provider that costs money. A detected provider's announcement has said so already. */
  waitsToBeAsked(provider: string): void {
    const message = `Ask for suggestions: typing won't call ${provider}, which costs money.`;
    this.#once("info", `${message} To change that, set completion.trigger to "auto".`, provider);
  }

  failed(error: unknown): void {
    if (!(error instanceof ProviderError)) {
      this.log.write("error", (error instanceof Error && error.stack) || String(error));
      this.update({ state: "error", message: `bonk hit a bug: ${messageOf(error)}. See ${this.log.file}.` });
      return;
    }
    this.update({ state: "error", message: error.message });
    this.#fault(error, error.fault === "settings" ? "" : this.status.provider, error.message);
  }

  /** A provider has failed, and the next of the fallback chain takes its place. */
  skipped(error: ProviderError, provider = ""): void {
    this.#fault(error, provider, `${error.message} Meanwhile bonk uses completion.fallback.`);
  }

  recovered(): void {
    this.#faults.delete(this.status.provider);
  }

  #fault({ fault, message }: ProviderError, provider: string, notice: string): void {
    // One outage may cause cut replies, timeouts and refused connections, so these count as one kind.
    const kind = ["unreachable", "timeout", "server"].includes(fault)
      ? "outage"
      : fault === "settings"
        ? message
        : fault;
    const known = this.#faults.get(provider) ?? new Set();
    if (!known.has(kind)) this.#say("warn", notice);
    this.#faults.set(provider, known.add(kind));
  }

  #once(level: Notice["level"], message: string, key = message): void {
    if (!this.#said.has(key)) this.#say(level, message);
    this.#said.add(key);
  }

  #say(level: Notice["level"], message: string): void {
    this.log.write(level, message);
    this.emit("notice", { level, message });
  }
}

function announcement({ connection }: Choice, trigger: Status["trigger"]): string {
  if (!connection) {
    return "Using builtin, which needs no model. For better suggestions, run `ollama serve` and `ollama pull qwen2.5-coder:1.5b`, or set a key such as ANTHROPIC_API_KEY.";
  }
  const { endpoint } = connection;
  if (!endpoint.paid)
    return `Using ${endpoint.name} at ${addressOf(endpoint)}. To choose for yourself, set completion.provider and completion.model.`;
  const asks =
    'It costs money, so it answers when you ask, and builtin in between. Set completion.trigger to "auto" to have it answer as you type.';
  return `Using ${endpoint.name}, whose key is set. ${trigger === "manual" ? asks : "Each suggestion costs money."}`;
}

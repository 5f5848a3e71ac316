import { EventEmitter } from "node:events";
import type { Problem } from "../config/layer.ts";
import { type Log, messageOf } from "../config/log.ts";
import type { Settings } from "../config/schema.ts";
import { addressOf, ProviderError } from "../providers/errors.ts";
import type { Choice } from "../providers/selection.ts";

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

export function triggerOf({ completion }: Settings, { connection }: Choice): Status["trigger"] {
  return completion.trigger ?? (connection?.endpoint.paid ? "manual" : "auto");
}

/** Keeps the status, and decides what is worth a notice: each thing once, and each outage once. */
export class Reporter extends EventEmitter<{ status: [Status]; notice: [Notice] }> {
  status: Status = { state: "ready", provider: "", model: "", trigger: "auto", message: "" };
  readonly #said = new Set<string>();
  readonly #faults = new Set<string>();

  constructor(private readonly log: Log) {
    super();
  }

  update(change: Partial<Status>): void {
    if (Object.entries(change).every(([key, value]) => this.status[key as keyof Status] === value)) return;
    this.status = { ...this.status, ...change };
    this.emit("status", this.status);
  }

  /** Says "working" if a request lasts long enough to notice, until the function returned is called. */
  working(): () => void {
    const timer = setTimeout(() => this.status.state === "ready" && this.update({ state: "working" }), NOTICEABLE_MS);
    return () => {
      clearTimeout(timer);
      if (this.status.state === "working") this.update({ state: "ready" });
    };
  }

  problems(problems: Problem[], { budget }: Settings): void {
    for (const { message, blocks } of problems)
      this.#once("warn", blocks ? `${message} Nothing is sent until it is fixed.` : message);
    if (budget.usd_per_day !== undefined || budget.usd_per_month !== undefined) {
      this.#once(
        "warn",
        "This version can't count dollars, so it doesn't enforce budget.usd_*. Use budget.requests_per_minute.",
      );
    }
  }

  chose(choice: Choice, settings: Settings): void {
    const { connection, detected } = choice;
    const provider = connection?.endpoint.name ?? "builtin";
    const trigger = triggerOf(settings, choice);
    if (provider !== this.status.provider) this.recovered();
    this.update({ provider, model: connection ? (connection.modelName ?? "") : "builtin", trigger });
    if (detected) this.#once("info", announcement(choice, trigger), provider);
  }

  failed(error: unknown): void {
    if (!(error instanceof ProviderError)) {
      this.log.write("error", (error instanceof Error && error.stack) || String(error));
      this.update({ state: "error", message: `bonk hit a bug: ${messageOf(error)}. See ${this.log.file}.` });
      return;
    }
    this.update({ state: "error", message: error.message });
    const kind = error.fault === "settings" ? error.message : error.fault;
    // An outage goes from cut replies to refused connections and back, and is still one outage.
    const outage = ["unreachable", "timeout", "server"].includes(kind) ? "outage" : kind;
    if (!this.#faults.has(outage)) this.#say("warn", error.message);
    this.#faults.add(outage);
  }

  recovered(): void {
    this.#faults.clear();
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
    return "Using builtin, which needs no model. For better suggestions, run `ollama serve` and `ollama pull qwen2.5-coder:1.5b`, or set ANTHROPIC_API_KEY.";
  }
  const { endpoint } = connection;
  if (!endpoint.paid)
    return `Using ${endpoint.name} at ${addressOf(endpoint)}. To choose for yourself, set completion.provider and completion.model.`;
  const asks =
    'It costs money, so it answers when you ask, and builtin in between. Set completion.trigger to "auto" to have it answer as you type.';
  return `Using ${endpoint.name}, whose key is set. ${trigger === "manual" ? asks : "Each suggestion costs money."}`;
}

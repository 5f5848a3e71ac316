import { messageOf } from "../config/log.ts";
import type { Settings } from "../config/schema.ts";
import type { Meter } from "../usage/meter.ts";
import { Backoff } from "./backoff.ts";
import type { Endpoint } from "./endpoint.ts";
import { ProviderError } from "./errors.ts";
import { keyOf } from "./key.ts";
import { type Model, type ModelRequest, type Provider, promptText, type ReplyEvent } from "./provider.ts";
import { Reading } from "./reading.ts";

const DESCRIBE_LIMIT_MS = 10_000;
const LOAD_LIMIT_MS = 300_000;
/** After this long without a request, the server may have unloaded the model. */
const IDLE_MS = 60_000;
/** A service that ignores `max_tokens` is cut off here. */
const MAX_REPLY_CHARS = 32_000;

/** Loads a protocol's code when it is first used. */
async function providerFor(endpoint: Endpoint, key: string | undefined): Promise<Provider> {
  if (endpoint.type === "anthropic") return new (await import("./anthropic.ts")).Anthropic(endpoint, key);
  const http = new (await import("./http.ts")).Http(endpoint, key);
  if (endpoint.type === "ollama") return new (await import("./ollama.ts")).Ollama(http);
  if (endpoint.type === "llamacpp") return new (await import("./llamacpp.ts")).LlamaCpp(http);
  return new (await import("./openai.ts")).OpenAi(http);
}

/** One model at one endpoint, and the only door to it: here requests are counted, limited, timed and backed off. */
export class Connection {
  readonly backoff = new Backoff();
  readonly reading = new Reading();
  /** Known once `describe` has succeeded. */
  model: Model | undefined;
  keepsPrompt = false;
  #session: Promise<{ provider: Provider; model: Model }> | undefined;
  #loading: Promise<void> | undefined;
  #lastUse = 0;
  #key: string | undefined;

  constructor(
    readonly endpoint: Endpoint,
    readonly wantedModel: string | undefined,
    private readonly meter: Meter,
  ) {}

  get isOpen(): boolean {
    return this.#session !== undefined && this.model !== undefined;
  }

  get modelName(): string | undefined {
    return this.model?.name ?? this.wantedModel ?? this.endpoint.defaultModel;
  }

  /** Asks the service about the model, once. No text of the user's is sent. */
  async describe(): Promise<Model> {
    return (await this.#open()).model;
  }

  /** Describes the model and has it loaded. No request's cancellation reaches either step. */
  async ready(): Promise<Model> {
    const { provider, model } = await this.#open();
    if (performance.now() - this.#lastUse > IDLE_MS) this.#loading = undefined;
    this.#lastUse = performance.now();
    this.#loading ??= this.#guarded(LOAD_LIMIT_MS, async (signal) => provider.load?.(model, signal));
    await this.#loading;
    return model;
  }

  /** Ends quietly when `signal` aborts. Any other failure is a `ProviderError`. */
  async *stream(request: ModelRequest, settings: Settings, signal: AbortSignal): AsyncGenerator<ReplyEvent> {
    const { provider, model } = await this.#open();
    if (signal.aborted) return;
    this.#admit(model, settings);
    const { timeout } = settings.completion;
    const call = new AbortController();
    const hangUp = (): void => call.abort("hung up");
    const timer = setTimeout(hangUp, timeout);
    signal.addEventListener("abort", hangUp);
    const unread = this.reading.sent(promptText(request.prompt));
    const start = performance.now();
    let received = 0;
    try {
      for await (const event of provider.stream(model, request, call.signal)) {
        this.backoff.succeeded();
        if ("ending" in event) {
          this.meter.spent(event.usage.inputTokens, event.usage.outputTokens);
          if (event.usage.read) this.reading.reported(event.usage.read);
          return yield event;
        }
        if (received === 0) this.reading.waited(unread, performance.now() - start);
        received += event.text.length;
        yield event;
        if (received > MAX_REPLY_CHARS) return yield { ending: "length", usage: {} };
      }
      throw new ProviderError(
        "server",
        `${this.endpoint.name} cut its reply short. If it lasts, see the server's log.`,
      );
    } catch (error) {
      if (!signal.aborted) throw this.#failed(call.signal.aborted ? this.#timedOut(timeout) : error);
    } finally {
      clearTimeout(timer);
      signal.removeEventListener("abort", hangUp);
      hangUp();
    }
  }

  #admit(model: Model, { privacy, budget }: Settings): void {
    if (privacy.local_only && (!this.endpoint.onThisMachine || model.relayed)) throw notLocal(this.endpoint.name);
    if (this.meter.admit(budget.requests_per_minute)) return;
    const message = `budget.requests_per_minute (${budget.requests_per_minute}) is used up. Wait, or raise it.`;
    throw new ProviderError("rate-limit", message);
  }

  #open(): Promise<{ provider: Provider; model: Model }> {
    this.#session ??= this.#guarded(DESCRIBE_LIMIT_MS, async (signal) => {
      this.#key = await keyOf(this.endpoint);
      const provider = await providerFor(this.endpoint, this.#key);
      this.model = await provider.describe(this.wantedModel, signal);
      this.keepsPrompt = Boolean(provider.keepsPrompt);
      return { provider, model: this.model };
    });
    return this.#session;
  }

  async #guarded<T>(limitMs: number, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const signal = AbortSignal.timeout(limitMs);
    try {
      return await work(signal);
    } catch (error) {
      throw this.#failed(signal.aborted ? this.#timedOut(limitMs) : error);
    }
  }

  #timedOut(ms: number): ProviderError {
    const message = `${this.endpoint.name} timed out after ${ms / 1000} s. Use a smaller model, or raise completion.timeout.`;
    return new ProviderError("timeout", message);
  }

  #failed(cause: unknown): ProviderError {
    const error =
      cause instanceof ProviderError
        ? cause
        : new ProviderError("server", `${this.endpoint.name}: ${messageOf(cause)}`);
    for (const secret of [this.#key, ...Object.values(this.endpoint.headers ?? {})]) {
      if (secret && secret.length > 5) error.message = error.message.replaceAll(secret, "…");
    }
    if (error.fault === "too-long") this.reading.refusedAsTooLong();
    if (error.fault === "no-fim" && this.model) this.model.refusedFim = true;
    this.reading.forget();
    // The caller mends these two by asking differently.
    if (error.fault === "no-fim" || error.fault === "too-long") return error;
    this.backoff.failed(error);
    // The server may come back with another model, and a key may have been replaced.
    if (!this.model || ["unreachable", "key", "not-found"].includes(error.fault)) this.#session = undefined;
    this.#loading = undefined;
    return error;
  }
}

export function notLocal(name: string): ProviderError {
  return new ProviderError(
    "settings",
    `privacy.local_only refuses ${name}: it is not on this machine. Name a local provider.`,
  );
}

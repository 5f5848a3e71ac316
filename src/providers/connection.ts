import type { Settings } from "../config/schema.ts";
import { type Meter, OverBudget } from "../usage/meter.ts";
import type { Price } from "../usage/prices.ts";
import { messageOf } from "../util/log.ts";
import { Backoff } from "./backoff.ts";
import { CallUsage, priceOf } from "./billing.ts";
import type { Endpoint } from "./endpoint.ts";
import { ProviderError } from "./errors.ts";
import { keyOf, withoutSecrets } from "./key.ts";
import { providerFor } from "./protocols/index.ts";
import { type Model, type ModelRequest, type Provider, promptText, type ReplyEvent } from "./provider.ts";
import { Reading } from "./reading.ts";

const DESCRIBE_LIMIT_MS = 10_000;
const LOAD_LIMIT_MS = 300_000;
/** After this long without a request, the server may have unloaded the model. */
const IDLE_MS = 60_000;
/** A service that ignores `max_tokens` is cut off at the greater of these. */
const MAX_REPLY_CHARS = 32_000;
const MAX_CHARS_PER_TOKEN = 16;

interface Session {
  provider: Provider;
  model: Model;
  price: Price | undefined;
}

/** One model at one endpoint, and the only door to it: here requests are counted, limited, timed and backed off. */
export class Connection {
  readonly backoff = new Backoff();
  readonly reading = new Reading();
  /** Known once `describe` has succeeded. */
  model: Model | undefined;
  keepsPrompt = false;
  #session: Promise<Session> | undefined;
  #loading: Promise<void> | undefined;
  #lastUse = 0;
  #key: string | undefined;
  /** Waited in all since the last sign of life. Typing cancels each request long before it would time out. */
  #silentMs = 0;

  constructor(
    readonly endpoint: Endpoint,
    private readonly wantedModel: string | undefined,
    private readonly meter: Meter,
  ) {}

  get isOpen(): boolean {
    return this.#session !== undefined && this.model !== undefined;
  }

  get modelName(): string | undefined {
    return this.model?.name ?? this.wantedModel;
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
    model.window = this.endpoint.context_window ?? model.window;
    return model;
  }

  /** Ends quietly when `signal` aborts. Any other failure is a `ProviderError`. */
  async *stream(request: ModelRequest, settings: Settings, signal: AbortSignal): AsyncGenerator<ReplyEvent> {
    const session = await this.#open();
    if (signal.aborted) return;
    const text = promptText(request.prompt);
    const tab = new CallUsage(text, this.keepsPrompt ? text.length - this.reading.unread(text) : 0);
    const settle = await this.#admit(session, request, settings, tab);
    const { timeout = settings.completion.timeout } = request;
    const call = new AbortController();
    const hangUp = (): void => call.abort("hung up");
    const timer = setTimeout(hangUp, timeout);
    signal.addEventListener("abort", hangUp);
    const start = performance.now();
    try {
      tab.isRefused = signal.aborted;
      if (!signal.aborted) yield* this.#read(session, request, this.reading.sent(text), tab, call.signal);
    } catch (error) {
      if (signal.aborted) return this.#gaveUp(tab.received > 0 ? 0 : performance.now() - start, timeout);
      tab.outcome = "failed";
      tab.isRefused = tab.received === 0 && !call.signal.aborted;
      throw this.#failed(call.signal.aborted ? this.#timedOut(timeout) : error);
    } finally {
      clearTimeout(timer);
      signal.removeEventListener("abort", hangUp);
      hangUp();
      if (tab.received > 0 && tab.outcome !== "failed") this.backoff.succeeded();
      settle();
    }
  }

  async *#read(
    { provider, model }: Session,
    request: ModelRequest,
    unread: number,
    tab: CallUsage,
    signal: AbortSignal,
  ): AsyncGenerator<ReplyEvent> {
    const { name } = this.endpoint;
    const limit = Math.max(MAX_REPLY_CHARS, request.maxTokens * MAX_CHARS_PER_TOKEN);
    const start = performance.now();
    for await (const event of provider.stream(model, request, signal)) {
      this.#silentMs = 0;
      if ("usage" in event) tab.told(event.usage);
      if ("ending" in event) {
        tab.outcome = "done";
        this.backoff.succeeded();
        if (event.usage.read) this.reading.reported(event.usage.read);
        return yield { ending: event.ending, usage: tab.bill };
      }
      if ("call" in event) yield event;
      if (!("text" in event)) continue;
      if (tab.received === 0) this.reading.waited(unread, performance.now() - start);
      tab.received += event.text.length;
      if (tab.received > limit)
        throw new ProviderError(
          "server",
          `${name} wrote on past max_tokens, and was cut off. Check the model and its template.`,
        );
      yield event;
    }
    throw new ProviderError("server", `${name} cut its reply short. If it lasts, see the server's log.`);
  }

  async #admit(
    { model, price }: Session,
    request: ModelRequest,
    { privacy, budget }: Settings,
    tab: CallUsage,
  ): Promise<() => void> {
    const { name, onThisMachine } = this.endpoint;
    if (privacy.local_only && (!onThisMachine || model.relayed)) throw notLocal(name);
    const account = { provider: name, model: model.name, language: request.language };
    try {
      return await this.meter.open(account, budget, price, tab.most(request.maxTokens), () => tab.bill);
    } catch (cause) {
      if (!(cause instanceof OverBudget)) throw cause;
      const error = new ProviderError("budget", cause.message);
      this.backoff.failed(error);
      throw error;
    }
  }

  #gaveUp(waitedMs: number, timeout: number): void {
    this.#silentMs += waitedMs;
    if (this.#silentMs >= timeout) this.#failed(this.#timedOut(timeout));
  }

  #open(): Promise<Session> {
    this.#session ??= this.#guarded(DESCRIBE_LIMIT_MS, async (signal) => {
      this.#key = await keyOf(this.endpoint);
      const provider = await providerFor(this.endpoint, this.#key);
      const model = await provider.describe(this.wantedModel, signal);
      const price = await priceOf(this.endpoint, model.name);
      this.model = Object.assign(model, { window: this.endpoint.context_window ?? model.window });
      this.keepsPrompt = Boolean(provider.keepsPrompt);
      return { provider, model, price };
    });
    this.#session.catch(() => {
      this.#session = undefined;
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
    const fix = "Check that it is well, use a smaller model, or raise completion.timeout.";
    return new ProviderError("timeout", `${this.endpoint.name} timed out after ${ms / 1000} s. ${fix}`);
  }

  #failed(cause: unknown): ProviderError {
    const error =
      cause instanceof ProviderError
        ? cause
        : new ProviderError("server", `${this.endpoint.name}: ${messageOf(cause)}`);
    error.message = withoutSecrets(error.message, this.endpoint, this.#key);
    if (error.fault === "too-long") this.reading.refusedAsTooLong();
    if (error.fault === "no-fim" && this.model) this.model.refusedFim = true;
    this.reading.forget();
    this.#silentMs = 0;
    // The caller mends these two by asking differently.
    if (error.fault === "no-fim" || error.fault === "too-long") return error;
    this.backoff.failed(error);
    // The server may come back with another model, and a key or a certificate may have been replaced.
    if (["unreachable", "key", "not-found", "settings"].includes(error.fault)) this.#session = undefined;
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

import type { Settings } from "../config/schema.ts";
import { type Meter, OverBudget } from "../usage/meter.ts";
import type { Price } from "../usage/prices.ts";
import { within } from "../util/async.ts";
import type { Clock } from "../util/clock.ts";
import { messageOf } from "../util/log.ts";
import { Backoff } from "./backoff.ts";
import { CallUsage, priceOf } from "./billing.ts";
import { type Capabilities, capabilitiesOf } from "./capabilities.ts";
import { type Endpoint, leavesMachine } from "./endpoint.ts";
import { notLocal, ProviderError } from "./errors.ts";
import { keyOf, withoutSecrets } from "./key.ts";
import { Prefill } from "./prefill.ts";
import { type Model, type ModelRequest, type Provider, promptText, type ReplyEvent } from "./provider.ts";
import type { Scheduler } from "./scheduler.ts";

const DESCRIBE_LIMIT_MS = 10_000;
const LOAD_LIMIT_MS = 300_000;
/** After this long without a request, the server may have unloaded the model. */
const IDLE_MS = 60_000;
/** A service that ignores `max_tokens` is cut off at the greater of these. */
const MAX_REPLY_CHARS = 32_000;
const MAX_CHARS_PER_TOKEN = 16;

export type OpenProvider = (endpoint: Endpoint, key: string | undefined) => Promise<Provider>;

/** What all connections share. */
export interface ConnectionServices {
  meter: Meter;
  clock: Clock;
  openProvider: OpenProvider;
}

interface OpenModel {
  provider: Provider;
  model: Model;
  price: Price | undefined;
}

/** One model at one endpoint. Every request to it passes here, to be counted, limited, timed and backed off. */
export class Connection {
  readonly capabilities: Capabilities;
  readonly backoff: Backoff;
  readonly prefill = new Prefill();
  /**
   * Commands and chat have their own two: a server may refuse only one kind of request, and thinking looks like
   * prefill.
   */
  readonly chat: { backoff: Backoff; prefill: Prefill };
  /** Known once `describe` has succeeded. */
  model: Model | undefined;
  /** The most characters for a completion prompt. Lowered when the server refuses one as too long. */
  longestPrompt = Number.POSITIVE_INFINITY;
  #opening: Promise<OpenModel> | undefined;
  #loading: Promise<void> | undefined;
  #lastUse = 0;
  #key: string | undefined;
  /** The sum of completion's waits since the last token. Typing cancels each request long before it would time out. */
  #silentMs = 0;

  constructor(
    readonly endpoint: Endpoint,
    private readonly wantedModel: string | undefined,
    /** Shared with the other connections to the same server. */
    readonly scheduler: Scheduler,
    private readonly services: ConnectionServices,
  ) {
    this.capabilities = capabilitiesOf(endpoint);
    this.backoff = new Backoff(services.clock);
    this.chat = { backoff: new Backoff(services.clock), prefill: new Prefill() };
  }

  get leavesMachine(): boolean {
    return leavesMachine(this.endpoint, this.model);
  }

  get isOpen(): boolean {
    return this.#opening !== undefined && this.model !== undefined;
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
    if (this.services.clock.now() - this.#lastUse > IDLE_MS) this.#loading = undefined;
    this.#lastUse = this.services.clock.now();
    this.#loading ??= this.#withTimeout(LOAD_LIMIT_MS, async (signal) => provider.load?.(model, signal));
    await this.#loading;
    model.window = this.endpoint.context_window ?? model.window;
    return model;
  }

  /** As `ready`, but stops waiting after `ms`. The loading goes on. */
  async readyWithin(ms: number): Promise<Model> {
    const model = await within(this.ready(), ms, this.services.clock);
    if (model) return model;
    const why = "It may still be loading the model; bonk keeps waiting.";
    throw new ProviderError("timeout", `${this.endpoint.name} has not answered within completion.timeout. ${why}`);
  }

  /** Ends quietly when `signal` aborts. Any other failure is a `ProviderError`. */
  async *stream(request: ModelRequest, settings: Settings, signal: AbortSignal): AsyncGenerator<ReplyEvent> {
    const opened = await this.#open();
    if (signal.aborted) return;
    const { clock } = this.services;
    const { isForChat } = request;
    const { backoff, prefill } = isForChat ? this.chat : this;
    const { timeout } = isForChat ? settings.chat : settings.completion;
    const text = promptText(request.prompt);
    const usage = new CallUsage(text, this.capabilities.keepsPromptCache ? text.length - prefill.uncached(text) : 0);
    const settle = await this.#checkLimits(opened, request, settings, usage, backoff);
    const call = new AbortController();
    const cancel = (): void => call.abort("cancelled");
    const clearTimer = clock.after(timeout, cancel);
    signal.addEventListener("abort", cancel);
    const start = clock.now();
    try {
      usage.isRefused = signal.aborted;
      if (!signal.aborted) yield* this.#read(opened, request, usage, call.signal);
    } catch (cause) {
      if (signal.aborted) {
        if (!isForChat && usage.received === 0) this.#countSilence(clock.now() - start, timeout);
        return;
      }
      usage.outcome = "failed";
      usage.isRefused = usage.received === 0 && !call.signal.aborted;
      const error = this.#failed(call.signal.aborted ? this.#timedOut(timeout) : cause, [backoff]);
      if (!isForChat) this.#learnLimits(error, text);
      throw error;
    } finally {
      clearTimer();
      signal.removeEventListener("abort", cancel);
      cancel();
      if (usage.outcome === "done" || (usage.received > 0 && usage.outcome !== "failed")) backoff.succeeded();
      settle();
    }
  }

  async *#read(
    { provider, model }: OpenModel,
    request: ModelRequest,
    usage: CallUsage,
    signal: AbortSignal,
  ): AsyncGenerator<ReplyEvent> {
    const { name } = this.endpoint;
    const limit = Math.max(MAX_REPLY_CHARS, request.maxTokens * MAX_CHARS_PER_TOKEN);
    const [{ prefill }, other] = request.isForChat ? [this.chat, this] : [this, this.chat];
    const uncached = prefill.sent(promptText(request.prompt));
    other.prefill.forgetCache();
    const start = this.services.clock.now();
    for await (const event of provider.stream(model, request, signal)) {
      this.#silentMs = 0;
      if ("usage" in event) usage.report(event.usage);
      if ("ending" in event) {
        usage.outcome = "done";
        prefill.reportedCache(event.usage);
        if (event.usage.prefill) prefill.reported(event.usage.prefill);
        return yield { ending: event.ending, usage: usage.bill };
      }
      if ("call" in event) yield event;
      if (!("text" in event)) continue;
      if (usage.received === 0) prefill.waited(uncached, this.services.clock.now() - start);
      usage.received += event.text.length;
      if (usage.received > limit)
        throw new ProviderError(
          "server",
          `${name} wrote on past max_tokens, and was cut off. Check the model and its template.`,
        );
      yield event;
    }
    throw new ProviderError("server", `${name} cut its reply short. If it lasts, see the server's log.`);
  }

  /** Checks privacy and the budget, and books the call. Returns the function that settles the booking. */
  async #checkLimits(
    { model, price }: OpenModel,
    request: ModelRequest,
    { privacy, budget }: Settings,
    usage: CallUsage,
    backoff: Backoff,
  ): Promise<() => void> {
    const { name } = this.endpoint;
    if (privacy.local_only && this.leavesMachine) throw notLocal(name);
    const account = { provider: name, model: model.name, language: request.language };
    try {
      return await this.services.meter.open(account, budget, price, usage.most(request.maxTokens), () => usage.bill);
    } catch (cause) {
      if (!(cause instanceof OverBudget)) throw cause;
      const error = new ProviderError("budget", cause.message);
      backoff.failed(error);
      throw error;
    }
  }

  #countSilence(waitedMs: number, timeout: number): void {
    this.#silentMs += waitedMs;
    if (this.#silentMs >= timeout) this.#failed(this.#timedOut(timeout), [this.backoff]);
  }

  #open(): Promise<OpenModel> {
    this.#opening ??= this.#withTimeout(DESCRIBE_LIMIT_MS, async (signal) => {
      this.#key = await keyOf(this.endpoint);
      const provider = await this.services.openProvider(this.endpoint, this.#key);
      const model = await provider.describe(this.wantedModel, signal);
      const price = await priceOf(this.endpoint, model.name);
      this.model = Object.assign(model, { window: this.endpoint.context_window ?? model.window });
      return { provider, model, price };
    });
    this.#opening.catch(() => {
      this.#opening = undefined;
    });
    return this.#opening;
  }

  async #withTimeout<T>(limitMs: number, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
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

  /**
   * Notes a failure, and gives the error to throw. Unless `backoffs` says otherwise, it holds up every kind of request.
   */
  #failed(cause: unknown, backoffs = [this.backoff, this.chat.backoff]): ProviderError {
    const error =
      cause instanceof ProviderError
        ? cause
        : new ProviderError("server", `${this.endpoint.name}: ${messageOf(cause)}`);
    error.message = withoutSecrets(error.message, this.endpoint, this.#key);
    this.prefill.forgetCache();
    this.#silentMs = 0;
    // The server is well after these two: the caller only has to send another prompt.
    if (error.fault === "no-fim" || error.fault === "too-long") return error;
    for (const backoff of backoffs) backoff.failed(error);
    // The server may come back with another model, and a key or a certificate may have been replaced.
    if (["unreachable", "key", "not-found", "settings"].includes(error.fault)) this.#opening = undefined;
    this.#loading = undefined;
    return error;
  }

  #learnLimits({ fault }: ProviderError, prompt: string): void {
    if (fault === "too-long") this.longestPrompt = Math.min(this.longestPrompt, prompt.length) / 2;
    if (fault === "no-fim" && this.model) this.model.refusedFim = true;
  }
}

import type { Settings } from "../config/schema.ts";
import { sleep, unlessAborted, within } from "../util/async.ts";
import type { Clock } from "../util/clock.ts";
import type { Capabilities } from "./capabilities.ts";
import { Debounce } from "./debounce.ts";
import type { Prefill } from "./prefill.ts";
import type { Model } from "./provider.ts";

/** A lower rank goes first. Manual and typing jobs share one, because the newer always replaces the older. */
const RANKS = { manual: 0, typing: 0, "next-edit": 1, prefetch: 2, "warm-up": 3 };
export type Priority = keyof typeof RANKS;

/** How long a stream runs on with no request following it, in case the next key's request can join it. */
const GRACE_MS = 400;
/** The same, for a prefetch: the user has a suggestion to read first. */
const PREFETCH_GRACE_MS = 3000;
/** The least that a key waits for the previous prompt's prefill before it sends its own. */
const PREFILL_WAIT_MS = 700;
const SLICE_WAIT_MS = 2000;
/**
 * Warming may push the prompt in use out of the server's cache, so a short pause in typing doesn't start it. A server
 * that keeps several prompts is warmed between keys too, as soon as a key's own request would have arrived.
 */
const REST_MS = { typing: 3000, moving: 400, key: 30 };
/** A prefill that has lasted this long is one that the user notices. */
const SLOW_PREFILL_MS = 120;

/** What the scheduler needs to know of a job. */
export interface Ticket {
  priority: Priority;
  connection: { capabilities: Capabilities; model: Model | undefined; prefill: Prefill };
  settings: Settings;
  /** A key changes the middle of this job's prompt, so the server prefills most of it again. */
  repeatsPrefill?: boolean;
}

/** A reply on its way from the server. */
export interface ScheduledStream {
  readonly isRunning: boolean;
  /** The prefill is over, and tokens are arriving. */
  readonly hasBegun: boolean;
  /** The server ended the reply itself, and so is known to be idle. */
  readonly isSpent: boolean;
  /** Resolves after the next token, or the end. */
  change(): Promise<void>;
  drop(): void;
}

/**
 * Decides when each job may use one model server, and owns the timers for that. It runs one stream at a time, because
 * a local server queues the rest and can't cancel a prefill.
 *
 *     user     a     b   c           (looks at it)   Tab  (rests 3 s)                      d
 *     job      typing    typing      prefetch        typing           warm-up              typing
 *     server   [ prefill a ][tokens] [prefill][tokens.......]         [slice][slice][slice   ][prefill d]
 *                    1     2         3               4                5                    6
 *
 * 1. Keys wait while the server prefills, where their own requests would only queue. Each replaces the one before.
 * 2. The last joins the stream if it fits what was typed. If not, the stream is dropped and the key sends its prompt.
 * 3. A job of low priority starts only when none of higher priority is waiting and no stream is running.
 * 4. A request joins the prefetched stream. A stream that nobody follows is dropped after a grace period.
 * 5. After a rest, a fuller prompt is sent in short slices, to fill the server's prompt cache.
 * 6. A key stops that, and waits only for the slice in flight.
 *
 * Keys skip step 1 if the provider is parallel or cancellable, and are debounced first if it is metered or slow.
 * A job that somebody waits for is `run(priority, …)` around `turn()` and then `start()`.
 */
export class Scheduler {
  readonly #debounce = new Debounce();
  readonly #jobs = new Set<{ priority: Priority }>();
  #latest: { stream: ScheduledStream; ticket: Ticket; startedAt: number; mayBeQueued: boolean } | undefined;
  #slice: Promise<void> | undefined;
  #cancelGrace: (() => void) | undefined;
  /** Woken when a job ends, or a stream or a slice starts or ends. */
  readonly #sleepers: (() => void)[] = [];

  constructor(private readonly clock: Clock) {}

  /** While `work` lasts, jobs of lower priority wait, and a stream that it may be following is kept. */
  async run<T>(priority: Priority, work: () => Promise<T>): Promise<T> {
    const job = { priority };
    this.#jobs.add(job);
    if (priority === "typing") this.#debounce.keyPressed(this.clock.now());
    try {
      const result = await work();
      if (priority === "typing") this.#debounce.keyAnswered();
      return result;
    } finally {
      this.#jobs.delete(job);
      this.#dropUnlessFollowed();
      this.#wake();
    }
  }

  /** Waits until the job may send its prompt. If a prefill ends meanwhile, gives what `join` then finds instead. */
  async turn<T>(ticket: Ticket, signal: AbortSignal, join?: () => Promise<T | undefined>): Promise<T | undefined> {
    if (!this.isFreeFor(ticket.priority)) await unlessAborted(this.untilFreeFor(ticket.priority), signal);
    this.#dropIfWriting();
    const debounceMs = this.#debounceMs(ticket);
    if (debounceMs > 0) await sleep(debounceMs, signal, this.clock);
    const prefill = this.#prefillToAwait(ticket);
    if (prefill) await unlessAborted(prefill, signal);
    const joined = prefill && (await join?.());
    if (joined) return joined;
    this.#dropIfWriting();
    await this.untilSliceEnds(signal);
    return undefined;
  }

  /** Makes `stream` the server's one stream. */
  start(ticket: Ticket, stream: ScheduledStream): void {
    // A server that ignores a closed connection is still writing the previous reply.
    const mayBeQueued = this.#latest?.stream.isSpent === false;
    this.dropStream();
    this.#latest = { stream, ticket, startedAt: this.clock.now(), mayBeQueued };
    this.#dropUnlessFollowed();
    this.#wake();
  }

  /** Notes a warm-up slice in flight. It is never cancelled: that would free the server no sooner, and lose its timing. */
  startSlice(sending: Promise<void>): void {
    const end = (): void => {
      if (this.#slice === slice) this.#slice = undefined;
      this.#wake();
    };
    const slice = sending.then(end, end);
    this.#slice = slice;
    this.#wake();
  }

  async untilSliceEnds(signal: AbortSignal): Promise<void> {
    if (this.#slice) await unlessAborted(within(this.#slice, SLICE_WAIT_MS, this.clock), signal);
  }

  /** Prefetch and warm-up need an idle server. Other jobs give way only to those of higher priority. */
  isFreeFor(priority: Priority): boolean {
    const running = this.#latest?.stream.isRunning ? [this.#latest.ticket] : [];
    if (RANKS[priority] >= RANKS.prefetch && (running.length > 0 || this.#slice)) return false;
    return [...this.#jobs, ...running].every((other) => RANKS[other.priority] >= RANKS[priority]);
  }

  async untilFreeFor(priority: Priority): Promise<void> {
    while (!this.isFreeFor(priority)) {
      await new Promise<void>((resolve) => {
        if (this.#latest?.stream.isRunning) void this.#latest.stream.change().then(resolve);
        this.#sleepers.push(resolve);
      });
    }
  }

  /** Resolves once the server has been prefilling for long enough to notice. Rejects when `signal` aborts. */
  async untilPrefillIsSlow(signal: AbortSignal): Promise<void> {
    const prefilling = (): unknown => {
      const stream = this.#latest?.stream;
      return this.#slice ?? (stream?.isRunning && !stream.hasBegun ? stream : undefined);
    };
    for (;;) {
      const prefill = prefilling();
      if (prefill) await sleep(SLOW_PREFILL_MS, signal, this.clock);
      else await unlessAborted(new Promise<void>((resolve) => this.#sleepers.push(resolve)), signal);
      if (prefill && prefill === prefilling()) return;
    }
  }

  /** Calls `action` when the user has rested long enough for cache warming. Returns a function that cancels it. */
  afterRestFrom(activity: keyof typeof REST_MS, action: () => void): () => void {
    return this.clock.after(REST_MS[activity], action);
  }

  dropStream(): void {
    this.#latest?.stream.drop();
    this.#wake();
  }

  /** A stream that is still in its prefill is left alone: it can't be stopped, and it fills the prompt cache. */
  #dropIfWriting(): void {
    if (this.#latest?.stream.hasBegun) this.dropStream();
  }

  #dropUnlessFollowed(): void {
    this.#cancelGrace?.();
    if (!this.#latest?.stream.isRunning) return;
    const rank = RANKS[this.#latest.ticket.priority];
    const ms = rank === RANKS.prefetch ? PREFETCH_GRACE_MS : GRACE_MS;
    this.#cancelGrace = this.clock.after(ms, () => {
      if ([...this.#jobs].every((job) => RANKS[job.priority] > rank)) this.dropStream();
    });
  }

  #debounceMs({ priority, settings, connection, repeatsPrefill }: Ticket): number {
    if (priority !== "typing") return 0;
    if (settings.completion.debounce !== "auto") return settings.completion.debounce;
    return this.#debounce.waitMs(connection.capabilities.metered, repeatsPrefill ? connection.prefill.expectedMs : 0);
  }

  /** The end of the running prefill, or of the job's patience with it. Undefined if the job need not wait. */
  #prefillToAwait({ priority, connection, settings }: Ticket): Promise<void> | undefined {
    const { parallel, cancellable } = connection.capabilities;
    if (!this.#latest || priority === "manual" || parallel || cancellable) return undefined;
    const { stream, ticket, startedAt, mayBeQueued } = this.#latest;
    if (!stream.isRunning || stream.hasBegun || ticket.connection.model !== connection.model) return undefined;
    const patienceMs = mayBeQueued
      ? settings.completion.timeout
      : Math.max(PREFILL_WAIT_MS, 2 * connection.prefill.expectedMs);
    return within(stream.change(), startedAt + patienceMs - this.clock.now(), this.clock);
  }

  #wake(): void {
    for (const wake of this.#sleepers.splice(0)) wake();
  }
}

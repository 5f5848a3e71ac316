import { type Model, promptText } from "../../providers/provider.ts";
import { unlessAborted, within } from "../../util/async.ts";
import { lineEnd, wholeCharacter } from "../../workspace/text.ts";
import { LEAST_CHARS, readsAhead } from "../prompt/budget.ts";
import type { PromptSnapshot } from "../prompt/snapshot.ts";
import type { SnapshotCache } from "../prompt/snapshot-cache.ts";
import type { Job } from "../request.ts";

/** A slice can't be cancelled, so this is the longest that it keeps a request waiting. */
const SLICE_SECONDS = 0.4;
const MIN_SLICE = 80;
const UNTIMED_SLICE = 110;
/** Less than this is read along with the next request, unnoticed. */
const NEGLIGIBLE = 24;
const LONGEST_WAIT_MS = 2000;

/** Has the server read a prompt before it is needed, in slices, and once for each rest. */
export class Warmer {
  #timer: NodeJS.Timeout | undefined;
  #run: AbortController | undefined;
  #slice: Promise<unknown> | undefined;
  readonly #tried = new WeakSet<Model>();

  constructor(
    private readonly snapshots: SnapshotCache,
    private readonly onError: (error: unknown) => void,
  ) {}

  /**
   * `jobThen` is asked before each slice, and gives nothing once warming is no longer allowed. `onBetter` is called
   * if the server ends up with a fuller prompt than the one in use.
   */
  after(ms: number, jobThen: () => Promise<Job | undefined>, onBetter?: () => void): void {
    this.stop();
    const start = (): void => {
      this.#run = new AbortController();
      this.#warm(jobThen, this.#run.signal).then((isBetter) => isBetter && onBetter?.(), this.onError);
    };
    this.#timer = setTimeout(start, ms).unref();
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#run?.abort();
    this.#run = undefined;
  }

  /** Lets a slice in flight finish. Dropping it would free the server no sooner, and lose its timing. */
  async untilFree(signal: AbortSignal): Promise<void> {
    if (this.#slice) await unlessAborted(within(this.#slice, LONGEST_WAIT_MS), signal);
  }

  /**
   * Times a server before its first prompt is sized, on the start of the smallest one. A slow server will get that
   * prompt, and a fast one has lost a few milliseconds.
   */
  async measure(job: Job, model: Model, signal: AbortSignal): Promise<void> {
    if (job.invoked || job.connection.reading.charsPerSecond || this.#tried.has(model)) return;
    if (job.document.text.length < LEAST_CHARS || !readsAhead(job, model)) return;
    const slice = this.#nextSlice(job, await this.snapshots.smallest(job, model));
    signal.throwIfAborted();
    this.#tried.add(model);
    if (slice) await unlessAborted(within(this.#send(job, slice), LONGEST_WAIT_MS), signal);
  }

  async #warm(jobThen: () => Promise<Job | undefined>, signal: AbortSignal): Promise<boolean> {
    await this.#slice;
    const job = await jobThen();
    if (!job || !readsAhead(job, await job.connection.describe())) return false;
    const model = await job.connection.ready();
    if (signal.aborted) return false;
    const wasTimed = job.connection.reading.charsPerSecond !== undefined;
    const snapshot = await this.snapshots.ideal(job, model);
    const mayGoOn = async (): Promise<boolean> =>
      (await jobThen())?.settings === job.settings && !signal.aborted && snapshot.isCurrent();
    while (await mayGoOn()) {
      const slice = this.#nextSlice(job, snapshot);
      if (slice === undefined) return this.snapshots.remember(snapshot);
      await this.#send(job, slice);
      // The first slice tells how fast the server reads, and so how much it should be given.
      if (!wasTimed && job.connection.reading.charsPerSecond !== undefined) return this.#warm(jobThen, signal);
    }
    return false;
  }

  async #send(job: Job, slice: string): Promise<void> {
    const sending = send(job, slice);
    this.#slice = sending.catch(() => {});
    await sending.finally(() => {
      this.#slice = undefined;
    });
  }

  #nextSlice(job: Job, snapshot: PromptSnapshot): string | undefined {
    const { reading } = job.connection;
    const prompt = promptText(this.snapshots.question(snapshot, job).prompt);
    const unread = reading.unread(prompt);
    if (unread < NEGLIGIBLE) return undefined;
    const size = reading.charsPerSecond ? Math.max(MIN_SLICE, reading.charsPerSecond * SLICE_SECONDS) : UNTIMED_SLICE;
    const end = Math.floor(prompt.length - unread + size);
    // At a line's end the slice is split into the same tokens as the whole.
    const atLineEnd = lineEnd(prompt, end) + 1;
    return prompt.slice(0, atLineEnd - end < size / 2 ? atLineEnd : wholeCharacter(prompt, end));
  }
}

async function send({ connection, settings, document }: Job, text: string): Promise<void> {
  const request = {
    prompt: { kind: "raw" as const, text, force: "" },
    language: document.language.id,
    maxTokens: 0,
    stop: [],
    temperature: 0,
    odds: false,
  };
  for await (const _ of connection.stream(request, settings, new AbortController().signal));
}

import { type Model, promptText } from "../../providers/provider.ts";
import { lineEnd, wholeCharacter } from "../../workspace/text.ts";
import { budgetOf, LEAST_CHARS, mayWarmCache } from "../prompt/budget.ts";
import type { PromptSnapshot } from "../prompt/snapshot.ts";
import type { SnapshotCache } from "../prompt/snapshot-cache.ts";
import type { Job } from "../request.ts";

/** A slice's prefill can't be cancelled, so this is about the longest that it keeps a key waiting. */
const SLICE = { atRest: { seconds: 0.4, least: 80 }, betweenKeys: { seconds: 0.25, least: 60 } };
/** A server is slow if the prompt that it can prefill while the user waits is shorter than this. */
const SLOW_BELOW_CHARS = 4000;
const UNTIMED_SLICE_CHARS = 110;
/** Fewer uncached characters than this are left for the next request, where nobody notices them. */
const NEGLIGIBLE_CHARS = 24;

/** Fills the server's prompt cache before a prompt is needed, by sending ever longer starts of it: slices. */
export class CacheWarmer {
  readonly #measured = new WeakSet<Model>();

  constructor(private readonly snapshots: SnapshotCache) {}

  /**
   * Times a server's prefill before its first prompt is sized, on the start of the smallest prompt. A slow server will
   * get that prompt anyway, and a fast one has lost a few milliseconds.
   */
  async measure(job: Job, model: Model, signal: AbortSignal): Promise<void> {
    if (job.invoked || job.connection.prefill.charsPerSecond || this.#measured.has(model)) return;
    if (job.document.text.length < LEAST_CHARS || !mayWarmCache(job, model)) return;
    const slice = this.#nextSlice(job, await this.snapshots.smallest(job, model));
    signal.throwIfAborted();
    this.#measured.add(model);
    if (slice) await Promise.race([sendSlice(job, slice, model), job.connection.scheduler.untilSliceEnds(signal)]);
  }

  /**
   * `nextJob` is awaited before each slice, and gives undefined once warming is no longer allowed. Resolves to whether
   * the server ends up with a fuller prompt than the one in use. `betweenKeys`, it only replaces a short prompt.
   */
  async warm(nextJob: () => Promise<Job | undefined>, signal: AbortSignal, when: keyof typeof SLICE): Promise<boolean> {
    const job = await nextJob();
    if (!job || !mayWarmCache(job, await job.connection.describe())) return false;
    const { prefill } = job.connection;
    const model = await job.connection.ready();
    if (signal.aborted || (when === "betweenKeys" && !(await this.snapshots.isShortAt(job)))) return false;
    const wasTimed = prefill.charsPerSecond !== undefined;
    const snapshot = await this.snapshots.forWarming(job, model);
    while ((await nextJob())?.settings === job.settings && !signal.aborted && snapshot.isCurrent()) {
      const slice = this.#nextSlice(job, snapshot, when);
      if (slice === undefined) return this.snapshots.remember(snapshot);
      await sendSlice(job, slice, wasTimed ? undefined : model);
      // The first slice gave the server's speed, which decides the prompt's size: start again with that.
      if (!wasTimed && prefill.charsPerSecond !== undefined) return this.warm(nextJob, signal, when);
    }
    return false;
  }

  #nextSlice(job: Job, snapshot: PromptSnapshot, when: keyof typeof SLICE = "atRest"): string | undefined {
    const { prefill } = job.connection;
    const prompt = promptText(this.snapshots.promptFor(snapshot, job).prompt);
    const uncached = prefill.uncached(prompt);
    if (uncached < NEGLIGIBLE_CHARS) return undefined;
    const speed = prefill.charsPerSecond;
    const size = speed ? Math.max(SLICE[when].least, speed * SLICE[when].seconds) : UNTIMED_SLICE_CHARS;
    const end = Math.floor(prompt.length - uncached + size);
    // A slice that stops at a line's end is split into the same tokens as the whole prompt.
    const atLineEnd = lineEnd(prompt, end) + 1;
    return prompt.slice(0, atLineEnd - end < size / 2 ? atLineEnd : wholeCharacter(prompt, end));
  }
}

/**
 * `untimed` is given with a server's first slice. If that shows the server to be slow, a one-letter prompt and then the
 * slice again show whether it keeps several prompts. That costs two tokens if it does, and one more slice if not.
 */
function sendSlice(job: Job, slice: string, untimed?: Model): Promise<void> {
  const { connection, settings, document } = job;
  const send = async (text: string): Promise<void> => {
    const prompt = { kind: "raw" as const, text, force: "" };
    const request = { prompt, language: document.language.id, maxTokens: 0, stop: [], temperature: 0 };
    for await (const _ of connection.stream(request, settings, new AbortController().signal));
  };
  const sending = (async () => {
    await send(slice);
    if (!untimed || !connection.prefill.charsPerSecond || !connection.prefill.reportsCache) return;
    const { quick, ceiling } = budgetOf(job, untimed);
    if (quick > Math.min(ceiling / 2, SLOW_BELOW_CHARS)) return;
    await send("x");
    await send(slice);
  })();
  connection.scheduler.startSlice(sending);
  return sending;
}

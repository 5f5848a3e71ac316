import { setTimeout as sleep } from "node:timers/promises";
import { ProviderError } from "../../providers/errors.ts";
import { unlessAborted, within } from "../../util/async.ts";
import { Lane } from "../lane.ts";
import type { Pace } from "../pace.ts";
import { gapIn, isAnchored, type PromptSnapshot, styleOf } from "../prompt/snapshot.ts";
import type { SnapshotCache } from "../prompt/snapshot-cache.ts";
import type { Job } from "../request.ts";
import { type Answer, type Suggestion, suggestionFor, viewAfter } from "../suggestion.ts";
import { GenerationCache } from "./cache.ts";
import type { Warmer } from "./cache-warmer.ts";
import { follow } from "./follow.ts";
import { Generation } from "./generation.ts";

/** Room for a fall back to chat, a shorter prompt and a few tries at an alternative. */
const MAX_TRIES = 4;
/** A prefetch that the user has not come to by then is given up. */
const PREFETCH_MS = 3000;

export interface Progress {
  signal: AbortSignal;
  onGrowth: (suggestion: Suggestion) => void;
}

/** Gets a suggestion from a model: from what it has said or is saying if possible, and else by asking. */
export class ModelSuggester {
  readonly lane = new Lane();
  readonly #memory = new GenerationCache();

  constructor(
    private readonly snapshots: SnapshotCache,
    private readonly warmer: Warmer,
    private readonly pace: Pace,
  ) {}

  /** Never calls the model. */
  async recall(job: Job): Promise<Generation | undefined> {
    return job.avoid?.length ? undefined : this.#memory.find(await this.snapshots.holding(job), job);
  }

  /** Throws a `ProviderError` when the provider fails, and the signal's reason when it aborts. */
  suggest(job: Job, progress: Progress): Promise<Answer> {
    return this.lane.holding(() => this.#suggest(job, progress));
  }

  /** Starts on what would follow `suggestion`, so that it is ready when the user accepts. */
  async prefetch(job: Job, suggestion: Suggestion): Promise<void> {
    const [snapshot] = await this.snapshots.holding(job);
    if (!snapshot || !isAnchored(snapshot.style) || this.lane.isBusy) return;
    const next = { ...job, view: viewAfter(job.document.text, suggestion) };
    if (!gapIn(snapshot, next.view) || this.#memory.find([snapshot], next)) return;
    this.#start(snapshot, next, true);
    this.lane.clearUnlessFollowed(PREFETCH_MS);
  }

  async #suggest(job: Job, progress: Progress): Promise<Answer> {
    const { signal } = progress;
    const isNew = ({ text }: Suggestion): boolean => !job.avoid?.some((seen) => seen.startsWith(text));
    let anchored = true;
    for (let tries = 1; ; tries++) {
      const generation = (await this.recall(job)) ?? (await this.#ask(job, anchored, signal));
      signal.throwIfAborted();
      const outcome = await follow(generation, job, signal, (fitted) => {
        const partial = suggestionFor(job, fitted);
        if (isNew(partial)) progress.onGrowth(partial);
      });
      const { failure } = generation;
      const mayRetry = tries < MAX_TRIES;
      if (typeof outcome === "object") {
        const suggestion = suggestionFor(job, outcome);
        if (outcome.text && isNew(suggestion)) return suggestion;
        if (!job.avoid?.length) return { code: outcome.abridged ? "low-confidence" : "nothing-to-add" };
        if (!mayRetry) return { code: "no-alternative" };
      } else if (failure instanceof Error) {
        if (!mayRetry || !isMendable(failure, job)) throw failure;
        this.snapshots.forgetAll();
      } else if (failure === "refused") {
        return { code: "model-refused" };
      } else if (!mayRetry || (failure === "disagreed" && !job.invoked)) {
        return { code: "mismatch" };
      } else if (failure === "disagreed") {
        anchored = false;
      }
    }
  }

  async #ask(job: Job, anchored: boolean, signal: AbortSignal): Promise<Generation> {
    const { connection, settings } = job;
    signal.throwIfAborted();
    this.lane.stopWriting();
    const obstacle = connection.backoff.obstacle(job.invoked);
    if (obstacle) throw obstacle;
    const wait = this.pace.waitMs(
      job,
      connection.model !== undefined && isAnchored(styleOf(connection.model, settings)),
    );
    if (wait > 0) await sleep(wait, undefined, { signal });
    const joinable = (await this.lane.untilFree(job, signal)) && (await this.recall(job));
    if (joinable) return joinable;
    this.lane.stopWriting();
    await this.warmer.untilFree(signal);
    const model = await unlessAborted(within(connection.ready(), settings.completion.timeout), signal);
    if (!model) throw new ProviderError("timeout", `${connection.endpoint.name} ${NOT_READY}`);
    await this.warmer.measure(job, model, signal);
    const snapshot = await this.snapshots.snapshotFor(job, model);
    signal.throwIfAborted();
    this.snapshots.remember(snapshot);
    return this.#start(snapshot, job, anchored);
  }

  #start(snapshot: PromptSnapshot, job: Job, anchored: boolean): Generation {
    const prompt = this.snapshots.question(snapshot, job, anchored);
    const generation = new Generation(snapshot, prompt, { ...job, offset: job.view.offset }, job.view.text);
    this.lane.enter(generation);
    this.#memory.add(generation);
    return generation;
  }
}

const NOT_READY = "has not answered within completion.timeout. It may still be loading the model; bonk keeps waiting.";

/** The connection has taken note of these faults, so the next prompt will differ. */
function isMendable(error: Error, { settings }: Job): boolean {
  if (!(error instanceof ProviderError)) return false;
  return error.fault === "too-long" || (error.fault === "no-fim" && settings.completion.mode === "auto");
}

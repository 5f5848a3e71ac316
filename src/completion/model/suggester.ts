import { ProviderError } from "../../providers/errors.ts";
import type { Priority } from "../../providers/scheduler.ts";
import { unlessAborted } from "../../util/async.ts";
import type { BuiltinSuggester } from "../builtin/suggester.ts";
import { isShort, maySpeculate, mayWarmCache } from "../prompt/budget.ts";
import { gapIn, isAnchored, type PromptSnapshot, styleOf } from "../prompt/snapshot.ts";
import type { SnapshotCache } from "../prompt/snapshot-cache.ts";
import type { Job } from "../request.ts";
import { type Suggestion, type SuggestionOrReason, suggestionFor, viewAfter } from "../suggestion.ts";
import { GenerationCache } from "./cache.ts";
import type { CacheWarmer } from "./cache-warmer.ts";
import { follow } from "./follow.ts";
import { Generation, UNLIKELY } from "./generation.ts";
import { ReplyStream } from "./reply-stream.ts";

/** Enough for a fall back to chat, a shorter prompt, and a few tries at an alternative. */
const MAX_TRIES = 4;

/** Gets a suggestion from a model: from a cached or running generation if one fits, and otherwise from a new one. */
export class ModelSuggester {
  readonly #generations = new GenerationCache();

  constructor(
    private readonly snapshots: SnapshotCache,
    private readonly warmer: CacheWarmer,
    private readonly builtin: BuiltinSuggester,
  ) {}

  /** A generation that fits the job. Never calls the model. */
  async cached(job: Job): Promise<Generation | undefined> {
    return job.avoid?.length ? undefined : this.#generations.find(await this.snapshots.validAt(job), job);
  }

  /** Throws a `ProviderError` when the provider fails, and the signal's reason when it aborts. */
  suggest(job: Job, signal: AbortSignal, onGrowth: (partial: Suggestion) => void): Promise<SuggestionOrReason> {
    return job.connection.scheduler.run(priorityOf(job), () => this.#suggest(job, signal, onGrowth));
  }

  /** Resolves to true if the server turns out slow to prefill a new place's prompt, or to false when `signal` aborts. */
  async untilSlowAtNewPlace(job: Job, signal: AbortSignal): Promise<boolean> {
    const isSlow = await job.connection.scheduler.untilPrefillIsSlow(signal).then(
      () => true,
      () => false,
    );
    const snapshots = isSlow ? await this.snapshots.validAt(job) : [];
    return isSlow && !signal.aborted && !snapshots.some((it) => this.#generations.hasBegunAny(it));
  }

  /** Starts on what would follow `suggestion`, so that it is ready when the user accepts. */
  async prefetch(job: Job, suggestion: Suggestion): Promise<void> {
    const [snapshot] = await this.snapshots.validAt(job);
    if (!snapshot || !isAnchored(snapshot.style) || !job.connection.scheduler.isFreeFor("prefetch")) return;
    const next = { ...job, view: viewAfter(job.document.text, suggestion) };
    if (gapIn(snapshot, next.view) && !this.#generations.find([snapshot], next))
      this.#start("prefetch", snapshot, next, true);
  }

  async #suggest(job: Job, signal: AbortSignal, onGrowth: (partial: Suggestion) => void): Promise<SuggestionOrReason> {
    const isNew = ({ text }: Suggestion): boolean => !job.avoid?.some((seen) => seen.startsWith(text));
    let anchored = true;
    let skipsCache = false;
    for (let tries = 1; ; tries++) {
      const cached: Generation | undefined = skipsCache ? undefined : await this.cached(job);
      const generation: Generation = cached ?? (await this.#generate(job, anchored, signal));
      signal.throwIfAborted();
      const outcome = await follow(generation, job, signal, (fitted) => {
        const partial = suggestionFor(job, fitted);
        if (isNew(partial)) onGrowth(partial);
      });
      const { failure } = generation;
      const mayRetry = tries < MAX_TRIES;
      skipsCache = outcome === "departed" && generation.isCutShort;
      if (typeof outcome === "object") {
        const suggestion = suggestionFor(job, outcome);
        if (outcome.text && isNew(suggestion)) {
          this.#runOn(generation, job, suggestion);
          return suggestion;
        }
        // An earlier reply gave nothing here, but it was written without the definitions that are now needed.
        skipsCache = mayRetry && cached !== undefined && (await this.snapshots.appendNeeded(cached.snapshot, job));
        if (skipsCache) continue;
        if (!job.avoid?.length) return { code: outcome.abridged ? "low-confidence" : "nothing-to-add" };
        if (!mayRetry) return { code: "no-alternative" };
      } else if (failure instanceof Error) {
        if (!mayRetry || !callsForAnotherPrompt(failure, job)) throw failure;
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

  async #generate(job: Job, anchored: boolean, signal: AbortSignal): Promise<Generation> {
    const { connection, settings } = job;
    signal.throwIfAborted();
    const obstacle = connection.backoff.obstacle(job.invoked);
    if (obstacle) throw obstacle;
    const priority = priorityOf(job);
    const repeatsPrefill = !connection.model || !isAnchored(styleOf(connection.model, settings));
    const ticket = { priority, connection, settings, repeatsPrefill };
    const joined = await connection.scheduler.turn(ticket, signal, () => this.cached(job));
    if (joined) return joined;
    const model = await unlessAborted(connection.readyWithin(settings.completion.timeout), signal);
    await this.warmer.measure(job, model, signal);
    const snapshot = await this.snapshots.forRequest(job, model);
    await this.snapshots.appendNeeded(snapshot, job);
    signal.throwIfAborted();
    this.snapshots.remember(snapshot);
    return this.#start(priority, snapshot, job, anchored);
  }

  /** Has a stream that is still open go on to what follows `suggestion`, which spares a prefetch its request. */
  #runOn(generation: Generation, job: Job, suggestion: Suggestion): void {
    const { snapshot } = generation;
    if (suggestion.abridged || job.selected || job.avoid?.length || !isAnchored(snapshot.style) || !maySpeculate(job))
      return;
    const next = { ...job, invoked: false, view: viewAfter(job.view.text, suggestion) };
    const typed = gapIn(snapshot, next.view)?.typed;
    const successor = typed === undefined ? undefined : generation.runOn(next, typed);
    if (successor) this.#schedule("prefetch", next, successor);
  }

  #start(priority: Priority, snapshot: PromptSnapshot, job: Job, anchored: boolean): Generation {
    const prompt = this.snapshots.promptFor(snapshot, job, anchored);
    const reply = new ReplyStream(job, snapshot.model, prompt, this.builtin.tokenContexts(job, prompt.healedPrefix));
    // While a fuller prompt is being warmed between keys, time that is saved here brings that prompt sooner.
    const isGrowing =
      job.connection.prefill.keepsSeveral && mayWarmCache(job, snapshot.model) && isShort(snapshot, job);
    const stopsWhenUnlikely = isGrowing && !job.invoked && job.settings.completion.confidence > UNLIKELY;
    return this.#schedule(priority, job, new Generation(snapshot, prompt, job, reply, stopsWhenUnlikely));
  }

  #schedule(priority: Priority, { connection, settings }: Job, generation: Generation): Generation {
    connection.scheduler.start({ priority, connection, settings }, generation);
    this.#generations.add(generation);
    return generation;
  }
}

function priorityOf({ invoked }: Job): Priority {
  return invoked ? "manual" : "typing";
}

/** The connection remembers these faults, so the next prompt will be shorter, or a chat. */
function callsForAnotherPrompt(error: Error, { settings }: Job): boolean {
  if (!(error instanceof ProviderError)) return false;
  return error.fault === "too-long" || (error.fault === "no-fim" && settings.completion.mode === "auto");
}

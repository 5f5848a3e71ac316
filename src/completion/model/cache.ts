import { gapIn, type PromptSnapshot } from "../prompt/snapshot.ts";
import { extentOf, type Job } from "../request.ts";
import type { Generation } from "./generation.ts";

const MAX_GENERATIONS = 200;
/** A stream that is this many characters behind the user may still catch up sooner than a new one would start. */
const MAX_LEAD = 12;

/** Finished and running generations, so that no prompt is sent twice. Each is kept as long as its snapshot is. */
export class GenerationCache {
  readonly #bySnapshot = new WeakMap<PromptSnapshot, Generation[]>();

  add(generation: Generation): void {
    const others = this.#bySnapshot.get(generation.snapshot) ?? [];
    this.#bySnapshot.set(generation.snapshot, [generation, ...others].slice(0, MAX_GENERATIONS));
  }

  /** Whether the server has finished a prefill of this snapshot. */
  hasBegunAny(snapshot: PromptSnapshot): boolean {
    return this.#bySnapshot.get(snapshot)?.some((it) => it.hasBegun) ?? false;
  }

  /** The newest generation that agrees with what has been typed, and still has text to offer. */
  find(snapshots: PromptSnapshot[], job: Job): Generation | undefined {
    for (const snapshot of snapshots) {
      const typed = gapIn(snapshot, job.view)?.typed;
      // An older snapshot's empty reply doesn't count, since the newest snapshot may have better context.
      const counts = (it: Generation): boolean => snapshot === snapshots[0] || it.wasOffered || it.isRunning;
      const found =
        typed !== undefined && this.#bySnapshot.get(snapshot)?.find((it) => counts(it) && serves(it, typed, job));
      if (found) return found;
    }
    return undefined;
  }
}

function serves(generation: Generation, typed: string, job: Job): boolean {
  if (generation.extent !== extentOf(job, job.settings) || !typed.startsWith(generation.typed)) return false;
  const since = generation.typedSince(typed);
  const { text } = generation.processed;
  if (generation.isRunning) {
    return (
      text.startsWith(since) ||
      (generation.hasBegun && since.startsWith(text) && since.length - text.length <= MAX_LEAD)
    );
  }
  if (job.invoked && generation.isAbridged) return false;
  // An empty reply is cached too, but a manual request tries again.
  const isKnownSilence = since === "" && !job.invoked;
  if (generation.failure) return generation.failure === "disagreed" && isKnownSilence;
  return text.startsWith(since) && (text.slice(since.length).trim() !== "" || isKnownSilence);
}

import { gapIn, type PromptSnapshot } from "../prompt/snapshot.ts";
import { extentOf, type Job } from "../request.ts";
import type { Generation } from "./generation.ts";

const MAX_GENERATIONS = 200;
/** A stream this far behind the typist may still catch up sooner than a new one would start. */
const MAX_LEAD = 12;

/** The replies so far, so that nothing is asked for twice. They last as long as their snapshots do. */
export class GenerationCache {
  readonly #bySnapshot = new WeakMap<PromptSnapshot, Generation[]>();

  add(generation: Generation): void {
    const others = this.#bySnapshot.get(generation.snapshot) ?? [];
    this.#bySnapshot.set(generation.snapshot, [generation, ...others].slice(0, MAX_GENERATIONS));
  }

  /** The newest generation that the text at the cursor agrees with, and that has more to say. */
  find(snapshots: PromptSnapshot[], job: Job): Generation | undefined {
    for (const snapshot of snapshots) {
      const typed = gapIn(snapshot, job.view)?.typed;
      // Where an earlier snapshot gave nothing, the newest may know better.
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
  // Having had nothing to say is an answer too, unless the user insists.
  const isKnownSilence = since === "" && !job.invoked;
  if (generation.failure) return generation.failure === "disagreed" && isKnownSilence;
  return text.startsWith(since) && (text.slice(since.length).trim() !== "" || isKnownSilence);
}

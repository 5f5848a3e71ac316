import type { ContextCandidates, ContextGatherer } from "../../context/gatherer.ts";
import { pack } from "../../context/pack.ts";
import type { Snippet } from "../../context/snippet.ts";
import { type Model, promptText } from "../../providers/provider.ts";
import { within } from "../../util/async.ts";
import type { Clock } from "../../util/clock.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Job } from "../request.ts";
import { budgetOf, LEAST_CHARS } from "./budget.ts";
import type { CompletionPrompt } from "./prompt.ts";
import { gapIn, type PromptSnapshot, promptOf } from "./snapshot.ts";
import { SnapshotBuilder } from "./snapshot-builder.ts";

const MAX_SNAPSHOTS = 12;
/** How long a request waits for imported files to be parsed. */
const WAIT_MS = { typed: 100, asked: 5000 };
/** A request that the user made carries at least this much of the best definitions. */
const NEAREST_CHARS = 300;
/** Below this share of the full budget, a snapshot is worth replacing when there is time. */
const GOOD_ENOUGH = 0.7;
/** A snapshot that keeps its context is worth this many times the wait for a bare one. */
const WORTH_OF_CONTEXT = 2.5;
/** And one that was being read ahead when a key came, this many times. */
const WORTH_OF_AHEAD = 2;

/** Remembers the recent snapshots, and picks for each request the best that the server can read in time. */
export class SnapshotCache {
  /** Newest first. */
  #snapshots: PromptSnapshot[] = [];
  /** The one that the server was last given to read ahead. */
  #ahead: PromptSnapshot | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly gatherer: ContextGatherer,
    private readonly clock: Clock,
  ) {
    workspace.documents.on("close", (document) => {
      this.#snapshots = this.#snapshots.filter((snapshot) => snapshot.document !== document);
    });
  }

  /** The remembered snapshots that are true at the job's cursor, newest first. */
  async validAt(job: Job): Promise<PromptSnapshot[]> {
    const definitions = job.invoked ? await this.#definitions(job) : undefined;
    const nearest = pack(this.gatherer.permitted(definitions ?? [], job.connection.leavesMachine), NEAREST_CHARS);
    const snapshots = this.#snapshots.filter((it) => holdsAt(it, job));
    return snapshots.filter(
      (it) => carries(it, nearest) && !(job.invoked && this.#missedIndex(it, job)) && it.isCurrent(),
    );
  }

  /** For a request that is waiting. */
  async forRequest(job: Job, model: Model): Promise<PromptSnapshot> {
    const { quick, full, ceiling } = budgetOf(job, model);
    const uncached = (snapshot: PromptSnapshot): number =>
      job.connection.prefill.uncached(promptText(this.promptFor(snapshot, job).prompt));
    // Any other prompt would push what has been read of it out of the cache, and the next rest would start over.
    const ahead = this.#ahead;
    this.#ahead = undefined;
    if (ahead && !job.invoked && holdsAt(ahead, job) && uncached(ahead) <= WORTH_OF_AHEAD * quick && ahead.isCurrent())
      return ahead;
    const [holding] = await this.validAt(job);
    if (holding) return holding;
    const offers = await this.#offers(job);
    const builder = new SnapshotBuilder(this.workspace, this.gatherer, job, model);
    const best = builder.fresh(offers, full);
    if (quick === full || uncached(best) <= quick) return best;
    const last = job.invoked ? undefined : this.#snapshots.find((snapshot) => isFor(snapshot, job));
    const moved = last && builder.moved(last, Math.min(ceiling, 2 * full));
    return moved && uncached(moved) <= WORTH_OF_CONTEXT * quick ? moved : builder.fresh(offers, quick);
  }

  /** The snapshot to have the server read ahead: the one in use, unless a better one is worth the reading. */
  async forWarming(job: Job, model: Model): Promise<PromptSnapshot> {
    const [current] = await this.validAt(job);
    const { full } = budgetOf(job, model);
    if (current && current.size >= full * GOOD_ENOUGH) return current;
    const offers = await this.#offers(job, WAIT_MS.asked);
    this.#ahead = new SnapshotBuilder(this.workspace, this.gatherer, job, model).fresh(offers, full);
    return this.#ahead;
  }

  /** The snapshot that the slowest server would get. */
  async smallest(job: Job, model: Model): Promise<PromptSnapshot> {
    const size = Math.min(LEAST_CHARS, budgetOf(job, model).ceiling);
    return new SnapshotBuilder(this.workspace, this.gatherer, job, model).fresh(await this.#offers(job), size);
  }

  /** Returns whether it is new, and holds more than the last. */
  remember(snapshot: PromptSnapshot): boolean {
    const isBetter = !this.#snapshots.includes(snapshot) && snapshot.size > (this.#snapshots[0]?.size ?? 0);
    this.#snapshots = [snapshot, ...this.#snapshots.filter((it) => it !== snapshot)].slice(0, MAX_SNAPSHOTS);
    return isBetter;
  }

  forgetAll(): void {
    this.#ahead = undefined;
    this.#snapshots = [];
  }

  /** The whole prompt, for a snapshot that holds in the job's view. */
  promptFor(snapshot: PromptSnapshot, { document, view }: Job, anchored = true): CompletionPrompt {
    const { text, offset } = view;
    const typed = this.workspace.excerpt(document, snapshot.textAbove.length, offset, text).replace(/^\uFEFF/, "");
    return promptOf(
      snapshot,
      { typed, closers: text.slice(offset, text.length - snapshot.textBelow.length) },
      anchored,
    );
  }

  #definitions(job: Job, waitMs = job.invoked ? WAIT_MS.asked : WAIT_MS.typed): Promise<Snippet[] | undefined> {
    job.definitions ??= this.gatherer.definitions(job.document, job.offset, job.settings);
    return within(job.definitions, waitMs, this.clock);
  }

  async #offers(job: Job, waitMs?: number): Promise<ContextCandidates> {
    const definitions = await this.#definitions(job, waitMs);
    return this.gatherer.offers(job.document, job.offset, definitions, job.settings, job.connection.leavesMachine);
  }

  /** The snapshot was made before the index was ready, which has similar code to offer now. */
  #missedIndex(snapshot: PromptSnapshot, job: Job): boolean {
    if (snapshot.size > 0 || snapshot.snippets.some((it) => it.source === "retrieval" || it.source === "buffers"))
      return false;
    const { similar, isComplete } = this.gatherer.offers(
      job.document,
      job.offset,
      [],
      job.settings,
      job.connection.leavesMachine,
    );
    return isComplete && similar.length > 0;
  }
}

function isFor(snapshot: PromptSnapshot, { document, connection, settings }: Job): boolean {
  return snapshot.document === document && snapshot.model === connection.model && snapshot.settings === settings;
}

function holdsAt(snapshot: PromptSnapshot, job: Job): boolean {
  return isFor(snapshot, job) && gapIn(snapshot, job.view) !== undefined;
}

function carries(snapshot: PromptSnapshot, snippets: Snippet[]): boolean {
  const isSame = (a: Snippet, b: Snippet): boolean => a.label === b.label && a.order === b.order && a.text === b.text;
  return snippets.every((wanted) => snapshot.snippets.some((it) => isSame(it, wanted)));
}

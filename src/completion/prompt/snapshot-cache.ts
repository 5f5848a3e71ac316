import type { ContextCandidates, ContextGatherer } from "../../context/gatherer.ts";
import { pack } from "../../context/pack.ts";
import type { Snippet } from "../../context/snippet.ts";
import { type Model, promptText } from "../../providers/provider.ts";
import { within } from "../../util/async.ts";
import type { Clock } from "../../util/clock.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Job } from "../request.ts";
import { budgetOf, isShort, LEAST_CHARS } from "./budget.ts";
import type { CompletionPrompt } from "./prompt.ts";
import { gapIn, type PromptSnapshot, promptOf } from "./snapshot.ts";
import { SnapshotBuilder } from "./snapshot-builder.ts";

const MAX_SNAPSHOTS = 12;
/** How long a request waits for imported files to be parsed. */
const WAIT_MS = { automatic: 100, manual: 5000 };
/** A manual request's prompt holds at least this many characters of the nearest definitions. */
const NEAREST_CHARS = 300;
/** Keep a moved snapshot, with its context, if its prefill costs at most this multiple of a fresh short one. */
const MOVED_COST_FACTOR = 2.5;
/** Keep a half-warmed snapshot if finishing its prefill costs at most this multiple of a fresh short one. */
const WARMING_COST_FACTOR = 2;

/** Keeps recent snapshots, and picks for each request the best one that the server can prefill in time. */
export class SnapshotCache {
  /** Newest first. */
  #snapshots: PromptSnapshot[] = [];
  /** The snapshot that cache warming was last working on. */
  #warming: PromptSnapshot | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly gatherer: ContextGatherer,
    private readonly clock: Clock,
  ) {
    workspace.documents.on("close", (document) => {
      this.#snapshots = this.#snapshots.filter((snapshot) => snapshot.document !== document);
    });
  }

  /** The kept snapshots that still match the document at the job's cursor, newest first. */
  async validAt(job: Job): Promise<PromptSnapshot[]> {
    const definitions = job.invoked ? await this.#definitions(job) : undefined;
    const nearest = pack(this.gatherer.permitted(definitions ?? [], job.connection.leavesMachine), NEAREST_CHARS);
    const snapshots = this.#snapshots.filter((it) => matchesAt(it, job));
    return snapshots.filter(
      (it) => carries(it, nearest) && !(job.invoked && this.#missedIndex(it, job)) && it.isCurrent(),
    );
  }

  /** The snapshot for a request that the user is waiting for. */
  async forRequest(job: Job, model: Model): Promise<PromptSnapshot> {
    const { quick, full, ceiling } = budgetOf(job, model);
    const uncached = (snapshot: PromptSnapshot): number =>
      job.connection.prefill.uncached(promptText(this.promptFor(snapshot, job).prompt));
    const { keepsSeveral } = job.connection.prefill;
    const warming = job.invoked ? undefined : this.#warmingAt(job);
    const isNearlyWarm = warming && uncached(warming) <= WARMING_COST_FACTOR * quick;
    // Unless the server keeps several prompts, any other would push the warmed part out of its cache.
    if (!keepsSeveral) this.#warming = undefined;
    if (isNearlyWarm && !keepsSeveral) return warming;
    const [valid] = await this.validAt(job);
    if (valid) return valid;
    if (isNearlyWarm) return warming;
    const candidates = await this.#candidates(job);
    const builder = new SnapshotBuilder(this.workspace, this.gatherer, job, model);
    const best = builder.fresh(candidates, full);
    if (quick === full || uncached(best) <= quick) return best;
    const last = job.invoked ? undefined : this.#snapshots.find((snapshot) => isFor(snapshot, job));
    const moved = last && builder.moved(last, Math.min(ceiling, 2 * full));
    return moved && uncached(moved) <= MOVED_COST_FACTOR * quick ? moved : builder.fresh(candidates, quick);
  }

  /** The snapshot to warm the cache with: the one in use, unless a much fuller one is possible. */
  async forWarming(job: Job, model: Model): Promise<PromptSnapshot> {
    const [current] = await this.validAt(job);
    const { full } = budgetOf(job, model);
    if (current && !isShort(current, job)) return current;
    const warming = this.#warmingAt(job);
    // Its context may have been gathered before the index was ready, but starting again would lose the prefill so far.
    if (warming && (!isShort(warming, job) || job.connection.prefill.keepsSeveral)) return warming;
    const candidates = await this.#candidates(job, WAIT_MS.manual);
    this.#warming = new SnapshotBuilder(this.workspace, this.gatherer, job, model).fresh(candidates, full);
    return this.#warming;
  }

  /** Whether the user is typing on a snapshot that is much shorter than the server could be given. */
  async isShortAt(job: Job): Promise<boolean> {
    const [current] = await this.validAt(job);
    return current !== undefined && isShort(current, job);
  }

  /** The snapshot that the slowest server would get. */
  async smallest(job: Job, model: Model): Promise<PromptSnapshot> {
    const size = Math.min(LEAST_CHARS, budgetOf(job, model).ceiling);
    return new SnapshotBuilder(this.workspace, this.gatherer, job, model).fresh(await this.#candidates(job), size);
  }

  /** Keeps a snapshot as the newest. Returns whether it is new, and fuller than the previous one. */
  remember(snapshot: PromptSnapshot): boolean {
    const isBetter = !this.#snapshots.includes(snapshot) && snapshot.size > (this.#snapshots[0]?.size ?? 0);
    if (this.#warming === snapshot) this.#warming = undefined;
    this.#snapshots = [snapshot, ...this.#snapshots.filter((it) => it !== snapshot)].slice(0, MAX_SNAPSHOTS);
    return isBetter;
  }

  forgetAll(): void {
    this.#warming = undefined;
    this.#snapshots = [];
  }

  /** The whole prompt, for a snapshot that holds in the job's view. */
  promptFor(snapshot: PromptSnapshot, job: Job, anchored = true): CompletionPrompt {
    const { text, offset } = job.view;
    const { typed, comments } = snapshot.appended.insertInto(this.#typedSince(snapshot, job));
    const closers = text.slice(offset, text.length - snapshot.textBelow.length);
    return { ...promptOf(snapshot, { typed, closers }, anchored), appendedComments: comments };
  }

  /** Appends the definitions that the text at the cursor needs and the snapshot lacks. Resolves to whether there were any. */
  async appendNeeded(snapshot: PromptSnapshot, job: Job): Promise<boolean> {
    const { document, offset, settings, connection, selected } = job;
    const { appended: limits } = budgetOf(job, snapshot.model);
    const startsLine = snapshot.textAbove === "" || snapshot.textAbove.endsWith("\n");
    if (limits.room === 0 || !startsLine || selected) return false;
    job.needed ??= this.gatherer.needed(document, offset, settings);
    const needed = await within(job.needed, WAIT_MS.automatic, this.clock);
    if (!needed) return false;
    const definitions = this.gatherer.permitted(needed.definitions, connection.leavesMachine);
    return snapshot.appended.add({ ...needed, definitions }, this.#typedSince(snapshot, job), limits);
  }

  #typedSince({ textAbove }: PromptSnapshot, { document, view }: Job): string {
    return this.workspace.excerpt(document, textAbove.length, view.offset, view.text).replace(/^\uFEFF/, "");
  }

  #warmingAt(job: Job): PromptSnapshot | undefined {
    const warming = this.#warming;
    return warming && matchesAt(warming, job) && warming.isCurrent() ? warming : undefined;
  }

  #definitions(job: Job, waitMs = job.invoked ? WAIT_MS.manual : WAIT_MS.automatic): Promise<Snippet[] | undefined> {
    job.definitions ??= this.gatherer.definitions(job.document, job.offset, job.settings);
    return within(job.definitions, waitMs, this.clock);
  }

  async #candidates(job: Job, waitMs?: number): Promise<ContextCandidates> {
    const definitions = await this.#definitions(job, waitMs);
    return this.gatherer.candidates(job.document, job.offset, definitions, job.settings, job.connection.leavesMachine);
  }

  /** Whether the snapshot was made before the index was ready, and the index has similar code to add. */
  #missedIndex(snapshot: PromptSnapshot, job: Job): boolean {
    if (snapshot.size > 0 || snapshot.snippets.some((it) => it.source === "retrieval" || it.source === "buffers"))
      return false;
    const { similar, isComplete } = this.gatherer.candidates(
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

function matchesAt(snapshot: PromptSnapshot, job: Job): boolean {
  return isFor(snapshot, job) && gapIn(snapshot, job.view) !== undefined;
}

function carries(snapshot: PromptSnapshot, snippets: Snippet[]): boolean {
  const isSame = (a: Snippet, b: Snippet): boolean => a.label === b.label && a.order === b.order && a.text === b.text;
  return snippets.every((wanted) => snapshot.snippets.some((it) => isSame(it, wanted)));
}

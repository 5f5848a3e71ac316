import type { Gatherer, Offers } from "../../context/gatherer.ts";
import { pack } from "../../context/pack.ts";
import type { Snippet } from "../../context/snippet.ts";
import { type Model, promptText } from "../../providers/provider.ts";
import { within } from "../../util/async.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { type Job, leavesMachine } from "../request.ts";
import { budgetOf, LEAST_CHARS } from "./budget.ts";
import type { Question } from "./prompt.ts";
import { type Frame, gapIn, questionOf } from "./snapshot.ts";
import { FrameBuilder } from "./snapshot-builder.ts";

const MAX_FRAMES = 12;
/** How long a request waits for imported files to be parsed. */
const WAIT_MS = { typed: 100, asked: 5000 };
/** A request that the user made carries at least this much of the best definitions. */
const NEAREST_CHARS = 300;
/** Below this share of the full budget, a frame is worth replacing when there is time. */
const GOOD_ENOUGH = 0.7;
/** A frame that keeps its context is worth this many times the wait for a bare one. */
const WORTH_OF_CONTEXT = 2.5;
/** And one that was being read ahead when a key came, this many times. */
const WORTH_OF_AHEAD = 2;

/** Remembers the recent frames, and picks for each request the best that the server can read in time. */
export class Framer {
  /** Newest first. */
  #frames: Frame[] = [];
  /** The one that the server was last given to read ahead. */
  #ahead: Frame | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly gatherer: Gatherer,
  ) {
    workspace.documents.on("close", (document) => {
      this.#frames = this.#frames.filter((frame) => frame.document !== document);
    });
  }

  /** The remembered frames that are true at the job's cursor, newest first. */
  async holding(job: Job): Promise<Frame[]> {
    const definitions = job.invoked ? await this.#definitions(job) : undefined;
    const nearest = pack(this.gatherer.permitted(definitions ?? [], leavesMachine(job)), NEAREST_CHARS);
    const frames = this.#frames.filter((it) => holdsAt(it, job));
    return frames.filter(
      (it) => carries(it, nearest) && !(job.invoked && this.#missedIndex(it, job)) && it.isCurrent(),
    );
  }

  /** For a request that is waiting. */
  async frameFor(job: Job, model: Model): Promise<Frame> {
    const { quick, full, ceiling } = budgetOf(job, model);
    const unread = (frame: Frame): number =>
      job.connection.reading.unread(promptText(this.question(frame, job).prompt));
    // Any other prompt would push what has been read of it out of the cache, and the next rest would start over.
    const ahead = this.#ahead;
    this.#ahead = undefined;
    if (ahead && !job.invoked && holdsAt(ahead, job) && unread(ahead) <= WORTH_OF_AHEAD * quick && ahead.isCurrent())
      return ahead;
    const [holding] = await this.holding(job);
    if (holding) return holding;
    const offers = await this.#offers(job);
    const builder = new FrameBuilder(this.workspace, this.gatherer, job, model);
    const best = builder.fresh(offers, full);
    if (quick === full || unread(best) <= quick) return best;
    const last = job.invoked ? undefined : this.#frames.find((frame) => isFor(frame, job));
    const moved = last && builder.moved(last, Math.min(ceiling, 2 * full));
    return moved && unread(moved) <= WORTH_OF_CONTEXT * quick ? moved : builder.fresh(offers, quick);
  }

  /** The frame to have the server read ahead: the one in use, unless a better one is worth the reading. */
  async ideal(job: Job, model: Model): Promise<Frame> {
    const [current] = await this.holding(job);
    const { full } = budgetOf(job, model);
    if (current && current.size >= full * GOOD_ENOUGH) return current;
    const offers = await this.#offers(job, WAIT_MS.asked);
    this.#ahead = new FrameBuilder(this.workspace, this.gatherer, job, model).fresh(offers, full);
    return this.#ahead;
  }

  /** The frame that the slowest server would get. */
  async smallest(job: Job, model: Model): Promise<Frame> {
    const size = Math.min(LEAST_CHARS, budgetOf(job, model).ceiling);
    return new FrameBuilder(this.workspace, this.gatherer, job, model).fresh(await this.#offers(job), size);
  }

  /** Returns whether it is new, and holds more than the last. */
  remember(frame: Frame): boolean {
    const isBetter = !this.#frames.includes(frame) && frame.size > (this.#frames[0]?.size ?? 0);
    this.#frames = [frame, ...this.#frames.filter((it) => it !== frame)].slice(0, MAX_FRAMES);
    return isBetter;
  }

  forgetAll(): void {
    this.#ahead = undefined;
    this.#frames = [];
  }

  /** The whole prompt for a frame that holds in `text`, which is the document's, or what it is about to become. */
  question(frame: Frame, { document, offset }: Job, anchored = true, text = document.text): Question {
    const typed = this.workspace.excerpt(document, frame.textAbove.length, offset, text).replace(/^\uFEFF/, "");
    return questionOf(frame, { typed, closers: text.slice(offset, text.length - frame.textBelow.length) }, anchored);
  }

  #definitions(job: Job, waitMs = job.invoked ? WAIT_MS.asked : WAIT_MS.typed): Promise<Snippet[] | undefined> {
    job.definitions ??= this.gatherer.definitions(job.document, job.offset, job.settings);
    return within(job.definitions, waitMs);
  }

  async #offers(job: Job, waitMs?: number): Promise<Offers> {
    const definitions = await this.#definitions(job, waitMs);
    return this.gatherer.offers(job.document, job.offset, definitions, job.settings, leavesMachine(job));
  }

  /** The frame was made before the index was ready, which has similar code to offer now. */
  #missedIndex(frame: Frame, job: Job): boolean {
    if (frame.size > 0 || frame.snippets.some((it) => it.source === "retrieval" || it.source === "buffers"))
      return false;
    const { similar, isComplete } = this.gatherer.offers(
      job.document,
      job.offset,
      [],
      job.settings,
      leavesMachine(job),
    );
    return isComplete && similar.length > 0;
  }
}

function isFor(frame: Frame, { document, connection, settings }: Job): boolean {
  return frame.document === document && frame.model === connection.model && frame.settings === settings;
}

function holdsAt(frame: Frame, job: Job): boolean {
  return isFor(frame, job) && gapIn(frame, job.document.text, job.offset) !== undefined;
}

function carries(frame: Frame, snippets: Snippet[]): boolean {
  const isSame = (a: Snippet, b: Snippet): boolean => a.label === b.label && a.order === b.order && a.text === b.text;
  return snippets.every((wanted) => frame.snippets.some((it) => isSame(it, wanted)));
}

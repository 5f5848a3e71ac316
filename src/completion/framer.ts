import { choose, type Gatherer, type Offers } from "../context/gatherer.ts";
import { pack, sectionsOf, sizeOf } from "../context/pack.ts";
import type { Snippet } from "../context/snippet.ts";
import { type Model, promptText } from "../providers/provider.ts";
import { lineEnd, lineStart, wholeCharacter } from "../workspace/text.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { budgetOf } from "./budget.ts";
import { type Frame, type Gap, gapIn, questionOf, styleOf } from "./frame.ts";
import type { Question } from "./prompt/prompt.ts";
import type { Job } from "./request.ts";
import { AUTO_CLOSED } from "./shape/scene.ts";
import { within } from "./waiting.ts";
import { lengthOf, linesFrom, type Stretch, type Window, windowOf } from "./window.ts";

const MAX_FRAMES = 12;
/** The current file's share of a prompt. Context gets the rest, and each gets what the other leaves over. */
const FILE_SHARE = 0.6;
/** How long a request waits for imported files to be parsed. */
const WAIT_MS = { typed: 100, asked: 5000 };
/** A request that the user made carries at least this much of the best definitions. */
const NEAREST_CHARS = 300;
/** Below this share of the full budget, a frame is worth replacing when there is time. */
const GOOD_ENOUGH = 0.7;

/** Builds frames, remembers the recent ones, and picks for each request the best that the server can read in time. */
export class Framer {
  /** Newest first. */
  #frames: Frame[] = [];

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
    const nearest = job.invoked ? pack(this.#permitted(job, (await this.#definitions(job)) ?? []), NEAREST_CHARS) : [];
    const carries = (frame: Frame, { label, text, order }: Snippet): boolean =>
      frame.snippets.some((it) => it.label === label && it.order === order && it.text === text);
    return this.#frames.filter(
      (frame) =>
        isFor(frame, job) &&
        gapIn(frame, job.document.text, job.offset) &&
        nearest.every((snippet) => carries(frame, snippet)) &&
        frame.isCurrent(),
    );
  }

  /** A new frame for a request that is waiting. */
  async frame(job: Job, model: Model): Promise<Frame> {
    const { quick, full } = budgetOf(job, readsAhead(job, model));
    const build = await this.#builder(job, model);
    const unread = (frame: Frame): number =>
      job.connection.reading.unread(promptText(this.question(frame, job).prompt));
    const best = build(full);
    if (quick === full || unread(best) <= quick) return best;
    const moved = job.invoked ? undefined : this.#moved(job);
    return moved && unread(moved) <= 2 * quick ? moved : build(quick);
  }

  /** The frame to have the server read ahead: `current`, unless a better one is worth the reading. */
  async ideal(job: Job, model: Model, current: Frame | undefined): Promise<Frame> {
    const { full } = budgetOf(job, true);
    if (current && current.size >= full * GOOD_ENOUGH) return current;
    return (await this.#builder(job, model, WAIT_MS.asked))(full);
  }

  remember(frame: Frame): void {
    this.#frames = [frame, ...this.#frames.filter((it) => it !== frame)].slice(0, MAX_FRAMES);
  }

  forgetAll(): void {
    this.#frames = [];
  }

  /** The whole prompt for a frame that holds in `text`, which is the document's, or what it is about to become. */
  question(frame: Frame, { document, offset }: Job, anchored = true, text = document.text): Question {
    const excerpt = (from: number, to: number): string => this.workspace.excerpt(document, from, to, text);
    const gap: Gap = {
      typed: excerpt(frame.textAbove.length, offset).replace(/^\uFEFF/, ""),
      closers: text.slice(offset, text.length - frame.textBelow.length),
    };
    return questionOf(frame, gap, anchored);
  }

  #definitions(job: Job, waitMs = job.invoked ? WAIT_MS.asked : WAIT_MS.typed): Promise<Snippet[] | undefined> {
    job.definitions ??= this.gatherer.definitions(job.document, job.offset, job.settings);
    return within(job.definitions, waitMs);
  }

  #permitted(job: Job, snippets: Snippet[]): Snippet[] {
    return this.gatherer.permitted(snippets, leavesMachine(job));
  }

  async #builder(job: Job, model: Model, waitMs?: number): Promise<(size: number) => Frame> {
    const { document, offset, settings } = job;
    const definitions = await this.#definitions(job, waitMs);
    const offers: Offers = this.gatherer.offers(document, offset, definitions ?? [], settings, leavesMachine(job));
    return (size) => {
      const { anchor, resume } = splitAt(job, size);
      const room = Math.max(0, size - (offset - anchor));
      const least = windowOf(document, anchor, resume, room * FILE_SHARE);
      const snippets = choose(offers, room - lengthOf(least));
      const window = windowOf(document, anchor, resume, room - sizeOf(sectionsOf(snippets)));
      return this.#assemble(job, model, window, snippets, definitions ? size : 0);
    };
  }

  /** The last frame's context and window, with the anchor moved: most of it is in the server's cache. */
  #moved(job: Job): Frame | undefined {
    const { document } = job;
    const last = this.#frames.find((frame) => isFor(frame, job));
    if (!last) return undefined;
    const { full } = budgetOf(job, true);
    const { anchor, resume } = splitAt(job, full);
    const { header, above, below } = last.window;
    const keepsStart = document.text.slice(0, above.from) === last.textAbove.slice(0, above.from);
    const enoughAbove = above.from === 0 || anchor - above.from >= (above.to - above.from) / 3;
    const tooLong = anchor - above.from > full * FILE_SHARE;
    if (!keepsStart || !enoughAbove || tooLong || !last.isCurrent()) return undefined;
    const window = {
      header,
      above: { from: above.from, to: anchor },
      below: linesFrom(document.text, resume, Math.max(100, below.to - below.from)),
    };
    return this.#assemble(job, last.model, window, last.snippets, 0);
  }

  #assemble(job: Job, model: Model, window: Window, snippets: Snippet[], size: number): Frame {
    const { workspace } = this;
    const { document, settings } = job;
    const excerpt = ({ from, to }: Stretch): string => workspace.excerpt(document, from, to);
    const edits = workspace.documents.editsOutside(document);
    const stands = this.gatherer.watch(snippets, leavesMachine(job));
    return {
      document,
      model,
      settings,
      style: styleOf(model, settings),
      textAbove: document.text.slice(0, window.above.to),
      textBelow: document.text.slice(window.below.from),
      window,
      snippets,
      material: {
        name: document.path ? workspace.nameOf(document.path) : `untitled${document.language.files[0] ?? ""}`,
        language: document.language,
        sections: sectionsOf(snippets),
        above: [...window.header, window.above]
          .map(excerpt)
          .join("")
          .replace(/^\uFEFF/, ""),
        below: excerpt(window.below),
      },
      size,
      isCurrent: () => edits === workspace.documents.editsOutside(document) && stands(),
    };
  }
}

function isFor(frame: Frame, { document, connection, settings }: Job): boolean {
  return frame.document === document && frame.model === connection.model && frame.settings === settings;
}

/** The anchor is the start of the cursor's line, unless that line alone would fill a prompt of `size`. */
function splitAt({ document: { text }, offset }: Job, size: number): { anchor: number; resume: number } {
  const [start, end] = [lineStart(text, offset), lineEnd(text, offset)];
  return {
    anchor: offset - start <= size / 2 ? start : wholeCharacter(text, offset - Math.floor(size / 4)),
    resume: end - offset < 40 && AUTO_CLOSED.test(text.slice(offset, end)) ? end : offset,
  };
}

function leavesMachine({ connection }: Job): boolean {
  return !connection.endpoint.onThisMachine || Boolean(connection.model?.relayed);
}

/** Whether the server can be given a prompt in slices before it is needed. */
export function readsAhead({ connection, settings }: Job, model: Model): boolean {
  const { warm, trigger } = settings.completion;
  const isFree = !connection.endpoint.paid && !model.relayed;
  return (
    warm && trigger !== "manual" && isFree && connection.keepsPrompt && typeof styleOf(model, settings) === "object"
  );
}

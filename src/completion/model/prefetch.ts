import type { Document } from "../../workspace/document.ts";
import type { Documents } from "../../workspace/documents.ts";
import type { Admission } from "../admission.ts";
import { maySpeculate } from "../prompt/budget.ts";
import type { Cursor, Job, Request } from "../request.ts";
import { isReason, type Suggestion, viewOf } from "../suggestion.ts";
import type { Warmer } from "./cache-warmer.ts";
import type { ModelSuggester } from "./suggester.ts";

/** Reading ahead may displace the prompt in use, so a pause in the middle of typing is not yet a rest. */
const REST_MS = { arrived: 400, typing: 3000 };

interface Latest {
  request: Request;
  revision: number;
  /** The request before it was in the same buffer, which has changed since. */
  followsTyping: boolean;
  suggestion?: Suggestion;
  isShown?: boolean;
}

/** Decides when a model that costs nothing works ahead of the user: reading during a rest, and writing what comes next. */
export class Anticipation {
  /** The buffers that the user has edited or asked in. */
  readonly #workedOn = new WeakSet<Document>();
  #latest: Latest | undefined;

  constructor(
    documents: Documents,
    private readonly admission: Admission,
    private readonly warmer: Warmer,
    private readonly model: ModelSuggester,
    /** A request here that found nothing may find something now. */
    private readonly onSecondChance: (cursor: Cursor) => void,
    private readonly onError: (error: unknown) => void,
  ) {
    documents.on("close", (document) => {
      warmer.stop();
      if (this.lastDocument === document) this.#latest = undefined;
    });
    documents.on("change", (document, { offset, inserted }) => {
      this.#workedOn.add(document);
      this.#warmAfter(REST_MS.typing, { document, offset: offset + inserted.length });
    });
  }

  get lastDocument(): Document | undefined {
    return this.#latest?.request.document;
  }

  requested(request: Request): void {
    const { document } = request;
    const followsTyping = this.lastDocument === document && this.#latest?.revision !== document.revision;
    this.#latest = { request, revision: document.revision, followsTyping };
    this.#workedOn.add(document);
    this.warmer.stop();
  }

  /** However the request ended. */
  ended(request: Request, suggestion: Suggestion | undefined): void {
    const latest = this.#latest;
    if (latest?.request !== request || latest.revision !== request.document.revision) return;
    latest.suggestion = suggestion;
    const again = suggestion ? undefined : () => this.onSecondChance(request);
    this.#warmAfter(latest.followsTyping ? REST_MS.typing : REST_MS.arrived, request, again);
    this.#prefetch(latest).catch(this.onError);
  }

  shown(): void {
    if (!this.#latest) return;
    this.#latest.isShown = true;
    this.#prefetch(this.#latest).catch(this.onError);
  }

  moved(cursor: Cursor): void {
    if (this.#workedOn.has(cursor.document)) this.#warmAfter(REST_MS.arrived, cursor);
  }

  async #prefetch(latest: Latest): Promise<void> {
    const { request, suggestion, isShown } = latest;
    if (!isShown || !suggestion || suggestion.abridged) return;
    const job = await this.#jobAt(request);
    if (job && latest === this.#latest && latest.revision === request.document.revision)
      await this.model.prefetch(job, suggestion);
  }

  #warmAfter(ms: number, cursor: Cursor, onBetter?: () => void): void {
    this.warmer.after(ms, () => this.#jobAt(cursor), onBetter);
  }

  /** Waits for the stream to end. Undefined unless typing here would call a model for free. */
  async #jobAt({ document, offset }: Cursor): Promise<Job | undefined> {
    await this.model.lane.idle();
    const request = { document, offset, invoked: false };
    const providers = await this.admission.admit(request);
    if (isReason(providers) || !providers.connection) return undefined;
    const job = { ...request, settings: providers.settings, connection: providers.connection, view: viewOf(request) };
    return maySpeculate(job) && !job.connection.backoff.obstacle(false) ? job : undefined;
  }
}

import { EventEmitter } from "node:events";
import { homedir } from "node:os";
import type { Connection } from "../../providers/connection.ts";
import type { Priority } from "../../providers/scheduler.ts";
import { type Log, messageOf } from "../../util/log.ts";
import { isInside } from "../../util/paths.ts";
import type { Document } from "../../workspace/document.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { FallbackChain } from "../fallback-chain.ts";
import { reasonToRefuse } from "../gate.ts";
import { maySpeculate } from "../prompt/budget.ts";
import { type Cursor, type Job, jobOf, type Request } from "../request.ts";
import type { Suggestion } from "../suggestion.ts";
import type { CacheWarmer } from "./cache-warmer.ts";
import type { ModelSuggester } from "./suggester.ts";

interface LatestRequest {
  request: Request;
  revision: number;
  /** The request before it was in the same buffer, which has changed since. */
  followsTyping: boolean;
  suggestion?: Suggestion;
  isShown?: boolean;
}

/**
 * Turns what the user does into jobs that nobody is waiting for: a prefetch when a suggestion is shown, and cache
 * warming when they rest. It emits `warmed` where a request found nothing and the server has since got a fuller prompt.
 */
export class BackgroundJobs extends EventEmitter<{ warmed: [Cursor] }> {
  /** The projects, or buffers outside any, that the user has edited or asked in. Others are never sent. */
  readonly #workedOn = new Set<string>();
  readonly #connections = new WeakMap<Document, Connection | undefined>();
  #latest: LatestRequest | undefined;
  #stopWarming: (() => void) | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly chain: FallbackChain,
    private readonly warmer: CacheWarmer,
    private readonly model: ModelSuggester,
    private readonly log: Log,
  ) {
    super();
    workspace.documents.on("close", (document) => {
      this.stop();
      if (this.lastDocument === document) this.#latest = undefined;
    });
    workspace.documents.on("change", (document, { offset, inserted }) => {
      this.#workedOn.add(this.#projectOf(document));
      this.#warmAfter("typing", { document, offset: offset + inserted.length });
    });
  }

  get lastDocument(): Document | undefined {
    return this.#latest?.request.document;
  }

  /** Notes which connection serves a document, and so whose scheduler its background jobs go to. */
  routed(document: Document, connection: Connection | undefined): void {
    this.#connections.set(document, connection);
  }

  requested(request: Request): void {
    const { document } = request;
    const followsTyping = this.lastDocument === document && this.#latest?.revision !== document.revision;
    this.#latest = { request, revision: document.revision, followsTyping };
    this.#workedOn.add(this.#projectOf(document));
    this.stop();
  }

  /** Called however the request ended. */
  ended(request: Request, suggestion: Suggestion | undefined): void {
    const latest = this.#latest;
    if (latest?.request !== request || latest.revision !== request.document.revision) return;
    latest.suggestion = suggestion;
    this.#warmAfter(latest.followsTyping ? "typing" : "moving", request, !suggestion);
    this.#prefetch(latest).catch(this.#logFailure);
  }

  shown(): void {
    if (!this.#latest) return;
    this.#latest.isShown = true;
    this.#prefetch(this.#latest).catch(this.#logFailure);
  }

  moved(cursor: Cursor): void {
    if (this.#workedOn.has(this.#projectOf(cursor.document))) this.#warmAfter("moving", cursor);
  }

  stop(): void {
    this.#stopWarming?.();
  }

  async #prefetch(latest: LatestRequest): Promise<void> {
    const { request, suggestion, isShown } = latest;
    if (!isShown || !suggestion || suggestion.abridged) return;
    const job = await this.#jobWhenFree("prefetch", request);
    if (job && latest === this.#latest && latest.revision === request.document.revision)
      await this.model.prefetch(job, suggestion);
  }

  /** The home folder is no project: editing one file there says nothing about the others. */
  #projectOf({ path, uri }: Document): string {
    const root = this.workspace.rootOf(path);
    return root && !isInside(root, homedir()) ? root : uri;
  }

  #warmAfter(activity: "typing" | "moving", cursor: Cursor, foundNothing = false): void {
    this.stop();
    const connection = this.#connections.get(cursor.document);
    if (!connection) return;
    const controller = new AbortController();
    const warm = async (when: "atRest" | "betweenKeys"): Promise<void> => {
      const isFuller = await this.warmer.warm(() => this.#jobWhenFree("warm-up", cursor), controller.signal, when);
      if (isFuller && foundNothing) this.emit("warmed", cursor);
    };
    let warming: Promise<void> = Promise.resolve();
    const after = (rest: "typing" | "moving" | "key", when: "atRest" | "betweenKeys"): (() => void) =>
      connection.scheduler.afterRestFrom(rest, () => {
        warming = warming.then(() => (controller.signal.aborted ? undefined : warm(when))).catch(this.#logFailure);
      });
    const timers = [
      after(activity, "atRest"),
      ...(connection.prefill.keepsSeveral ? [after("key", "betweenKeys")] : []),
    ];
    this.#stopWarming = () => {
      controller.abort();
      for (const cancel of timers) cancel();
    };
  }

  /** Waits for the server, and only then checks that the text may be sent, and that sending it costs nothing. */
  async #jobWhenFree(priority: Priority, { document, offset }: Cursor): Promise<Job | undefined> {
    await this.#connections.get(document)?.scheduler.untilFreeFor(priority);
    const request = { document, offset, invoked: false };
    return this.chain.tryEach(document, {}, async ({ connection }, settings) => {
      this.routed(document, connection);
      if (!connection || connection.backoff.obstacle(false)) return undefined;
      const job = jobOf(request, settings, connection);
      return maySpeculate(job) && !(await reasonToRefuse(this.workspace, request, true)) ? job : undefined;
    });
  }

  /** The next request meets the same fault, and reports it to the user. */
  readonly #logFailure = (error: unknown): void => this.log.write("debug", `background job: ${messageOf(error)}`);
}

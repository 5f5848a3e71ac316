import { ContextGatherer } from "../context/gatherer.ts";
import type { Connection } from "../providers/connection.ts";
import { ProviderError } from "../providers/errors.ts";
import { ProviderRegistry } from "../providers/registry.ts";
import { templateByName } from "../providers/templates.ts";
import { Ledger } from "../usage/ledger.ts";
import { Meter } from "../usage/meter.ts";
import { within } from "../util/async.ts";
import { type Log, messageOf } from "../util/log.ts";
import type { Document } from "../workspace/document.ts";
import { FileIndex } from "../workspace/index/file-index.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { Admission, type Providers } from "./admission.ts";
import { type Explanation, explainSnapshot } from "./explain.ts";
import { Feedback } from "./feedback.ts";
import { Warmer } from "./model/cache-warmer.ts";
import { Anticipation } from "./model/prefetch.ts";
import { ModelSuggester, type Progress } from "./model/suggester.ts";
import { Pace } from "./pace.ts";
import { SnapshotCache } from "./prompt/snapshot-cache.ts";
import { describeReason } from "./reasons.ts";
import type { Cursor, Request } from "./request.ts";
import { StatusReporter } from "./status.ts";
import { type CreditedSuggestion, isReason, type Reason, type Suggestion, viewOf } from "./suggestion.ts";

const PROBE_WAIT_MS = 1000;

/** Cursor in, suggestion out. The server and the command line both drive this. */
export class Completer {
  readonly reporter: StatusReporter;
  readonly meter: Meter;
  readonly registry: ProviderRegistry;
  readonly feedback: Feedback;
  readonly index: FileIndex;
  readonly #pace = new Pace();
  readonly #admission: Admission;
  readonly #gatherer: ContextGatherer;
  readonly #snapshots: SnapshotCache;
  readonly #warmer: Warmer;
  readonly #model: ModelSuggester;
  readonly #anticipation: Anticipation;

  constructor(
    readonly workspace: Workspace,
    private readonly log: Log,
  ) {
    // The next request meets the same fault, and reports it.
    const note = (error: unknown): void => log.write("debug", `working ahead: ${messageOf(error)}`);
    this.reporter = new StatusReporter(log);
    const { state } = workspace.configuration;
    this.meter = new Meter(new Ledger(state));
    for (const source of [state, this.meter]) source.on("problem", (message) => this.reporter.warn(message));
    this.registry = new ProviderRegistry(this.meter);
    this.index = new FileIndex(workspace);
    this.#admission = new Admission(workspace, this.index, this.reporter, this.registry);
    this.#gatherer = new ContextGatherer(workspace, this.index);
    this.feedback = new Feedback(this.meter, this.#gatherer.style);
    this.#snapshots = new SnapshotCache(workspace, this.#gatherer);
    this.#warmer = new Warmer(this.#snapshots, note);
    this.#model = new ModelSuggester(this.#snapshots, this.#warmer, this.#pace);
    this.#anticipation = new Anticipation(
      workspace.documents,
      this.#admission,
      this.#warmer,
      this.#model,
      (cursor) => this.reporter.emit("secondChance", cursor),
      note,
    );
  }

  get lastDocument(): Document | undefined {
    return this.#anticipation.lastDocument;
  }

  /** Finds the provider for a file, reports on it and on the settings, and starts on the file's imports. */
  async prepare(document?: Document, offset = document?.text.length ?? 0): Promise<Providers | undefined> {
    try {
      const providers = await this.#admission.providersFor(document);
      if (document && providers.connection) this.#gatherer.lookAhead(document, offset, providers.settings);
      return providers;
    } catch (error) {
      this.reporter.failed(error);
      return undefined;
    }
  }

  /** Undefined, with the reason in the status, when there is nothing to show. Rejects only when `signal` aborts. */
  async complete(
    request: Request,
    signal: AbortSignal,
    stream?: (partial: CreditedSuggestion) => void,
  ): Promise<CreditedSuggestion | undefined> {
    const start = performance.now();
    const answered = request.invoked ? undefined : this.#pace.typed();
    const stopWorking = this.reporter.working();
    this.#anticipation.requested(request);
    this.#admission.lineup.requested(request, this.workspace.settingsAt(request.document.path).settings);
    let streamed: CreditedSuggestion | undefined;
    let suggestion: CreditedSuggestion | undefined;
    const onGrowth = (partial: CreditedSuggestion): void => {
      streamed = partial;
      stream?.(partial);
    };
    try {
      const answer = await this.#answer(request, signal, stream && onGrowth);
      signal.throwIfAborted();
      answered?.();
      suggestion = isReason(answer) ? undefined : answer;
      this.reporter.update({ state: "ready", message: isReason(answer) ? describeReason(answer) : "" });
      return suggestion;
    } catch (error) {
      signal.throwIfAborted();
      this.reporter.failed(error);
      return streamed;
    } finally {
      stopWorking();
      this.#anticipation.ended(request, suggestion);
      const ms = Math.round(performance.now() - start);
      this.log.write("debug", `request ${signal.aborted ? "overtaken" : "answered"} in ${ms} ms`);
    }
  }

  /** The editor has drawn a suggestion. */
  shown(id?: number): void {
    this.feedback.shown(id);
    this.#anticipation.shown();
  }

  /** The cursor has come to a place, with no request. */
  moved(cursor: Cursor): void {
    void this.prepare(cursor.document, cursor.offset);
    this.#anticipation.moved(cursor);
  }

  /** What a request that the user made would send. Only the service's description of its model is fetched. */
  async explain(cursor: Cursor): Promise<Explanation> {
    const request = { ...cursor, invoked: true };
    const providers = await this.#admission
      .admit(request)
      .then((it) => (isReason(it) ? describeReason(it) : it), messageOf);
    const { provider, model: name } = this.reporter.status;
    if (typeof providers === "string" || !providers.connection) {
      const reason = typeof providers === "string" ? providers : "builtin works inside this process.";
      return { provider, model: name, note: `Nothing would be sent. ${reason}`, parts: [] };
    }
    const job = { ...request, settings: providers.settings, connection: providers.connection, view: viewOf(request) };
    let note: string | undefined;
    const model = await job.connection.describe().catch((error: unknown) => {
      note = `${messageOf(error)} Until then, the prompt's template is a guess.`;
      return { name, fim: templateByName(name) };
    });
    const snapshot = await this.#snapshots.snapshotFor(job, model);
    return { ...explainSnapshot(snapshot, this.#snapshots.question(snapshot, job), job), note };
  }

  /** Asks a provider that is free whether it is there, so that the status can say. */
  async probe(document?: Document): Promise<void> {
    const connection = (await this.prepare(document))?.connection;
    if (!connection || connection.isOpen || connection.endpoint.paid || connection.backoff.obstacle(false)) return;
    const described = connection.describe().then(
      ({ name }) =>
        this.reporter.update({
          model: name,
          ...(this.reporter.status.state === "error" && { state: "ready", message: "" }),
        }),
      (error: unknown) => this.reporter.failed(error),
    );
    await within(described, PROBE_WAIT_MS);
  }

  dispose(): void {
    this.#warmer.stop();
    this.#model.lane.clear();
    this.index.dispose();
  }

  /** Goes down the line of providers, until one answers or has begun to. */
  async #answer(
    request: Request,
    signal: AbortSignal,
    stream?: (partial: CreditedSuggestion) => void,
  ): Promise<CreditedSuggestion | Reason> {
    for (const failed: Connection[] = []; ; ) {
      const providers = await this.#admission.admit(request, failed);
      signal.throwIfAborted();
      if (isReason(providers)) return providers;
      const { connection, hasFallback } = providers;
      let hasBegun = false;
      const onGrowth = (partial: Suggestion): void => {
        hasBegun = stream !== undefined;
        stream?.(creditedTo(connection, partial));
      };
      try {
        return await this.#answerFrom(providers, request, { signal, onGrowth });
      } catch (error) {
        if (signal.aborted || hasBegun || !connection || !hasFallback || !(error instanceof ProviderError)) throw error;
        this.reporter.passedOver(error, connection.endpoint.name);
        failed.push(connection);
      }
    }
  }

  async #answerFrom(providers: Providers, request: Request, progress: Progress): Promise<CreditedSuggestion | Reason> {
    const { connection, settings, builtin, isAutomatic } = providers;
    const isWanted = request.invoked || isAutomatic;
    const job = connection && { ...request, settings, connection, view: viewOf(request) };
    if (!job || (!isWanted && !(await this.#model.recall(job)))) {
      if (!builtin || (!job && !isWanted)) return { code: "manual-trigger" };
      const answer = builtin.suggest(request);
      if (!isReason(answer)) return creditedTo(undefined, answer);
      return connection ? { code: "paid-provider-waits", provider: connection.endpoint.name } : answer;
    }
    const answer = await this.#model.suggest(job, progress).finally(() => {
      if (!progress.signal.aborted) this.reporter.update({ model: connection.modelName ?? "" });
    });
    if (connection.backoff.isHealthy) this.reporter.recovered();
    return isReason(answer) ? answer : creditedTo(connection, answer);
  }
}

function creditedTo(connection: Connection | undefined, suggestion: Suggestion): CreditedSuggestion {
  return { ...suggestion, provider: connection?.endpoint.name ?? "builtin", model: connection?.modelName ?? "builtin" };
}

import { type Log, messageOf } from "../config/log.ts";
import { Gatherer } from "../context/gatherer.ts";
import { templateByName } from "../providers/templates.ts";
import { Meter } from "../usage/meter.ts";
import type { Document } from "../workspace/document.ts";
import { FileIndex } from "../workspace/index/file-index.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { Admission, type Providers } from "./admission.ts";
import { Anticipation } from "./anticipation.ts";
import { type Explanation, explainFrame } from "./explain.ts";
import { Framer } from "./framer.ts";
import { ModelSuggester, type Progress } from "./model-suggester.ts";
import { Pace } from "./pace.ts";
import type { Answer, Cursor, Request, Suggestion } from "./request.ts";
import { Reporter } from "./status.ts";
import { within } from "./waiting.ts";
import { Warmer } from "./warmer.ts";

const PROBE_WAIT_MS = 1000;

/** Cursor in, suggestion out. The server and the command line both drive this. */
export class Completer {
  readonly reporter: Reporter;
  readonly meter = new Meter();
  readonly index: FileIndex;
  readonly #pace = new Pace();
  readonly #admission: Admission;
  readonly #gatherer: Gatherer;
  readonly #framer: Framer;
  readonly #warmer: Warmer;
  readonly #model: ModelSuggester;
  readonly #anticipation: Anticipation;

  constructor(
    readonly workspace: Workspace,
    private readonly log: Log,
  ) {
    // The next request meets the same fault, and reports it.
    const note = (error: unknown): void => log.write("debug", `working ahead: ${messageOf(error)}`);
    this.reporter = new Reporter(log);
    this.index = new FileIndex(workspace);
    this.#admission = new Admission(workspace, this.index, this.reporter, this.meter);
    this.#gatherer = new Gatherer(workspace, this.index);
    this.#framer = new Framer(workspace, this.#gatherer);
    this.#warmer = new Warmer(this.#framer, note);
    this.#model = new ModelSuggester(this.#framer, this.#warmer, this.#pace);
    this.#anticipation = new Anticipation(workspace.documents, this.#admission, this.#warmer, this.#model, note);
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
    stream?: Progress["onGrowth"],
  ): Promise<Suggestion | undefined> {
    const start = performance.now();
    const answered = request.invoked ? undefined : this.#pace.typed();
    const stopWorking = this.reporter.working();
    this.#anticipation.requested(request);
    let streamed: Suggestion | undefined;
    let suggestion: Suggestion | undefined;
    const onGrowth = (partial: Suggestion): void => {
      streamed = stream && partial;
      stream?.(partial);
    };
    try {
      const answer = await this.#answer(request, { signal, onGrowth });
      signal.throwIfAborted();
      answered?.();
      suggestion = typeof answer === "string" ? undefined : answer;
      this.reporter.update({ state: "ready", message: typeof answer === "string" ? answer : "" });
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

  /** The editor has drawn the last suggestion. */
  shown(): void {
    this.meter.totals.shown++;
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
    const providers = await this.#admission.admit(request).catch(messageOf);
    const { provider, model: name } = this.reporter.status;
    if (typeof providers === "string" || !providers.connection) {
      const reason = typeof providers === "string" ? providers : "builtin works inside this process.";
      return { provider, model: name, note: `Nothing would be sent. ${reason}`, parts: [] };
    }
    const job = { ...request, settings: providers.settings, connection: providers.connection };
    let note: string | undefined;
    const model = await job.connection.describe().catch((error: unknown) => {
      note = `${messageOf(error)} Until then, the prompt's template is a guess.`;
      return { name, fim: templateByName(name) };
    });
    const frame = await this.#framer.frameFor(job, model);
    return { ...explainFrame(frame, this.#framer.question(frame, job), job), note };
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

  async #answer(request: Request, progress: Progress): Promise<Answer> {
    const providers = await this.#admission.admit(request);
    progress.signal.throwIfAborted();
    if (typeof providers === "string") return providers;
    const { connection, settings, builtin, isAutomatic } = providers;
    const isWanted = request.invoked || isAutomatic;
    const manual = 'completion.trigger is "manual": ask for a suggestion to get one.';
    if (!connection) return (isWanted && builtin?.suggest(request)) || manual;

    const job = { ...request, settings, connection };
    if (!isWanted && !(await this.#model.recall(job))) {
      const guess = builtin?.suggest(request) ?? manual;
      return builtin && typeof guess === "string"
        ? `${guess} ${connection.endpoint.name} costs money, so ${manual}`
        : guess;
    }
    const answer = await this.#model.suggest(job, progress);
    this.reporter.update({ model: connection.modelName });
    if (connection.backoff.isHealthy) this.reporter.recovered();
    return answer;
  }
}

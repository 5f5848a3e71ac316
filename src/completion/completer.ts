import { type Log, messageOf } from "../config/log.ts";
import type { Settings } from "../config/schema.ts";
import { Gatherer } from "../context/gatherer.ts";
import { ProviderError } from "../providers/errors.ts";
import { type Choice, Selection } from "../providers/selection.ts";
import { templateByName } from "../providers/templates.ts";
import { Meter } from "../usage/meter.ts";
import type { Document } from "../workspace/document.ts";
import { FileIndex } from "../workspace/index/file-index.ts";
import { loadGrammar } from "../workspace/syntax.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { BuiltinSuggester } from "./builtin-suggester.ts";
import { type Explanation, explainFrame } from "./explain.ts";
import { Framer } from "./framer.ts";
import { refusal } from "./gate.ts";
import { ModelSuggester } from "./model-suggester.ts";
import { Pace } from "./pace.ts";
import type { Answer, Cursor, Job, Request, Suggestion } from "./request.ts";
import { Reporter, triggerOf } from "./status.ts";
import { within } from "./waiting.ts";
import { Warmer } from "./warmer.ts";

/** Reading ahead may displace the prompt in use, so a pause in the middle of typing is not yet a rest. */
const REST_MS = { arrived: 400, typing: 3000 };
const MANUAL = 'completion.trigger is "manual": ask for a suggestion to get one.';

/** Cursor in, suggestion out. The server and the command line both drive this. */
export class Completer {
  readonly reporter: Reporter;
  readonly meter = new Meter();
  readonly index: FileIndex;
  readonly #selection = new Selection(this.meter);
  readonly #pace = new Pace();
  readonly #gatherer: Gatherer;
  readonly #framer: Framer;
  readonly #warmer: Warmer;
  readonly #model: ModelSuggester;
  #builtin: BuiltinSuggester | undefined;
  /** The buffers that the user has edited or asked in, and where they stood in the last request. */
  readonly #workedOn = new WeakSet<Document>();
  #last: { revision: number; document: Document; isShown: boolean; prefetch?: () => void } | undefined;

  constructor(
    readonly workspace: Workspace,
    private readonly log: Log,
  ) {
    this.reporter = new Reporter(log);
    this.index = new FileIndex(workspace);
    this.#gatherer = new Gatherer(workspace, this.index);
    this.#framer = new Framer(workspace, this.#gatherer);
    this.#warmer = new Warmer(this.#framer, (error) => log.write("debug", `reading ahead: ${messageOf(error)}`));
    this.#model = new ModelSuggester(this.#framer, this.#warmer, this.#pace);
    workspace.documents.on("close", () => this.#warmer.stop());
    workspace.documents.on("change", (document, { offset, inserted }) => {
      this.#workedOn.add(document);
      this.#warmAfter(REST_MS.typing, { document, offset: offset + inserted.length });
    });
  }

  get lastDocument(): Document | undefined {
    return this.#last?.document;
  }

  /** Finds the provider for a file, reports on it and on the settings, and gets ready to use it. */
  async prepare(document?: Document): Promise<Choice | undefined> {
    try {
      const { settings, problems } = this.workspace.settingsAt(document?.path);
      this.reporter.problems(problems, settings);
      if (document) this.index.visit(document);
      const choice = await this.#choose(settings);
      if (document && choice.connection) this.#gatherer.lookAhead(document, document.text.length, settings);
      return choice;
    } catch (error) {
      this.report(error);
      return undefined;
    }
  }

  /** Undefined, with the reason in the status, when there is nothing to show. Rejects only when `signal` aborts. */
  async complete(
    request: Request,
    signal: AbortSignal,
    onGrowth?: (partial: Suggestion) => void,
  ): Promise<Suggestion | undefined> {
    const { document, invoked } = request;
    const start = performance.now();
    const answered = invoked ? undefined : this.#pace.typed();
    const hasTyped = this.#last?.document === document && this.#last.revision !== document.revision;
    this.#last = { document, revision: document.revision, isShown: false };
    this.#workedOn.add(document);
    this.#warmer.stop();
    let shown: Suggestion | undefined;
    const grow = (partial: Suggestion): void => {
      shown = onGrowth && partial;
      onGrowth?.(partial);
    };
    const stopWorking = this.reporter.working();
    try {
      const answer = await this.#answer(request, signal, grow);
      signal.throwIfAborted();
      answered?.();
      this.reporter.update({ state: "ready", message: typeof answer === "string" ? answer : "" });
      this.#warmAfter(hasTyped ? REST_MS.typing : REST_MS.arrived, request);
      return typeof answer === "string" ? undefined : answer;
    } catch (error) {
      signal.throwIfAborted();
      this.report(error);
      return shown;
    } finally {
      stopWorking();
      this.log.write(
        "debug",
        `request ${signal.aborted ? "overtaken" : "answered"} in ${Math.round(performance.now() - start)} ms`,
      );
    }
  }

  /** The editor has drawn the last suggestion. */
  shown(): void {
    this.meter.totals.shown++;
    if (this.#last) this.#last.isShown = true;
    this.#last?.prefetch?.();
  }

  /** The cursor has come to a place, with no request. */
  moved(cursor: Cursor): void {
    const { document, offset } = cursor;
    if (this.reporter.status.provider !== "builtin")
      this.#gatherer.lookAhead(document, offset, this.workspace.settingsAt(document.path).settings);
    if (this.#workedOn.has(cursor.document)) this.#warmAfter(REST_MS.arrived, cursor);
  }

  /** What a request that the user made would send. Only the service's description of its model is fetched. */
  async explain(cursor: Cursor & { thorough?: boolean }): Promise<Explanation> {
    const job = await this.#admit({ ...cursor, invoked: true });
    const { provider, model: modelName } = this.reporter.status;
    if (typeof job === "string" || !("connection" in job)) {
      const note =
        typeof job === "string" ? job : "builtin works inside this process, from the open file and the workspace.";
      return { provider, model: modelName, note: `Nothing would be sent. ${note}`, parts: [] };
    }
    let note: string | undefined;
    const model = await job.connection.describe().catch((error: unknown) => {
      note = `${messageOf(error)} The prompt's template is a guess until then.`;
      return { name: modelName, fim: templateByName(modelName) };
    });
    const frame = (await this.#framer.holding(job))[0] ?? (await this.#framer.frame(job, model));
    return { ...explainFrame(frame, this.#framer.question(frame, job), job), note };
  }

  /** Asks a provider that is free whether it is there, so that the status can say. */
  async probe(document?: Document): Promise<void> {
    const connection = (await this.prepare(document))?.connection;
    if (!connection || connection.endpoint.paid || connection.backoff.obstacle(false)) return;
    const described = connection.describe().then((model) => this.reporter.update({ model: model.name }));
    await within(
      described.catch((error: unknown) => this.report(error)),
      1000,
    );
  }

  report(error: unknown): void {
    if (error instanceof ProviderError) this.reporter.failed(error);
    else this.reporter.crashed(error);
  }

  dispose(): void {
    this.#warmer.stop();
    this.#model.lane.clear();
    this.index.dispose();
  }

  async #choose(settings: Settings): Promise<Choice> {
    const choice = await this.#selection.choose(settings);
    this.reporter.chose(choice, settings);
    const waitsToBeAsked = choice.connection?.endpoint.paid && !settings.completion.trigger;
    if (!choice.connection || waitsToBeAsked) this.#builtin ??= new BuiltinSuggester(this.workspace, this.index);
    return choice;
  }

  /** The reason for a refusal, a job for a model, or only settings when `builtin` is the provider. */
  async #admit(request: Request): Promise<string | Job | { settings: Settings }> {
    const { document } = request;
    const effective = this.workspace.settingsAt(document.path);
    const { settings } = effective;
    this.reporter.problems(effective.problems, settings);
    this.index.visit(document);
    const { connection } = await this.#choose(settings);
    if (connection || !settings.completion.comments) await loadGrammar(document.language);
    return (
      refusal(this.workspace, request, effective) ?? (connection ? { ...request, settings, connection } : { settings })
    );
  }

  async #answer(request: Request, signal: AbortSignal, onGrowth: (partial: Suggestion) => void): Promise<Answer> {
    const job = await this.#admit(request);
    signal.throwIfAborted();
    if (typeof job === "string") return job;
    const mayAnswer = request.invoked || job.settings.completion.trigger !== "manual";
    if (!("connection" in job)) return (mayAnswer && this.#builtin?.suggest(request)) || MANUAL;
    if (!request.invoked && !isAutomatic(job) && !(await this.#model.recall(job))) {
      const guess = mayAnswer && this.#builtin?.suggest(request);
      return guess && typeof guess === "object"
        ? guess
        : `${mayAnswer ? `${job.connection.endpoint.name} costs money, so ` : ""}${MANUAL}`;
    }
    const answer = await this.#model.suggest(job, { signal, onGrowth });
    this.reporter.update({ model: job.connection.modelName });
    if (!job.connection.backoff.obstacle(false)) this.reporter.recovered();
    if (typeof answer === "object" && !answer.abridged) this.#prefetchOnceShown(job, answer);
    return answer;
  }

  #prefetchOnceShown(job: Job, suggestion: Suggestion): void {
    const last = this.#last;
    if (!last || job.connection.endpoint.paid || !isAutomatic(job)) return;
    last.prefetch = () => {
      const isCurrent =
        last.revision === job.document.revision &&
        this.workspace.settingsAt(job.document.path).settings === job.settings;
      if (!isCurrent || (job.document.path && this.workspace.exclusion(job.document.path))) return;
      this.#model.prefetch(job, suggestion).catch((error: unknown) => this.report(error));
    };
    if (last.isShown) last.prefetch();
  }

  #warmAfter(ms: number, { document, offset }: Cursor): void {
    this.#warmer.after(ms, async () => {
      await this.#model.lane.idle();
      const job = await this.#admit({ document, offset, invoked: false });
      const isJob = typeof job === "object" && "connection" in job;
      return isJob && isAutomatic(job) && !job.connection.endpoint.paid && !job.connection.backoff.obstacle(false)
        ? job
        : undefined;
    });
  }
}

function isAutomatic(job: Job): boolean {
  return triggerOf(job.settings, { connection: job.connection, detected: false }) === "auto";
}

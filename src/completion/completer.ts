import type { Settings } from "../config/schema.ts";
import type { ContextGatherer } from "../context/gatherer.ts";
import type { Connection } from "../providers/connection.ts";
import type { ProviderError } from "../providers/errors.ts";
import type { Choice } from "../providers/registry.ts";
import { within } from "../util/async.ts";
import type { Document } from "../workspace/document.ts";
import type { FileIndex } from "../workspace/index/file-index.ts";
import type { Workspace } from "../workspace/workspace.ts";
import type { BuiltinSuggester } from "./builtin/suggester.ts";
import type { BuiltinFirst } from "./builtin-first.ts";
import type { FallbackChain } from "./fallback-chain.ts";
import { reasonToRefuse } from "./gate.ts";
import type { BackgroundJobs } from "./model/background-jobs.ts";
import type { ModelSuggester } from "./model/suggester.ts";
import { type Cursor, type Job, jobOf, type Request, triggerOf } from "./request.ts";
import type { StatusReporter } from "./status.ts";
import { type CreditedSuggestion, isReason, type Reason, type Suggestion } from "./suggestion.ts";

const PROBE_WAIT_MS = 1000;

interface CompleterParts {
  workspace: Workspace;
  index: FileIndex;
  gatherer: ContextGatherer;
  chain: FallbackChain;
  model: ModelSuggester;
  builtin: BuiltinSuggester;
  builtinFirst: BuiltinFirst;
  background: BackgroundJobs;
  reporter: StatusReporter;
}

/** Cursor in, suggestion out: routes a request, asks the right suggester, and keeps the status up to date. */
export class Completer {
  constructor(private readonly parts: CompleterParts) {}

  /** The user has come to a file: finds its provider, reports on that and on the settings, and starts on its imports. */
  async prepare(document?: Document, offset = document?.text.length ?? 0): Promise<Choice | undefined> {
    const { chain, gatherer, reporter } = this.parts;
    try {
      this.#visit(document);
      return await chain.tryEach(document, { onSkip: (...why) => reporter.skipped(...why) }, (choice, settings) => {
        this.#use(choice, settings, document);
        if (document && choice.connection) gatherer.preloadImports(document, offset, settings);
        return choice;
      });
    } catch (error) {
      reporter.failed(error);
      return undefined;
    }
  }

  /** Undefined, with the reason in the status, when there is nothing to show. Rejects only when `signal` aborts. */
  async complete(
    request: Request,
    signal: AbortSignal,
    stream?: (partial: CreditedSuggestion) => void,
  ): Promise<CreditedSuggestion | undefined> {
    const { chain, background, reporter } = this.parts;
    const { document, invoked } = request;
    const stopWorking = reporter.working(signal);
    background.requested(request);
    chain.countLine(request);
    let streamed: CreditedSuggestion | undefined;
    let suggestion: CreditedSuggestion | undefined;
    const onGrowth = (partial: CreditedSuggestion): void => {
      if (stream) streamed = partial;
      stream?.(partial);
    };
    const onSkip = (error: ProviderError, provider?: string): void => {
      // Text that the user has seen must not be replaced by another provider's.
      if (streamed || signal.aborted) throw error;
      reporter.skipped(error, provider);
    };
    try {
      this.#visit(document);
      const answer = await chain.tryEach(document, { invoked, onSkip }, (choice, settings) => {
        this.#use(choice, settings, document);
        return this.#answer(request, choice, settings, signal, onGrowth);
      });
      signal.throwIfAborted();
      suggestion = isReason(answer) ? undefined : answer;
      reporter.answered(isReason(answer) ? answer : undefined);
      return suggestion;
    } catch (error) {
      signal.throwIfAborted();
      reporter.failed(error);
      return streamed;
    } finally {
      stopWorking();
      background.ended(request, suggestion);
    }
  }

  /** The cursor has moved, and the editor makes no request there. */
  async moved(cursor: Cursor): Promise<void> {
    await this.prepare(cursor.document, cursor.offset);
    this.parts.background.moved(cursor);
  }

  /** Asks a provider that costs nothing whether it is running, so that the status can say. */
  async probe(document?: Document): Promise<void> {
    const { reporter } = this.parts;
    const connection = (await this.prepare(document))?.connection;
    if (!connection || connection.isOpen || connection.capabilities.metered || connection.backoff.obstacle(false))
      return;
    const described = connection.describe().then(
      ({ name }) =>
        reporter.update({ model: name, ...(reporter.status.state === "error" && { state: "ready", message: "" }) }),
      (error: unknown) => reporter.failed(error),
    );
    await within(described, PROBE_WAIT_MS);
  }

  #visit(document: Document | undefined): void {
    const { workspace, index, reporter } = this.parts;
    reporter.problems(workspace.settingsAt(document?.path).problems);
    if (document) index.visit(document);
  }

  #use(choice: Choice, settings: Settings, document: Document | undefined): void {
    const { reporter, background, builtin } = this.parts;
    reporter.chose(choice, settings);
    if (document) background.routed(document, choice.connection);
    // A free model uses builtin's n-grams too: to rerank its tokens, and to answer while it is slow.
    if (!choice.connection?.capabilities.metered || builtinFillsIn(choice, settings)) builtin.start();
  }

  async #answer(
    request: Request,
    choice: Choice,
    settings: Settings,
    signal: AbortSignal,
    onGrowth: (partial: CreditedSuggestion) => void,
  ): Promise<CreditedSuggestion | Reason> {
    const { workspace, model, builtin, reporter } = this.parts;
    const { connection } = choice;
    const refusal = await reasonToRefuse(workspace, request, connection !== undefined);
    signal.throwIfAborted();
    if (refusal) return refusal;
    const isWanted = request.invoked || triggerOf(settings, choice) === "auto";
    const job = connection && jobOf(request, settings, connection);
    if (job && (isWanted || (await model.cached(job)))) {
      return this.#answerByModel(job, signal, onGrowth);
    }
    if (!isWanted && !builtinFillsIn(choice, settings)) return { code: "manual-trigger" };
    if (connection) reporter.waitsToBeAsked(connection.endpoint.name);
    const answer = builtin.suggest(request);
    if (!isReason(answer)) return creditedTo(undefined, answer);
    return connection ? { code: "paid-provider-waits", provider: connection.endpoint.name } : answer;
  }

  async #answerByModel(
    job: Job,
    signal: AbortSignal,
    onGrowth: (partial: CreditedSuggestion) => void,
  ): Promise<CreditedSuggestion | Reason> {
    const { builtinFirst, reporter } = this.parts;
    const { connection } = job;
    const rest = builtinFirst.rest(job);
    if (rest) return creditedTo(undefined, rest);
    const { answer, isBuiltin } = await builtinFirst
      .race(job, signal, (it) => onGrowth(creditedTo(connection, it)))
      .finally(() => signal.aborted || reporter.update({ model: connection.modelName ?? "" }));
    if (connection.backoff.isHealthy && !isBuiltin) reporter.recovered();
    return isReason(answer) ? answer : creditedTo(isBuiltin ? undefined : connection, answer);
  }
}

/** By default a provider that costs money answers only manual requests, and builtin answers the others. */
function builtinFillsIn({ connection }: Choice, { completion }: Settings): boolean {
  return Boolean(connection?.capabilities.metered) && completion.trigger === undefined;
}

function creditedTo(connection: Connection | undefined, suggestion: Suggestion): CreditedSuggestion {
  return { ...suggestion, provider: connection?.endpoint.name ?? "builtin", model: connection?.modelName ?? "builtin" };
}

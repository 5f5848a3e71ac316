import type { Document } from "../workspace/document.ts";
import type { Workspace } from "../workspace/workspace.ts";
import type { BuiltinSuggester } from "./builtin/suggester.ts";
import type { ModelSuggester } from "./model/suggester.ts";
import type { Job, Request } from "./request.ts";
import { isReason, type Suggestion, type SuggestionOrReason } from "./suggestion.ts";

/** What builtin is showing, and the document as it was then. */
interface ShownSuggestion {
  document: Document;
  suggestion: Suggestion;
  textBefore: string;
  textAfter: string;
}

/** Lets builtin answer while a local model is still prefilling the prompt for a new place (`completion.builtin_first`). */
export class BuiltinFirst {
  #shown: ShownSuggestion | undefined;
  /** Stops the model's job, which goes on after builtin has answered so that the prefill is not put off. */
  #stopModel: (() => void) | undefined;

  constructor(
    workspace: Workspace,
    private readonly builtin: BuiltinSuggester,
    private readonly model: ModelSuggester,
  ) {
    const stop = (): void => this.#stopModel?.();
    workspace.documents.on("change", stop).on("close", stop);
  }

  /** What is left of builtin's suggestion while the user types through it. The model does not replace it. */
  rest(request: Request): Suggestion | undefined {
    this.#stopModel?.();
    const { document, offset, invoked, selected } = request;
    const shown = this.#shown;
    this.#shown = undefined;
    if (!shown || invoked || selected || shown.document !== document) return undefined;
    const { suggestion, textBefore, textAfter } = shown;
    const typed = document.text.slice(textBefore.length, offset);
    const isUnchanged = document.text === textBefore + typed + textAfter && offset >= textBefore.length;
    if (!isUnchanged || !suggestion.text.startsWith(typed) || typed === suggestion.text) return undefined;
    this.#shown = shown;
    return {
      text: suggestion.text.slice(typed.length),
      range: { from: offset, to: suggestion.range.to + typed.length },
    };
  }

  /** The model's answer, unless the model is slow to start at a new place and builtin has a suggestion. */
  async race(
    job: Job,
    signal: AbortSignal,
    onGrowth: (partial: Suggestion) => void,
  ): Promise<{ answer: SuggestionOrReason; isBuiltin: boolean }> {
    const { invoked, selected, settings, connection } = job;
    if (invoked || selected || !settings.completion.builtin_first || connection.capabilities.metered)
      return { answer: await this.model.suggest(job, signal, onGrowth), isBuiltin: false };
    const controller = new AbortController();
    let hasAnswered = false;
    const stopModel = (): void => controller.abort(signal.reason);
    signal.addEventListener("abort", stopModel);
    const fromModel = this.model.suggest(job, controller.signal, (partial) => hasAnswered || onGrowth(partial));
    const wait = new AbortController();
    const stopWaiting = (): void => wait.abort();
    fromModel.then(stopWaiting, stopWaiting);
    const answer = (await this.model.untilSlowAtNewPlace(job, wait.signal)) ? this.builtin.suggest(job) : undefined;
    if (!answer || isReason(answer)) return { answer: await fromModel, isBuiltin: false };
    const { text } = job.document;
    const [textBefore, textAfter] = [text.slice(0, job.offset), text.slice(job.offset)];
    this.#shown = { document: job.document, suggestion: answer, textBefore, textAfter };
    this.#stopModel = stopModel;
    hasAnswered = true;
    return { answer, isBuiltin: true };
  }
}

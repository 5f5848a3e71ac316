import type { Settings } from "../config/schema.ts";
import { type Choice, Selection } from "../providers/selection.ts";
import type { Meter } from "../usage/meter.ts";
import type { Document } from "../workspace/document.ts";
import type { FileIndex } from "../workspace/index/file-index.ts";
import { loadGrammar } from "../workspace/syntax.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { BuiltinSuggester } from "./builtin-suggester.ts";
import { refusal } from "./gate.ts";
import type { Request } from "./request.ts";
import { type Reporter, triggerOf } from "./status.ts";

/** Who may answer in a file. */
export interface Providers extends Choice {
  settings: Settings;
  /** Set where it answers: as the provider, or between the requests of one that waits to be asked. */
  builtin?: BuiltinSuggester;
  /** Typing calls the provider. */
  isAutomatic: boolean;
}

/** Decides whether a request may go ahead, and to whom. Throws a `ProviderError` if the settings name no usable one. */
export class Admission {
  readonly #selection: Selection;
  #builtin: BuiltinSuggester | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly index: FileIndex,
    private readonly reporter: Reporter,
    meter: Meter,
  ) {
    this.#selection = new Selection(meter);
  }

  async providersFor(document: Document | undefined): Promise<Providers> {
    const { settings, problems } = this.workspace.settingsAt(document?.path);
    this.reporter.problems(problems, settings);
    if (document) this.index.visit(document);
    const choice = await this.#selection.choose(settings);
    this.reporter.chose(choice, settings);
    const hasBuiltin = !choice.connection || (choice.connection.endpoint.paid && !settings.completion.trigger);
    if (hasBuiltin) this.#builtin ??= new BuiltinSuggester(this.workspace, this.index);
    const builtin = hasBuiltin ? this.#builtin : undefined;
    return { ...choice, settings, builtin, isAutomatic: triggerOf(settings, choice) === "auto" };
  }

  /** A string is the reason for a refusal. */
  async admit(request: Request): Promise<Providers | string> {
    const providers = await this.providersFor(request.document);
    if (providers.connection || !providers.settings.completion.comments) await loadGrammar(request.document.language);
    return refusal(this.workspace, request) ?? providers;
  }
}

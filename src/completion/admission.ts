import type { Settings } from "../config/schema.ts";
import type { Connection } from "../providers/connection.ts";
import { ProviderError } from "../providers/errors.ts";
import type { Choice, ProviderRegistry } from "../providers/registry.ts";
import type { Document } from "../workspace/document.ts";
import type { FileIndex } from "../workspace/index/file-index.ts";
import { loadGrammar } from "../workspace/syntax.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { BuiltinSuggester } from "./builtin/suggester.ts";
import { refusal } from "./gate.ts";
import { Lineup } from "./lineup.ts";
import type { Request } from "./request.ts";
import { type StatusReporter, triggerOf } from "./status.ts";
import type { Reason } from "./suggestion.ts";

/** Who may answer in a file. */
export interface Providers extends Choice {
  settings: Settings;
  /** Set where it answers: as the provider, or between the requests of one that waits to be asked. */
  builtin?: BuiltinSuggester;
  /** Typing calls the provider. */
  isAutomatic: boolean;
  /** Another is in line, should this one fail. */
  hasFallback: boolean;
}

/** Decides whether a request may go ahead, and to whom. Throws a `ProviderError` if the settings name no usable one. */
export class Admission {
  readonly lineup = new Lineup();
  #builtin: BuiltinSuggester | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly index: FileIndex,
    private readonly reporter: StatusReporter,
    private readonly registry: ProviderRegistry,
  ) {}

  /** `failed` are those that this request has tried already. */
  async providersFor(document: Document | undefined, invoked = false, failed: Connection[] = []): Promise<Providers> {
    const { settings, problems } = this.workspace.settingsAt(document?.path);
    this.reporter.problems(problems);
    if (document) this.index.visit(document);
    const choice = await this.#firstInLine(settings, document, invoked, failed);
    this.reporter.chose(choice, settings);
    const hasBuiltin = !choice.connection || (choice.connection.endpoint.paid && !settings.completion.trigger);
    if (hasBuiltin) this.#builtin ??= new BuiltinSuggester(this.workspace, this.index);
    const builtin = hasBuiltin ? this.#builtin : undefined;
    return { ...choice, settings, builtin, isAutomatic: triggerOf(settings, choice) === "auto" };
  }

  async admit(request: Request, failed?: Connection[]): Promise<Providers | Reason> {
    const providers = await this.providersFor(request.document, request.invoked, failed);
    if (providers.connection || !providers.settings.completion.comments) await loadGrammar(request.document.language);
    return refusal(this.workspace, request) ?? providers;
  }

  /** The last in line is taken whatever its state, and reports its own failure. */
  async #firstInLine(
    settings: Settings,
    document: Document | undefined,
    invoked: boolean,
    failed: Connection[],
  ): Promise<Choice & { hasFallback: boolean }> {
    const modelReferences = this.lineup.referencesFor(settings, document);
    for (const modelReference of modelReferences.slice(0, -1)) {
      try {
        const choice = await this.registry.choose(settings, modelReference);
        const obstacle = choice.connection?.backoff.obstacle(invoked);
        if (obstacle) this.reporter.passedOver(obstacle, choice.connection?.endpoint.name);
        else if (!choice.connection || !failed.includes(choice.connection)) return { ...choice, hasFallback: true };
      } catch (error) {
        if (!(error instanceof ProviderError)) throw error;
        this.reporter.passedOver(error, modelReference.provider);
      }
    }
    return { ...(await this.registry.choose(settings, modelReferences.at(-1) ?? {})), hasFallback: false };
  }
}

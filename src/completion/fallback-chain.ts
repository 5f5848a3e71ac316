import type { Settings } from "../config/schema.ts";
import type { Choice, FallbackOptions, ProviderRegistry } from "../providers/registry.ts";
import { route } from "../providers/router.ts";
import type { Document } from "../workspace/document.ts";
import type { Workspace } from "../workspace/workspace.ts";
import type { Cursor } from "./request.ts";

/** A multiple of every likely number of models in a trial, so that a random start favours none. */
const TRIAL_STARTS = 5040;

/** Completion's use of the router. Its only state is whose turn it is in `completion.trial`. */
export class FallbackChain {
  #trialTurn = Math.floor(Math.random() * TRIAL_STARTS);
  #lines = 0;
  #lastLine = "";
  /** Kept because caches compare settings by identity. */
  readonly #localOnly = new WeakMap<Settings, Settings>();

  constructor(
    private readonly workspace: Workspace,
    private readonly registry: ProviderRegistry,
  ) {}

  /** Calls `attempt` with each provider for the document in turn, until one doesn't fail. */
  tryEach<T>(
    document: Document | undefined,
    options: FallbackOptions,
    attempt: (choice: Choice, settings: Settings) => T | Promise<T>,
  ): Promise<T> {
    const settings = this.#settingsFor(document);
    const need = { purpose: "completion", languageId: document?.language.id, trialTurn: this.#trialTurn } as const;
    return this.registry.tryEach(settings, route(settings, need), options, (choice) => attempt(choice, settings));
  }

  /** A trial's turns are counted in lines, so that a model that is often silent gets no more of them. */
  countLine({ document, offset }: Cursor): void {
    const { completion } = this.workspace.settingsAt(document.path).settings;
    if (completion.trial.length === 0) return;
    const line = `${document.uri}:${document.positionAt(offset).line}`;
    if (line !== this.#lastLine && ++this.#lines > completion.trial_lines) {
      this.#lines = 1;
      this.#trialTurn++;
    }
    this.#lastLine = line;
  }

  /** A link to a file of a `local_only` project is held to that rule, wherever the link is. */
  #settingsFor(document: Document | undefined): Settings {
    const { settings } = this.workspace.settingsAt(document?.path);
    if (!document || settings.privacy.local_only || !this.workspace.isLocalOnly(document.name)) return settings;
    const strict = this.#localOnly.get(settings) ?? { ...settings, privacy: { ...settings.privacy, local_only: true } };
    this.#localOnly.set(settings, strict);
    return strict;
  }
}

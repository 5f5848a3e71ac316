import type { FileIndex } from "../../workspace/index/file-index.ts";
import { placeOf } from "../../workspace/index/places.ts";
import { MASK } from "../../workspace/privacy/secrets.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { cursorContextAt } from "../postprocess/cursor-context.ts";
import { joinReply } from "../postprocess/join.ts";
import { dropCopyOfBelow } from "../postprocess/repeats.ts";
import { type Request, viewOf } from "../request.ts";
import { type SuggestionOrReason, suggestionFor } from "../suggestion.ts";
import { LinePredictor } from "./predictor.ts";

/** Suggests the rest of a line from the workspace alone. */
export class BuiltinSuggester {
  readonly #predictor = new LinePredictor();
  #isStarted = false;

  constructor(
    private readonly workspace: Workspace,
    private readonly index: FileIndex,
  ) {}

  /** Has the index feed the predictor. That costs time and memory, so it waits until builtin is known to be needed. */
  start(): void {
    if (!this.#isStarted) this.index.subscribe(this.#predictor);
    this.#isStarted = true;
  }

  suggest(request: Request): SuggestionOrReason {
    const { document, invoked, avoid = [] } = request;
    const { workspace } = this;
    const { text, offset } = viewOf(request);
    const path = (document.path && placeOf(workspace, document.path)?.path) ?? document.path ?? document.uri;
    const allows = (source: string): boolean => workspace.sharesRoot(source, document.path) && workspace.allows(source);
    const context = cursorContextAt(text, offset, document.language);
    const suggestion = this.#predictor
      .predict({ path, text, offset, asked: invoked, allows })
      .filter((guess) => !guess.includes(MASK))
      .map((guess) => joinReply(dropCopyOfBelow({ text: guess, ending: "stop" }, context), context))
      .filter((fitted) => fitted.text)
      .map((fitted) => suggestionFor(request, fitted))
      .find((it) => !avoid.includes(it.text));
    return suggestion ?? { code: "no-prediction" };
  }
}

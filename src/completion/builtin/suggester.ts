import type { Document } from "../../workspace/document.ts";
import type { FileIndex } from "../../workspace/index/file-index.ts";
import { placeOf } from "../../workspace/index/places.ts";
import { MASK } from "../../workspace/privacy/secrets.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { TokenContextAt } from "../model/token-choice.ts";
import { cursorContextAt } from "../postprocess/cursor-context.ts";
import { joinReply } from "../postprocess/join.ts";
import { dropCopyOfBelow } from "../postprocess/repeats.ts";
import { type Job, type Request, viewOf } from "../request.ts";
import { type SuggestionOrReason, suggestionFor } from "../suggestion.ts";
import { LinePredictor, type LineQuery } from "./predictor.ts";
import { tokenContexts } from "./token-context.ts";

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
    const { text, offset } = viewOf(request);
    const context = cursorContextAt(text, offset, document.language);
    const suggestion = this.#predictor
      .predict({ ...this.#sourcesFor(document), text, offset, asked: invoked })
      .filter((guess) => !guess.includes(MASK))
      .map((guess) => joinReply(dropCopyOfBelow({ text: guess, ending: "stop" }, context), context))
      .filter((fitted) => fitted.text)
      .map((fitted) => suggestionFor(request, fitted))
      .find((it) => !avoid.includes(it.text));
    return suggestion ?? { code: "no-prediction" };
  }

  /** What the reranker needs in order to score a model's tokens by the same n-grams. */
  tokenContexts(job: Job, healedPrefix: string): TokenContextAt {
    return tokenContexts(this.workspace, this.#predictor, job, this.#sourcesFor(job.document), healedPrefix);
  }

  /** The document's own path in the index, and which other files may be drawn on. */
  #sourcesFor({ path, uri }: Document): Pick<LineQuery, "path" | "allows"> {
    const { workspace } = this;
    return {
      path: (path && placeOf(workspace, path)?.path) ?? path ?? uri,
      allows: (source) => workspace.sharesRoot(source, path) && workspace.allows(source),
    };
  }
}

import type { FileIndex } from "../../workspace/index/file-index.ts";
import { placeOf } from "../../workspace/index/places.ts";
import { MASK } from "../../workspace/privacy/secrets.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { fitToTail } from "../postprocess/closers.ts";
import { cursorContextAt } from "../postprocess/cursor-context.ts";
import { dropCopyOfBelow } from "../postprocess/repeats.ts";
import type { Answer, Request } from "../request.ts";
import { LinePredictor } from "./predictor.ts";

/** Suggests the rest of a line from the workspace alone. */
export class BuiltinSuggester {
  readonly #predictor = new LinePredictor();

  constructor(
    private readonly workspace: Workspace,
    index: FileIndex,
  ) {
    index.subscribe(this.#predictor);
  }

  suggest({ document, offset, invoked, avoid = [] }: Request): Answer {
    const { workspace } = this;
    const { text, language } = document;
    const path = (document.path && placeOf(workspace, document.path)?.path) ?? document.path ?? document.uri;
    const allows = (source: string): boolean => workspace.allows(source);
    const context = cursorContextAt(text, offset, language);
    const suggestion = this.#predictor
      .predict({ path, text, offset, asked: invoked, allows })
      .filter((guess) => !guess.includes(MASK))
      .map((guess) => fitToTail(dropCopyOfBelow({ text: guess, ending: "stop" }, context), context))
      .find((it) => it.text && !avoid.includes(it.text));
    return suggestion ?? "Nothing in the workspace predicts this line with confidence.";
  }
}

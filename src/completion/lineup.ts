import { type ModelReference, parseModelReference, type Settings } from "../config/schema.ts";
import type { Document } from "../workspace/document.ts";
import { languageOf } from "../workspace/languages/index.ts";
import type { Cursor } from "./request.ts";

/** Says which models to try for a file, in order. */
export class Lineup {
  /** From a random start, so that short runs favour no model. */
  #turn = Math.floor(Math.random() * 5040);
  #lines = 0;
  #lastLine = "";

  referencesFor({ completion }: Settings, document: Document | undefined): ModelReference[] {
    const { provider, model, filetypes, trial, fallback } = completion;
    const isItsType = (filetype: string): boolean => languageOf(undefined, filetype).id === document?.language.id;
    const setting = Object.entries(filetypes).find(([it]) => isItsType(it))?.[1] ?? trial[this.#turn % trial.length];
    const complete = (it: ModelReference): ModelReference => ({ provider: it.provider ?? provider, model: it.model });
    return [
      setting ? complete(parseModelReference(setting)) : { provider, model },
      ...fallback.map(parseModelReference).map(complete),
    ];
  }

  /** A trial's turns are counted in lines, so that a model that is often silent gets no more of them. */
  requested({ document, offset }: Cursor, { completion }: Settings): void {
    if (completion.trial.length === 0) return;
    const line = `${document.uri}:${document.positionAt(offset).line}`;
    if (line !== this.#lastLine && ++this.#lines > completion.trial_lines) {
      this.#lines = 1;
      this.#turn++;
    }
    this.#lastLine = line;
  }
}

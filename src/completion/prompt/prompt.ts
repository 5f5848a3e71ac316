import type { Section } from "../../context/pack.ts";
import type { Prompt } from "../../providers/provider.ts";
import type { Language } from "../../workspace/languages/language.ts";
import type { PromptTraits } from "../postprocess/pipeline.ts";

/** The frozen part of a prompt, already through the privacy filter. */
export interface PromptParts {
  name: string;
  language: Language;
  sections: Section[];
  /** The lines above the anchor. */
  above: string;
  below: string;
}

/** What stands between `above` and `below`: the part that changes from key to key. */
export interface Gap {
  /** From the anchor to the cursor. */
  typed: string;
  /** Closers right of the cursor that an editor may have typed. An anchored prompt leaves the model to write them. */
  closers: string;
}

export interface CompletionPrompt extends PromptTraits {
  prompt: Prompt;
}

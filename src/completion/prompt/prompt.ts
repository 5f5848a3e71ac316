import type { Section } from "../../context/pack.ts";
import type { Prompt } from "../../providers/provider.ts";
import type { Language } from "../../workspace/languages/language.ts";
import type { Asked } from "../shape/shape.ts";

/** All that a prompt is made of, already through the privacy filter. Only `typed` changes from key to key. */
export interface Material {
  name: string;
  language: Language;
  sections: Section[];
  /** The lines above the anchor. */
  above: string;
  /** From the anchor to the cursor. */
  typed: string;
  /** Closers right of the cursor that an editor may have typed. A FIM model is left to write them itself. */
  closers: string;
  below: string;
}

export interface Question extends Asked {
  prompt: Prompt;
}

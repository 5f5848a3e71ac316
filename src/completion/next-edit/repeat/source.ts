import { confidenceOf } from "../confidence.ts";
import type { RenameFinder } from "../rename/finder.ts";
import type { NextEdit, NextEditContext, NextEditSource } from "../types.ts";
import { repeatCandidates } from "./candidates.ts";

/** Offers a recent change again, at the other places where it fits. */
export class RepeatSource implements NextEditSource {
  constructor(private readonly renames: RenameFinder) {}

  async propose(context: NextEditContext): Promise<NextEdit[]> {
    const { document, changes } = context;
    const candidates = repeatCandidates(context, await this.renames.find(document, changes));
    return candidates
      .map(
        ({ features, ...edit }): NextEdit => ({
          ...edit,
          document,
          kind: "repeat",
          confidence: confidenceOf("repeat", features),
        }),
      )
      .sort((a, b) => b.confidence - a.confidence);
  }
}

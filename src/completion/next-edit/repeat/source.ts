import type { RenameFinder } from "../rename/finder.ts";
import type { NextEdit, NextEditContext, NextEditSource } from "../types.ts";
import { repeatCandidates } from "./candidates.ts";
import WEIGHTS from "./weights.json";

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
          confidence: confidenceOf(features),
        }),
      )
      .sort((a, b) => b.confidence - a.confidence);
  }
}

/** A logistic model of whether the user will make an edit. `bench/next-edit-fit.ts` fits its weights. */
export function confidenceOf(features: Record<string, number>, weights: Record<string, number> = WEIGHTS): number {
  let sum = weights.bias ?? 0;
  for (const name in features) sum += (weights[name] ?? 0) * (features[name] ?? 0);
  return 1 / (1 + Math.exp(-sum));
}

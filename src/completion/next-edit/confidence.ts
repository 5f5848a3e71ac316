import WEIGHTS from "./weights.json";

export type EditFeatures = Record<string, number>;

/** How likely the user is to make an edit, by a logistic model. `bench/next-edit-fit.ts` fits its weights. */
export function confidenceOf(kind: keyof typeof WEIGHTS, features: EditFeatures): number {
  const weights: EditFeatures = WEIGHTS[kind];
  let sum = weights.bias ?? 0;
  for (const name in features) sum += (weights[name] ?? 0) * (features[name] ?? 0);
  return 1 / (1 + Math.exp(-sum));
}

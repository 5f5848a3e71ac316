/** A network with one hidden layer. Each unit is its output weight, its bias, then a weight for each feature. */
export type Units = readonly Float64Array[];

export const OUTPUT = 0;
export const BIAS = 1;
export const INPUTS = 2;

export function activation(unit: Float64Array, features: Float32Array): number {
  let sum = unit[BIAS] as number;
  for (let n = 0; n < features.length; n++) sum += (unit[INPUTS + n] as number) * (features[n] as number);
  return Math.max(0, sum);
}

/** The probability that each candidate is the next token. The remainder is the probability that none is. */
export function probabilities(units: Units, candidates: Float32Array[]): number[] {
  const odds = candidates.map((features) => {
    let score = 0;
    for (const unit of units) score += (unit[OUTPUT] as number) * activation(unit, features);
    return Math.exp(score);
  });
  const all = odds.reduce((sum, value) => sum + value, 1);
  return odds.map((value) => value / all);
}

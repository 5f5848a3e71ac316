export interface Example {
  features: Record<string, number>;
  isRight: boolean;
  weight: number;
}

const PASSES = 12;
const RIDGE = 2;

/** Logistic regression with a ridge penalty, by Newton's method. */
export function fitLogistic(examples: Example[]): Record<string, number> {
  const names = ["bias", ...new Set(examples.flatMap((it) => Object.keys(it.features)))];
  const rows = examples.map((it) =>
    Float64Array.from(names, (name) => (name === "bias" ? 1 : (it.features[name] ?? 0))),
  );
  const weights = names.map(() => 0);
  for (let pass = 0; pass < PASSES; pass++) {
    // Each row is the Hessian's, followed by the gradient's entry.
    const system = names.map((_, i) =>
      Float64Array.from([...names.map((_, j) => (i === j ? RIDGE : 0)), RIDGE * weights[i]]),
    );
    for (const [n, row] of rows.entries()) {
      const { isRight, weight } = examples[n];
      const p = 1 / (1 + Math.exp(-row.reduce((sum, x, i) => sum + x * weights[i], 0)));
      for (let i = 0; i < row.length; i++) {
        if (row[i] === 0) continue;
        const [line, curvature] = [system[i], weight * p * (1 - p) * row[i]];
        for (let j = 0; j < row.length; j++) line[j] += curvature * row[j];
        line[row.length] += weight * (p - Number(isRight)) * row[i];
      }
    }
    for (const [i, step] of solve(system).entries()) weights[i] -= step;
  }
  return Object.fromEntries(names.map((name, i) => [name, Number(weights[i].toFixed(3))]));
}

/** Gauss-Jordan elimination. The matrix is positive definite, so it needs no pivoting. */
function solve(system: Float64Array[]): number[] {
  for (const [i, pivot] of system.entries()) {
    for (const row of system.filter((it) => it !== pivot)) {
      const factor = row[i] / pivot[i];
      for (let j = i; j < row.length; j++) row[j] -= factor * pivot[j];
    }
  }
  return system.map((row, i) => row[system.length] / row[i]);
}

// Fits the reranker's weights on recorded logprobs, and simulates a typist with no latency on them.
// Usage: tsx bench/logits/fit.ts logits.jsonl [--write]
// Each project is simulated with weights that were fitted on the others.
import { writeFileSync } from "node:fs";
import { softmax } from "../../src/completion/model/rerank.ts";
import { type RecordedLine, readRecordedLines, type Step } from "./steps.ts";

/** These weights give the model's own probabilities. */
const MODEL_ALONE = [1, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0];
/** What follows a wrong token was not recorded. This stands for the chance of the rest of such a line. */
const REST_OF_WRONG_LINE = 0.7;
const THRESHOLDS = [
  [0.5, Math.sqrt(0.5)],
  [0.5, 0.85],
  [0.5, 0.95],
  [0.4, 0.85],
  [0.35, 0.85],
  [0.3, 0.85],
];

/** Maximises the likelihood of the true tokens by gradient ascent (Adam). */
function fitWeights(lines: RecordedLine[]): number[] {
  const steps = lines.flatMap((it) => it.tokens.flatMap(({ steps }) => steps.filter((step) => step).slice(0, 2)));
  const usable = steps.filter((it): it is Step => Boolean(it?.rows.length));
  const weights = [...MODEL_ALONE];
  const [mean, variance] = [weights.map(() => 0), weights.map(() => 0)];
  for (let round = 0; round < 120; round++) {
    const gradient = weights.map((weight, i) => MODEL_ALONE[i] - weight);
    for (const { rows, right } of usable) {
      const chances = softmax(rows, weights);
      for (let row = 0; row < rows.length; row++)
        for (let i = 0; i < weights.length; i++) gradient[i] += (Number(row === right) - chances[row]) * rows[row][i];
    }
    for (const [i, slope] of gradient.entries()) {
      mean[i] = 0.8 * mean[i] + 0.2 * slope;
      variance[i] = 0.95 * variance[i] + 0.05 * slope ** 2;
      weights[i] += (0.05 * mean[i]) / (Math.sqrt(variance[i]) + 1e-9);
    }
  }
  return weights;
}

/** What shows when `steps` lie ahead of the cursor: the whole right line, wrong text, or neither. */
function shown(
  steps: (Step | undefined)[],
  weights: number[],
  forLine: number,
  forStart: number,
): "right" | "wrong" | "" {
  let chance = 1;
  for (const step of steps) {
    if (!step?.rows.length) return "";
    const chances = softmax(step.rows, weights).slice(0, -1);
    const best = chances.indexOf(Math.max(...chances));
    chance *= chances[best];
    if (best === step.right) continue;
    const shows = chance >= forStart || chance * REST_OF_WRONG_LINE >= forLine;
    return shows && !step.agreeing.includes(best) ? "wrong" : "";
  }
  return chance >= forLine ? "right" : "";
}

function simulate(lines: RecordedLine[], weightsFor: (project: string) => number[], forLine: number, forStart: number) {
  let [chars, keys, wrong] = [0, 0, 0];
  for (const { tokens, project } of lines) {
    const atEachKey = tokens.flatMap(({ text, steps }, i) => {
      const later = tokens.slice(i + 1).map((it) => it.steps[0]);
      return steps.flatMap((step, at) => (step && text[at] !== "\n" ? [[step, ...later]] : []));
    });
    chars += atEachKey.length;
    for (const steps of atEachKey) {
      keys++;
      const outcome = shown(steps, weightsFor(project), forLine, forStart);
      if (outcome === "right") break;
      if (outcome === "wrong") wrong++;
    }
  }
  return `${(100 - (100 * keys) / chars).toFixed(1)}% saved, ${((100 * wrong) / keys).toFixed(1)}% wrong`;
}

const [file, flag] = process.argv.slice(2);
const lines = readRecordedLines(file);
const names = [...new Set(lines.map((it) => it.project))];
const heldOut = new Map(names.map((name) => [name, fitWeights(lines.filter((it) => it.project !== name))]));
for (const size of new Set(lines.map((it) => it.promptChars))) {
  const own = lines.filter((it) => it.promptChars === size);
  console.log(`${own.length} lines, with prompts of ${size} characters`);
  console.table(
    THRESHOLDS.map(([forLine, forStart]) => ({
      "whole line": forLine,
      "its start": Number(forStart.toFixed(2)),
      "model alone": simulate(own, () => MODEL_ALONE, forLine, forStart),
      reranked: simulate(own, (name) => heldOut.get(name) ?? [], forLine, forStart),
    })),
  );
}
const weights = fitWeights(lines).map((it) => Number(it.toFixed(3)));
console.log(weights);
const target = new URL("../../src/completion/model/rerank-weights.json", import.meta.url);
if (flag === "--write") writeFileSync(target, `[${weights.join(", ")}]\n`);

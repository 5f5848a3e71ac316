// Fits the builtin predictor's scorer on the "tune" and "report" projects, and writes weights.json:
// npx tsx bench/builtin-fit.ts
import { writeFileSync } from "node:fs";
import { candidates } from "../src/completion/builtin/candidates.ts";
import { extendPrefix } from "../src/completion/builtin/line-prefix.ts";
import { activation, BIAS, INPUTS, OUTPUT, probabilities } from "../src/completion/builtin/scorer.ts";
import { BufferTokens } from "../src/completion/builtin/surroundings.ts";
import { splitLine, tokenId } from "../src/completion/builtin/tokens.ts";
import { WorkspaceIndex } from "../src/completion/builtin/workspace-index.ts";
import { type HiddenLine, hiddenLines } from "./builtin-lines.ts";
import { projects } from "./corpus.ts";

const LINES_PER_PROJECT = Number(process.argv[2] ?? 5000);
const SEED = 7;
const UNTOUCHED_SHARE = 0.7;
const KEY_SHARE = 0.12;
const UNITS = 48;
const EPOCHS = 4;
const BATCH = 48;
const RATE = 0.0025;
const DECAY = 0.02;

/** One choice of a next token. `right` is -1 when no candidate was right. */
interface Example {
  features: Float32Array[];
  right: number;
}

let state = SEED;
function random(): number {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return state / 2 ** 32;
}

const buffer = new BufferTokens();
const NO_FILES = new WorkspaceIndex();

/**
 * Training examples for one line. Some leave out the text below the cursor or the project, as when writing new code.
 */
function* examplesOf({ path, before, line, after }: HiddenLine, workspace: WorkspaceIndex): Generator<Example> {
  const setting = random();
  const below = setting < 0.12 ? "" : setting < 0.2 ? after.replace(/^(\n.*){1,12}/, "") : after;
  const sources = { buffer, workspace: setting > 0.95 ? NO_FILES : workspace, hidden: new Set([path]) };
  const tokens = splitLine(`${line}\n`);
  let column = 0;
  for (const [n, token] of tokens.entries()) {
    // A token is predicted before it is started, and after each of its characters. Each of these must be equally
    // likely.
    for (let typed = 0; typed <= token.replace("\n", "").length; typed++) {
      if (random() > (typed === 0 ? UNTOUCHED_SHARE : KEY_SHARE)) continue;
      const left = before + line.slice(0, column + typed);
      let prefix = buffer.moveTo(left + below, left.length);
      if (!prefix) return;
      const previous = tokens[n - 1];
      if (typed === 0 && previous) prefix = extendPrefix(prefix, tokenId(previous), previous);
      const options = candidates(prefix, sources);
      const right = options.findIndex(({ text }) => text === token);
      if (options.length > 0) yield { features: options.map((option) => option.features), right };
    }
    column += token.length;
  }
}

/** Adds the gradient of the example's log loss, and returns that loss. */
function addGradient(units: Float64Array[], gradients: Float64Array[], { features, right }: Example): number {
  const predicted = probabilities(units, features);
  for (const [n, inputs] of features.entries()) {
    const error = predicted[n] - Number(n === right);
    if (Math.abs(error) < 0.003) continue;
    for (const [u, unit] of units.entries()) {
      const active = activation(unit, inputs);
      if (active === 0) continue;
      const gradient = gradients[u];
      const passed = error * unit[OUTPUT];
      gradient[OUTPUT] += error * active;
      gradient[BIAS] += passed;
      for (let k = 0; k < inputs.length; k++) gradient[INPUTS + k] += passed * inputs[k];
    }
  }
  return -Math.log(Math.max(1e-9, predicted[right] ?? predicted.reduce((rest, probability) => rest - probability, 1)));
}

function shuffled<T>(items: T[]): T[] {
  const keyed = items.map((item) => ({ item, key: random() }));
  return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
}

/** RMSProp with weight decay, at a rate that falls to zero. */
function train(examples: Example[]): Float64Array[] {
  const width = INPUTS + examples[0].features[0].length;
  const table = (value: () => number) =>
    Array.from({ length: UNITS }, () => Float64Array.from({ length: width }, value));
  const [units, gradients, squares] = [table(() => (random() - 0.5) * 0.4), table(() => 0), table(() => 1)];
  for (let epoch = 0; epoch < EPOCHS; epoch++) {
    // Only likely tokens are ever offered automatically, so the later epochs spend most of their time on those.
    if (epoch === 1)
      examples = examples.filter(
        ({ features }) => Math.max(...probabilities(units, features)) > 0.7 || random() < 0.25,
      );
    let loss = 0;
    for (const [n, example] of shuffled(examples).entries()) {
      loss += addGradient(units, gradients, example);
      if (n % BATCH > 0) continue;
      const rate = RATE * (1 - (epoch + n / examples.length) / EPOCHS);
      for (const [u, unit] of units.entries()) {
        for (let k = 0; k < width; k++) {
          squares[u][k] += 0.01 * (gradients[u][k] ** 2 - squares[u][k]);
          unit[k] -= rate * (gradients[u][k] / Math.sqrt(squares[u][k] + 1e-8) + DECAY * unit[k]);
        }
        gradients[u].fill(0);
      }
    }
    console.log(`epoch ${epoch + 1}: loss ${(loss / examples.length).toFixed(4)} over ${examples.length} tokens`);
  }
  return units;
}

const examples: Example[] = [];
for (const project of [...projects("tune"), ...projects("report")]) {
  const workspace = new WorkspaceIndex();
  for (const line of hiddenLines(project, workspace, LINES_PER_PROJECT, SEED)) {
    examples.push(...examplesOf(line, workspace));
  }
}
const rounded = train(examples).map((unit) => [...unit].map((weight) => Number(weight.toFixed(3))));
writeFileSync(new URL("../src/completion/builtin/weights.json", import.meta.url), JSON.stringify(rounded));

import type { Progress } from "../services.ts";
import { type Check, type CheckResult, concerns, execute } from "./checks.ts";
import { isWorse } from "./output.ts";

export interface Verdict extends CheckResult {
  name: string;
  verdict: "passes" | "fails" | "fails as it did before" | "fails, and worse than before";
}

/** Runs a project's checks, and compares each result with that check's result before any change. */
export class CheckRunner {
  readonly #baseline = new Map<string, CheckResult>();

  constructor(
    private readonly checks: Check[],
    private readonly root: string,
    private readonly progress: Progress,
  ) {}

  /** Runs the checks for `paths`, or all checks, before any change. Resolves to those that fail. */
  async before(paths?: string[]): Promise<Verdict[]> {
    const failing: Verdict[] = [];
    for (const check of this.checks.filter((it) => !paths || (it.when !== "after" && concerns(it, this.root, paths)))) {
      const run = await this.#run(check);
      if (run.isBroken)
        throw new Error(
          `The check "${check.name}" can't run: ${run.failure}. See checks.${check.name} in the settings.\n${run.output}`.trim(),
        );
      this.progress.onNote?.(
        `${check.name} ${run.failure ? `fails before any change (${run.failure})` : "passes before any change"}`,
      );
      this.#baseline.set(check.name, run);
      if (run.failure) failing.push({ ...run, name: check.name, verdict: "fails" });
    }
    return failing;
  }

  /**
   * Runs the checks after a change. With `mustPass`, those that failed before run again, and count if they still fail.
   */
  async after(paths: string[], mustPass: boolean): Promise<Verdict[]> {
    const verdicts: Verdict[] = [];
    for (const check of this.checks) {
      const old = this.#baseline.get(check.name);
      const isDue = check.when !== "before" && concerns(check, this.root, paths);
      if (!isDue && !(mustPass && old?.failure)) continue;
      const run = await this.#run(check);
      const comparison =
        old && (run.isBroken || isWorse(old.output, run.output))
          ? "fails, and worse than before"
          : "fails as it did before";
      const verdict = !run.failure ? "passes" : old?.failure && !mustPass ? comparison : "fails";
      this.progress.onNote?.(`${check.name} ${verdict}${run.failure && ` (${run.failure})`}`);
      verdicts.push({ ...run, name: check.name, verdict });
    }
    return verdicts;
  }

  #run({ name, command, timeout }: Check): Promise<CheckResult> {
    this.progress.onNote?.(`running ${name}`);
    return execute(command, this.root, this.progress.signal, timeout);
  }
}

export function isBlocking({ verdict }: Verdict): boolean {
  return verdict !== "passes" && verdict !== "fails as it did before";
}

export function outputOf(verdicts: Verdict[]): string {
  return verdicts.map((it) => `${it.name} (${it.failure}):\n${it.output}`).join("\n\n");
}

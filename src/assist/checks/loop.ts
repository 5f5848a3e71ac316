import { join } from "node:path";
import { UserError } from "../../util/user-error.ts";
import { attach } from "../commands/attachments.ts";
import type { Outcome, Task } from "../commands/runner.ts";
import type { Entry, NewEntry } from "../history/entry.ts";
import { History } from "../history/history.ts";
import { entryOf } from "../history/parts.ts";
import { withWriteLock, writeRecorded } from "../history/recorded-write.ts";
import { resultOf } from "../patch/change.ts";
import { isApplicable, reversed } from "../patch/patch.ts";
import { PendingEdits } from "../patch/pending-edits.ts";
import { writeFiles } from "../patch/write-files.ts";
import type { Progress, Services } from "../services.ts";
import { Attempts } from "./attempts.ts";
import { adviceFor, checksIn } from "./checks.ts";
import type { Plan } from "./plan.ts";
import { CheckRunner, isBlocking, outputOf, type Verdict } from "./verdicts.ts";

export interface FixReport {
  pending: PendingEdits;
  /** Why the run failed. */
  problem?: string;
  /** The output of the checks that still fail. */
  output?: string;
  /** The run's last step. Undefined if there was nothing to fix. */
  entry?: NewEntry;
  /** The last reply was refused only for how much it deletes. */
  isDeletion?: boolean;
}

/** Runs a command on files, runs the checks, and gives their failures back to the model, up to a limit. */
export class FixLoop {
  readonly #pending: PendingEdits;
  readonly #history: History;
  readonly #steps: Entry[] = [];
  readonly #attempts: Attempts;
  #failing: Verdict[] = [];
  #complaint = "";
  #last: NewEntry | undefined;
  /** Removes the marker file that would make a later start report the current try as interrupted. */
  #finishStep: (() => void) | undefined;

  constructor(
    private readonly services: Services,
    private readonly plan: Plan,
    private readonly progress: Progress,
  ) {
    this.#pending = new PendingEdits(services.workspace, progress.onNote);
    this.#attempts = new Attempts(services, plan, this.#pending);
    this.#history = new History(services.workspace, plan.root);
  }

  get hasWritten(): boolean {
    return this.plan.mode === "write" && this.#steps.some((it) => it.wrote);
  }

  run(): Promise<FixReport> {
    return this.#run().finally(() => this.#finishStep?.());
  }

  async #run(): Promise<FixReport> {
    const { plan, progress } = this;
    const { root, fixesChecks = false } = plan;
    const { settings, problems } = this.services.workspace.settingsAt(join(root, "_"));
    const checks = checksIn(settings, plan.checks);
    if (fixesChecks && checks.length === 0)
      throw new UserError(
        problems.find((it) => it.needsTrust && /checks\./.test(it.message))?.message ?? adviceFor(root),
      );
    for (const file of plan.files) this.#attempts.addTarget(file);
    const runner = new CheckRunner(checks, root, progress);
    if (fixesChecks) this.#failing = await runner.before();
    else if (plan.mode !== "dry") await runner.before(this.#attempts.paths);
    if (fixesChecks && this.#failing.length === 0) return { pending: this.#pending };
    const context = await attach(
      this.services.workspace,
      root,
      plan.attachments ?? {},
      progress.signal,
      progress.onNote,
    );

    const tries = plan.tries ?? settings.chat.tries;
    // Another try is only worth its cost when a check can tell whether it is better.
    const isChecked = checks.length > 0 && plan.mode !== "dry";
    for (let attempt = 1; ; attempt++) {
      if (fixesChecks && plan.files.length === 0) await this.#attempts.findSuspects(outputOf(this.#failing));
      const names = this.#attempts.paths.map((it) => this.services.workspace.nameOf(it));
      if (isChecked) progress.onNote?.(`try ${attempt} of ${tries}: ${names.join(", ")}`);
      const done = await this.#attempts.ask(context, { checks: this.#failing, complaint: this.#complaint }, progress);
      const verdicts = await this.#step(done, runner);
      if (verdicts) this.#failing = verdicts.filter(isBlocking);
      if (verdicts && this.#failing.length === 0) {
        if (!this.#history.settings.enabled) for (const { id } of this.#steps) this.#history.store.delete(id);
        return { pending: this.#pending, entry: this.#last };
      }
      const wasRefusedTwice = done.some(([, it]) => it.problem && it.wasAskedAgain);
      if (!isChecked || wasRefusedTwice || attempt >= tries) return this.#failure(attempt, done);
      if (this.#complaint) progress.onNote?.(this.#complaint);
    }
  }

  #failure(tries: number, lastTry: [Task, Outcome][]): FixReport {
    const names = this.plan.mode === "dry" ? "" : this.#failing.map((it) => it.name).join(", ");
    const stillFailing = names && `${names} still fails after ${tries} ${tries > 1 ? "tries" : "try"}.`;
    return {
      pending: this.#pending,
      problem: [this.#complaint, stillFailing].filter(Boolean).join(" "),
      output: outputOf(this.#failing),
      entry: this.#last,
      isDeletion: lastTry.some(([, it]) => it.deletion),
    };
  }

  /** Accepts a try's changes, all or none, and runs the checks on them. Undefined if they can't be used. */
  async #step(done: [Task, Outcome][], runner: CheckRunner): Promise<Verdict[] | undefined> {
    const { mode, attachments } = this.plan;
    const changes = done.flatMap(([, it]) => it.change ?? []);
    const fields: NewEntry = { ...entryOf(this.services.workspace, done), run: this.#steps[0]?.id, attachments };
    const changesNothing = changes.every((it) => resultOf(it) === it.document.text);
    fields.problem ??=
      this.#pending.accept(changes) ??
      (changesNothing || this.#pending.unwritten.length === 0 ? "The reply changes nothing." : undefined);
    this.#complaint = fields.problem ?? "";
    if (fields.problem || mode === "dry") {
      this.#record(fields, await this.#history.add(fields));
      return fields.problem ? undefined : [];
    }
    this.#attempts.follow(changes);
    return this.#writeAndCheck(fields, runner);
  }

  async #writeAndCheck(fields: NewEntry, runner: CheckRunner): Promise<Verdict[]> {
    const { workspace } = this.services;
    const isTemporary = this.plan.mode === "temporary";
    const edits = this.#pending.unwritten;
    const paths = this.#pending.changes.map((it) => it.document.name);
    this.plan.guard?.(paths);
    const { entry, finish } = await writeRecorded(workspace, this.#history, fields, edits);
    this.#record(fields, entry);
    this.#finishStep?.();
    this.#finishStep = finish;
    const restore = (): void => {
      // A file that the user changed while the checks ran stays as it is, and so does the backup.
      writeFiles(reversed(edits).filter(isApplicable));
      if (edits.every(isApplicable)) this.#history.discardBackup(entry.id);
      finish();
    };
    if (isTemporary) process.on("exit", restore);
    else this.#pending.markWritten();
    try {
      const verdicts = await runner.after(paths, this.plan.fixesChecks ?? false);
      this.#history.store.amend(entry.id, { checks: verdicts.map(({ name, verdict }) => ({ name, verdict })) });
      return verdicts;
    } finally {
      if (isTemporary) await withWriteLock(workspace, restore).finally(() => process.off("exit", restore));
    }
  }

  #record(fields: NewEntry, entry: Entry | undefined): void {
    this.#last = entry ?? fields;
    if (entry) this.#steps.push(entry);
  }
}

import { join } from "node:path";
import { UserError } from "../../util/user-error.ts";
import { attach } from "../commands/attachments.ts";
import type { Outcome, Task } from "../commands/runner.ts";
import type { Entry, Fresh } from "../history/entry.ts";
import { History } from "../history/history.ts";
import { entryOf } from "../history/parts.ts";
import { resultOf } from "../patch/change.ts";
import { Drafts } from "../patch/drafts.ts";
import { applyFileEdits, bytesAt, isSame, reversed } from "../patch/patch.ts";
import { writeRecorded } from "../patch/undo.ts";
import type { Progress, Services } from "../services.ts";
import { Attempts } from "./attempts.ts";
import { adviceFor, checksIn } from "./checks.ts";
import type { Plan } from "./plan.ts";
import { isBlocking, Judge, outputOf, type Verdict } from "./verdicts.ts";

export interface Report {
  drafts: Drafts;
  /** Why it did not end well. */
  problem?: string;
  /** The output of the checks that still fail. */
  output?: string;
  /** Its last step. */
  entry?: Fresh;
}

/** Runs a command on files, runs the checks, and gives their failures back to the model, up to a limit. */
export class FixLoop {
  readonly #drafts: Drafts;
  readonly #history: History;
  readonly #steps: Entry[] = [];
  readonly #attempts: Attempts;
  #failing: Verdict[] = [];
  #complaint = "";
  #last: Fresh | undefined;

  constructor(
    private readonly core: Services,
    private readonly plan: Plan,
    private readonly watch: Progress,
  ) {
    this.#drafts = new Drafts(core.workspace);
    this.#attempts = new Attempts(core, plan, this.#drafts);
    this.#history = new History(core.workspace, plan.root);
  }

  get hasWritten(): boolean {
    return this.plan.mode === "write" && this.#steps.some((it) => it.wrote);
  }

  async run(): Promise<Report> {
    const { plan, watch } = this;
    const { root, mends = false } = plan;
    const { settings, problems } = this.core.workspace.settingsAt(join(root, "_"));
    const checks = checksIn(settings, plan.checks);
    if (mends && checks.length === 0)
      throw new UserError(
        problems.find((it) => it.needsTrust && /checks\./.test(it.message))?.message ?? adviceFor(root),
      );
    for (const place of plan.places) this.#attempts.aimAt(place);
    const judge = new Judge(checks, root, watch);
    if (mends) this.#failing = await judge.before();
    else if (plan.mode !== "dry") await judge.before(this.#attempts.paths);
    if (mends && this.#failing.length === 0) return { drafts: this.#drafts };
    const context = await attach(this.core.workspace, root, plan.attachments ?? {}, watch.signal);

    const tries = plan.tries ?? settings.chat.tries;
    for (let attempt = 1; attempt <= tries; attempt++) {
      const output = outputOf(this.#failing);
      if (mends && plan.places.length === 0) await this.#attempts.findSuspects(output);
      if (checks.length > 0 && plan.mode !== "dry")
        watch.onNote?.(
          `try ${attempt} of ${tries}: ${this.#attempts.paths.map((it) => this.core.workspace.nameOf(it)).join(", ")}`,
        );
      const verdicts = await this.#step(
        await this.#attempts.ask(context, { output, complaint: this.#complaint }, watch),
        judge,
      );
      if (verdicts) this.#failing = verdicts.filter(isBlocking);
      if (verdicts && this.#failing.length === 0) {
        if (!this.#history.settings.enabled) for (const { id } of this.#steps) this.#history.delete(id);
        return { drafts: this.#drafts, entry: this.#last };
      }
      // With no check to answer to, a bad reply is the user's to judge.
      if (checks.length === 0 || plan.mode === "dry") break;
    }
    const names = this.#failing.map((it) => it.name).join(", ");
    const problem = [
      this.#complaint,
      names && plan.mode !== "dry" && `${names} still fails after ${tries} ${tries > 1 ? "tries" : "try"}.`,
    ]
      .filter(Boolean)
      .join(" ");
    return { drafts: this.#drafts, problem, output: outputOf(this.#failing), entry: this.#last };
  }

  /** Takes a try's changes, all or none, and has them judged. Undefined if they can't be used. */
  async #step(done: [Task, Outcome][], judge: Judge): Promise<Verdict[] | undefined> {
    const { mode, mends = false, attachments } = this.plan;
    const changes = done.flatMap(([, it]) => it.change ?? []);
    const fresh: Fresh = { ...entryOf(this.core.workspace, done), run: this.#steps[0]?.id, attachments };
    const isIdle = changes.every((it) => resultOf(it) === it.document.text);
    fresh.problem ??=
      this.#drafts.take(changes) ??
      (isIdle || this.#drafts.swaps.length === 0 ? "The reply changes nothing." : undefined);
    this.#complaint = fresh.problem ?? "";
    if (fresh.problem) this.watch.onNote?.(fresh.problem);
    if (fresh.problem || mode === "dry") {
      this.#note(fresh, await this.#history.add(fresh));
      return fresh.problem ? undefined : [];
    }
    this.#attempts.follow(changes);
    const { swaps } = this.#drafts;
    const paths = this.#drafts.changes.map((it) => it.document.name);
    this.plan.guard?.(paths);
    const entry = await writeRecorded(this.core.workspace, this.#history, fresh, swaps);
    this.#note(fresh, entry);
    if (mode === "write") this.#drafts.markWritten();
    // A file that was changed while the checks ran is the user's now, and stays.
    const giveBack = (): void =>
      applyFileEdits(
        this.core.workspace,
        reversed(swaps).filter((it) => isSame(bytesAt(it.path), it.before)),
      );
    if (mode === "lend") process.on("exit", giveBack);
    try {
      const verdicts = await judge.after(paths, mends);
      await this.#history.amend(entry.id, { checks: verdicts.map(({ name, verdict }) => ({ name, verdict })) });
      return verdicts;
    } finally {
      process.off("exit", giveBack);
      if (mode === "lend") {
        giveBack();
        if (swaps.every((it) => isSame(bytesAt(it.path), it.before))) await this.#history.dropSwaps(entry.id);
        if (!this.#history.settings.enabled) this.#history.delete(entry.id);
      }
    }
  }

  #note(fresh: Fresh, entry: Entry | undefined): void {
    this.#last = entry ?? fresh;
    if (entry) this.#steps.push(entry);
  }
}

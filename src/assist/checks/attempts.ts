import { realPath } from "../../util/paths.ts";
import { UserError } from "../../util/user-error.ts";
import type { ChatClient } from "../chat-client.ts";
import type { Command } from "../commands/command-file.ts";
import { type Outcome, run, type Task } from "../commands/runner.ts";
import { type Span, selectionOf, spanOfLines, type Target, wholeOf } from "../commands/target.ts";
import { fenced } from "../commands/template.ts";
import { masked, whyWithheld } from "../file-access.ts";
import { OutputFilter } from "../output/output-filter.ts";
import { resultOf } from "../patch/change.ts";
import { whyUnwritable } from "../patch/patch.ts";
import type { PendingEdits } from "../patch/pending-edits.ts";
import type { Progress, Services } from "../services.ts";
import { failuresForModel, suspectsIn } from "./output.ts";
import type { FileLines, Plan } from "./plan.ts";
import type { Verdict } from "./verdicts.ts";

/** What was wrong with the last try: the checks that failed, or why its reply could not be used. */
export interface LastFailure {
  checks: Verdict[];
  complaint: string;
}

/** Tracks which text a run may change, and asks the model for each try. */
export class Attempts {
  /** The span that the model may change in each file. Undefined means the whole file. */
  readonly #spans = new Map<string, Span | undefined>();
  /** Files that the model sees and may not change, such as a failing test. */
  #readOnly: string[] = [];

  constructor(
    private readonly services: Services,
    private readonly plan: Plan,
    private readonly pending: PendingEdits,
  ) {}

  get paths(): string[] {
    return [...this.#spans.keys()];
  }

  addTarget({ path, lines }: FileLines): void {
    const { workspace } = this.services;
    const obstacle = this.plan.command.action !== "new_file" && whyUnwritable(workspace, path);
    if (obstacle) throw new UserError(obstacle);
    if (this.paths.some((it) => realPath(it) === realPath(path)))
      throw new UserError(`${workspace.nameOf(path)} is named twice. Give one range that covers both.`);
    this.plan.guard?.([path]);
    const document = this.pending.documentOf(path);
    this.#spans.set(path, lines && spanOfLines(document, lines, workspace.nameOf(path)));
  }

  async findSuspects(output: string): Promise<void> {
    const { suspects, witnesses, isElsewhere } = await suspectsIn(this.services, this.plan.root, output);
    // If the output names no file at all, the last try may have caused the failure, so its files stay the targets.
    if (suspects.length > 0 || isElsewhere) this.#spans.clear();
    for (const path of suspects) this.addTarget({ path });
    this.#readOnly = witnesses;
    if (this.#spans.size === 0)
      throw new Error(`The checks name no file that bonk may change. Name the files yourself.\n${output}`);
  }

  /** Asks the model about each file in turn. Each request shows the other files with the changes made so far. */
  async ask(attached: NonNullable<Task["context"]>, last: LastFailure, progress: Progress): Promise<[Task, Outcome][]> {
    const { command, input, modelReference, allowDeletion } = this.plan;
    const done: [Task, Outcome][] = [];
    const isRetry = this.pending.changes.length > 0;
    for (const [path, span] of this.#spans) {
      const document = this.pending.documentOf(path);
      const target: Target = span ? selectionOf(document, span) : wholeOf(document);
      const given: Task["given"] = { input };
      const context: Task["context"] = async (client) => {
        const filter = new OutputFilter(this.services.workspace, client, this.plan.root, progress.onNote);
        const output = await failuresForModel(filter, last.checks);
        if (this.plan.fixesChecks) given.diagnostics = output || "The checks fail.";
        const [own, others] = [await attached(client), this.#others(path, client, done)];
        const failure =
          !this.plan.fixesChecks &&
          output &&
          `The code below is your last try, and fails these checks. Fix that too.\n${fenced(output)}`;
        const complaint = last.complaint && `Your last reply could not be used. ${last.complaint}`;
        return {
          text: [own.text, others.text, failure, complaint].filter(Boolean).join("\n\n"),
          files: [...own.files, ...others.files],
        };
      };
      // Text that an earlier try inserted, or a file that it made, exists now, so a retry edits it in place.
      const task = {
        command: isRetry && command.action !== "replace" ? asEdit(command) : command,
        target,
        given,
        modelReference,
        context,
        allowDeletion,
      };
      done.push([task, await run(this.services, task, progress)]);
    }
    return done;
  }

  #others(path: string, client: ChatClient, done: [Task, Outcome][]): { text: string; files: string[] } {
    const { workspace } = this.services;
    let room = 2 * client.roomForExtras;
    const others = [...this.#readOnly, ...this.#spans.keys()].flatMap((other) => {
      if (other === path || whyWithheld(workspace, other, client)) return [];
      const change = done.find(([, it]) => it.change?.document.path === other)?.[1].change;
      const text = masked(workspace, other, change ? resultOf(change) : this.pending.documentOf(other).text);
      if (text.length > room) return [];
      room -= text.length;
      return [{ other, text: `The file ${workspace.nameOf(other)}, to read and not to change here:\n${fenced(text)}` }];
    });
    return { text: others.map((it) => it.text).join("\n\n"), files: others.map((it) => it.other) };
  }

  /** Makes the text that this try wrote the target of the next. */
  follow(changes: NonNullable<Outcome["change"]>[]): void {
    if (changes.some((it) => it.isNew)) {
      this.#readOnly = [...this.#spans.keys()];
      this.#spans.clear();
    }
    for (const { document, from, text, isNew } of changes) {
      const isWhole = isNew || (this.plan.command.action === "replace" && !this.#spans.get(document.name));
      this.#spans.set(document.name, isWhole ? undefined : { from, to: from + text.length });
    }
  }
}

function asEdit(command: Command): Command {
  const template = "Code from {{path}}:\n```{{filetype}}\n{{selection}}\n```\n\nIt was written for this: {{input?}}";
  return { ...command, action: "replace", template, system: undefined };
}

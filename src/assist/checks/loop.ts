import { join } from "node:path";
import { Mistake } from "../../config/mistake.ts";
import type { Wish } from "../../config/schema.ts";
import { attach } from "../attachments.ts";
import { resultOf } from "../change.ts";
import type { Command } from "../command-file.ts";
import type { Core, Watch } from "../core.ts";
import type { Attachments, Entry, Fresh } from "../entry.ts";
import { Drafts } from "../files/drafts.ts";
import { applySwaps, bytesAt, isSame, reversed, whyUnwritable } from "../files/patch.ts";
import { writeRecorded } from "../files/undo.ts";
import { History } from "../history.ts";
import { entryOf } from "../parts.ts";
import { masked, whyWithheld } from "../reading.ts";
import { type Outcome, run, type Task } from "../runner.ts";
import type { Speaker } from "../speaker.ts";
import { type Span, selectionOf, spanOfLines, type Target, wholeOf } from "../target.ts";
import { fenced } from "../template.ts";
import { adviceFor, checksIn } from "./checks.ts";
import { forModel, suspectsIn } from "./output.ts";
import { isBlocking, Judge, outputOf, type Verdict } from "./verdicts.ts";

/** A file, or some of its lines, counted from 1. */
export interface Place {
  path: string;
  lines?: [first: number, last: number];
}

export interface Plan {
  root: string;
  command: Command;
  input: string;
  /** To mend, none need be given. */
  places: Place[];
  /** The aim is to make failing checks pass. */
  mends?: boolean;
  /** `lend` has each try on the disk only while the checks run. `dry` writes nothing, and so checks nothing. */
  mode: "write" | "lend" | "dry";
  checks?: string[];
  tries?: number;
  attachments?: Attachments;
  wish?: Wish;
  /** Throws if one of these files must not be touched now. */
  guard?(paths: string[]): void;
}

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
export class Loop {
  readonly #drafts: Drafts;
  readonly #history: History;
  readonly #steps: Entry[] = [];
  /** What the model may change in each file. Undefined is all of it. */
  readonly #spans = new Map<string, Span | undefined>();
  #witnesses: string[] = [];
  #failing: Verdict[] = [];
  #complaint = "";
  #last: Fresh | undefined;

  constructor(
    private readonly core: Core,
    private readonly plan: Plan,
    private readonly watch: Watch,
  ) {
    this.#drafts = new Drafts(core.workspace);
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
      throw new Mistake(
        problems.find((it) => it.needsTrust && /checks\./.test(it.message))?.message ?? adviceFor(root),
      );
    for (const place of plan.places) this.#aimAt(place);
    const judge = new Judge(checks, root, watch);
    if (mends) this.#failing = await judge.before();
    else if (plan.mode !== "dry") await judge.before([...this.#spans.keys()]);
    if (mends && this.#failing.length === 0) return { drafts: this.#drafts };
    const context = await attach(this.core.workspace, root, plan.attachments ?? {}, watch.signal);

    const tries = plan.tries ?? settings.chat.tries;
    for (let attempt = 1; attempt <= tries; attempt++) {
      if (mends && plan.places.length === 0) await this.#findSuspects();
      watch.onNote?.(
        `try ${attempt} of ${tries}: ${[...this.#spans.keys()].map((it) => this.core.workspace.nameOf(it)).join(", ")}`,
      );
      const verdicts = await this.#step(await this.#ask(context), judge);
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

  #aimAt({ path, lines }: Place): void {
    const { workspace } = this.core;
    const obstacle = this.plan.command.action !== "new_file" && whyUnwritable(workspace, path);
    if (obstacle) throw new Mistake(obstacle);
    if (this.#spans.has(path))
      throw new Mistake(`${workspace.nameOf(path)} is named twice. Give one range that covers both.`);
    this.plan.guard?.([path]);
    const document = this.#drafts.documentOf(path);
    this.#spans.set(path, lines && spanOfLines(document, lines, workspace.nameOf(path)));
  }

  async #findSuspects(): Promise<void> {
    const { suspects, witnesses, isElsewhere } = await suspectsIn(this.core, this.plan.root, outputOf(this.#failing));
    // A failure that names no file may still be the last try's doing. One that names only others' is not.
    if (suspects.length > 0 || isElsewhere) this.#spans.clear();
    for (const path of suspects) this.#aimAt({ path });
    this.#witnesses = witnesses;
    if (this.#spans.size === 0)
      throw new Error(
        `The checks name no file that bonk may change. Name the files yourself.\n${outputOf(this.#failing)}`,
      );
  }

  /** Asks about each file in turn. Each sees the others as they are by then. */
  async #ask(attached: NonNullable<Task["context"]>): Promise<[Task, Outcome][]> {
    const { command, input, wish } = this.plan;
    const done: [Task, Outcome][] = [];
    const isRetry = this.#drafts.changes.length > 0;
    for (const [path, span] of this.#spans) {
      const document = this.#drafts.documentOf(path);
      const target: Target = span ? selectionOf(document, span) : wholeOf(document);
      const given: Task["given"] = { input };
      const context: Task["context"] = async (speaker) => {
        const output = forModel(this.core.workspace, speaker, this.plan.root, outputOf(this.#failing));
        if (this.plan.mends) given.diagnostics = output || "The checks fail.";
        const [own, others] = [await attached(speaker), this.#others(path, speaker, done)];
        const failure =
          !this.plan.mends &&
          output &&
          `The code below is your last try, and fails these checks. Mend that too.\n${fenced(output)}`;
        const complaint = this.#complaint && `Your last reply could not be used. ${this.#complaint}`;
        return {
          text: [own.text, others.text, failure, complaint].filter(Boolean).join("\n\n"),
          files: [...own.files, ...others.files],
        };
      };
      // What an insert or a new file added is there now, and is to be mended in place.
      const task = {
        command: isRetry && command.action !== "replace" ? asEdit(command) : command,
        target,
        given,
        wish,
        context,
      };
      done.push([task, await run(this.core, task, { signal: this.watch.signal, onText: this.watch.onText })]);
    }
    return done;
  }

  #others(path: string, speaker: Speaker, done: [Task, Outcome][]): { text: string; files: string[] } {
    const { workspace } = this.core;
    let room = 2 * speaker.roomForExtras;
    const others = [...this.#witnesses, ...this.#spans.keys()].flatMap((other) => {
      if (other === path || whyWithheld(workspace, other, speaker)) return [];
      const change = done.find(([, it]) => it.change?.document.path === other)?.[1].change;
      const text = masked(workspace, other, change ? resultOf(change) : this.#drafts.documentOf(other).text);
      if (text.length > room) return [];
      room -= text.length;
      return [{ other, text: `The file ${workspace.nameOf(other)}, to read and not to change here:\n${fenced(text)}` }];
    });
    return { text: others.map((it) => it.text).join("\n\n"), files: others.map((it) => it.other) };
  }

  /** Takes a try's changes, all or none, and has them judged. Undefined if they can't be used. */
  async #step(done: [Task, Outcome][], judge: Judge): Promise<Verdict[] | undefined> {
    const { mode, mends = false, attachments } = this.plan;
    const changes = done.flatMap(([, it]) => it.change ?? []);
    const fresh: Fresh = { ...entryOf(this.core.workspace, done), run: this.#steps[0]?.id, attachments };
    const isIdle = changes.every((it) => resultOf(it) === it.document.text);
    fresh.problem ??= this.#drafts.take(changes) ?? (isIdle ? "The reply changes nothing." : undefined);
    this.#complaint = fresh.problem ?? "";
    if (fresh.problem) this.watch.onNote?.(fresh.problem);
    if (fresh.problem || mode === "dry") {
      this.#note(fresh, await this.#history.add(fresh));
      return fresh.problem ? undefined : [];
    }
    this.#follow(changes);
    const { swaps } = this.#drafts;
    const paths = this.#drafts.changes.map((it) => it.document.name);
    this.plan.guard?.(paths);
    const entry = await writeRecorded(this.core.workspace, this.#history, fresh, swaps);
    this.#note(fresh, entry);
    if (mode === "write") this.#drafts.markWritten();
    // A file that was changed while the checks ran is the user's now, and stays.
    const giveBack = (): void =>
      applySwaps(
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

  /** The next try works on what this one wrote. */
  #follow(changes: NonNullable<Outcome["change"]>[]): void {
    if (changes.some((it) => it.isNew)) {
      this.#witnesses = [...this.#spans.keys()];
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

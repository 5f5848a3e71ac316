import type { Place } from "../assist/checks/plan.ts";
import { Library } from "../assist/commands/library.ts";
import { masked } from "../assist/file-access.ts";
import { describeEntry, type Entry } from "../assist/history/entry.ts";
import { History } from "../assist/history/history.ts";
import { changeOf, locate, nameOfUri, textOf } from "../assist/history/parts.ts";
import { diffOf } from "../assist/patch/change.ts";
import { Drafts } from "../assist/patch/drafts.ts";
import { lastRun, undo as undoFrom, writeRecorded } from "../assist/patch/undo.ts";
import type { LaunchOptions } from "../config/configuration.ts";
import { UserError } from "../util/user-error.ts";
import { pathOf } from "../workspace/document.ts";
import { countLines } from "../workspace/text.ts";
import { type Shell, shellAt } from "./assist.ts";
import { HERE } from "./core.ts";
import { carryOut, type RunOptions } from "./run.ts";
import { printable, printDiff, warn } from "./terminal.ts";

export interface HistoryOptions extends RunOptions {
  kind?: string;
  json?: boolean;
}

type Action = (shell: Shell, history: History, entry: Entry, options: HistoryOptions) => number | Promise<number>;

const ACTIONS: Record<string, Action> = {
  show({ workspace }, _, entry, { json }) {
    if (json) return print(JSON.stringify(entry));
    if (entry.problem) warn(entry.problem);
    if (entry.kind !== "replace" || entry.problem) return print(textOf(entry));
    for (const it of entry.parts) printDiff(diffOf(nameOfUri(workspace, it.uri), `${it.before}\n`, `${it.text}\n`));
    return 0;
  },

  async apply({ workspace }, history, entry, { dryRun }) {
    const drafts = new Drafts(workspace);
    const changes = entry.parts.map((part) => {
      const path = pathOf(part.uri);
      const target =
        path && ["replace", "insert", "new_file"].includes(entry.kind)
          ? locate(workspace, part, drafts.documentOf(path))
          : undefined;
      if (!target)
        throw new Error(
          `Entry ${entry.id} has no place in the files as they are now. \`bonk-lsp history show ${entry.id}\` prints it.`,
        );
      return changeOf(workspace, entry.kind, part, target);
    });
    const problem = drafts.take(changes);
    if (problem) throw new Error(problem);
    if (!dryRun) await writeRecorded(workspace, history, { ...entry, run: undefined, checks: undefined }, drafts.swaps);
    printDiff(drafts.diff);
    return 0;
  },

  /** Goes on from the files as they are, or from the reply. */
  continue(shell, _, entry, options) {
    const input = masked(shell.workspace, HERE, options.input ?? "");
    if (!input && entry.kind === "display") throw new UserError("Say what should be different, with --input.");
    const [part] = entry.parts;
    const followUps = entry.kind === "display" && part ? [...part.followUps, { reply: part.text, input }] : undefined;
    const order = orderOf(
      shell,
      entry,
      followUps ? entry.input : [entry.input, input].filter(Boolean).join("\nThat is begun. Now: "),
    );
    return carryOut(shell, { ...order, followUps }, placesOf(entry, entry.wrote), options);
  },

  /** Goes back before the step, and takes it again. */
  async retry(shell, history, entry, options) {
    const order = orderOf(shell, entry, masked(shell.workspace, HERE, options.input) ?? entry.input);
    if (entry.wrote && options.dryRun)
      throw new UserError(`A retry first undoes step ${entry.id}, so it can't be a dry run.`);
    const places = placesOf(entry, false);
    if (entry.wrote) await undoFrom(shell.workspace, history, entry.id);
    return carryOut(shell, order, places, options);
  },

  delete(_, history, entry) {
    history.delete(entry.id);
    return 0;
  },
};

export async function history(
  name = "list",
  id: number | undefined,
  options: HistoryOptions,
  launch: LaunchOptions,
): Promise<number> {
  const shell = shellAt(launch);
  const store = new History(shell.workspace, shell.root);
  if (name === "clear") return print(`Deleted ${store.clear()} entries.`);
  const action = ACTIONS[name];
  if (action && id === undefined)
    throw new UserError(`Give the number of the entry to ${name}. \`bonk-lsp history\` lists them.`);
  if (action && id) return action(shell, store, store.get(id), options);
  const entries = store.list().filter((it) => [undefined, it.kind, it.command].includes(options.kind));
  if (options.json) return print(JSON.stringify(entries));
  if (entries.length === 0)
    warn(store.settings.enabled ? "There is nothing in this project's history." : "history.enabled is off.");
  return print(
    entries
      .toReversed()
      .map((it) => describeEntry(it, (uri) => nameOfUri(shell.workspace, uri)))
      .join("\n"),
  );
}

export async function undo(
  id: number | undefined,
  options: { to?: number; dryRun?: boolean },
  launch: LaunchOptions,
): Promise<number> {
  const { workspace, root } = shellAt(launch);
  const store = new History(workspace, root);
  if (id && options.to) throw new UserError("Give a step to undo, or --to and a step to go back to, and not both.");
  const first = options.to ? store.get(options.to).id + 1 : id ? store.get(id).id : lastRun(store);
  const diff = await undoFrom(workspace, store, first, options.dryRun);
  printDiff(diff);
  if (!diff) warn("The files are that way already.");
  return 0;
}

function print(text: string): number {
  if (text) process.stdout.write(printable(`${text}\n`));
  return 0;
}

function orderOf({ workspace }: Shell, entry: Entry, input: string): Parameters<typeof carryOut>[1] {
  if (["chat", "undo"].includes(entry.kind))
    throw new UserError(`Entry ${entry.id} is no command's, so it can't be run again.`);
  const path = pathOf(entry.parts[0]?.uri ?? "") ?? HERE;
  return { command: new Library(workspace).find(entry.command, path), input, attachments: entry.attachments };
}

/** The lines that the entry began with, or with `asLeft`, those that it wrote. */
function placesOf({ parts, kind }: Entry, asLeft: boolean | undefined): Place[] {
  return parts.flatMap(({ uri, line, lines, text }): Place[] => {
    const path = pathOf(uri);
    const count = asLeft && kind === "replace" ? countLines(text) : lines;
    return path ? [{ path, lines: lines && count ? [line + 1, line + count] : undefined }] : [];
  });
}

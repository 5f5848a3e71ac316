import { join } from "node:path";
import type { FileLines } from "../assist/checks/plan.ts";
import { Library } from "../assist/commands/library.ts";
import { masked } from "../assist/file-access.ts";
import { describeEntry, type Entry } from "../assist/history/entry.ts";
import { History } from "../assist/history/history.ts";
import { changeOf, locate, nameOfUri, textOf } from "../assist/history/parts.ts";
import { writeRecorded } from "../assist/history/recorded-write.ts";
import { planFrom, planLastRun, planRetry, type UndoPlan, undo as undoSteps } from "../assist/history/undo.ts";
import { diffOf } from "../assist/patch/change.ts";
import { PendingEdits } from "../assist/patch/pending-edits.ts";
import type { LaunchOptions } from "../config/configuration.ts";
import { UserError } from "../util/user-error.ts";
import { pathOf } from "../workspace/document.ts";
import { interruptedRuns } from "../workspace/interrupted-runs.ts";
import { projectRootOf } from "../workspace/roots.ts";
import { countLines } from "../workspace/text.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { cliServices, openProject } from "./assist.ts";
import { HERE } from "./project.ts";
import { type RunOptions, type RunRequest, runRequest } from "./run-request.ts";
import { printable, printDiff, warn } from "./terminal.ts";

export interface HistoryOptions extends RunOptions {
  kind?: string;
  json?: boolean;
}

interface OpenHistory {
  workspace: Workspace;
  history: History;
}

/** `bonk-lsp history ACTION ID`. */
export async function history(
  action = "list",
  id: number | undefined,
  options: HistoryOptions,
  launch: LaunchOptions,
): Promise<number> {
  if (id === undefined && !["list", "clear"].includes(action))
    throw new UserError(`Give the number of the entry to ${action}. \`bonk-lsp history\` lists them.`);
  if (id && (action === "continue" || action === "retry")) return runAgain(action, id, options, launch);
  const open = openHistory(launch);
  for (const message of interruptedRuns(open.workspace.configuration.state)) warn(message);
  if (action === "clear") print(`Deleted ${open.history.clear()} entries.`);
  else if (action === "list" || !id) list(open, options);
  else if (action === "show") show(open, open.history.get(id), options);
  else if (action === "apply") await apply(open, open.history.get(id), options);
  else open.history.delete(open.history.find(id).id);
  return 0;
}

/** `bonk-lsp undo`. */
export async function undo(
  id: number | undefined,
  { to, dryRun }: { to?: number; dryRun?: boolean },
  launch: LaunchOptions,
): Promise<number> {
  if (id && to) throw new UserError("Give a step to undo, or --to and a step to go back to, and not both.");
  const { workspace, history } = openHistory(launch);
  const choose = (): UndoPlan => {
    const named = id ?? to;
    if (!named) return lastRunIn({ workspace, history });
    const { store, entry } = history.find(named);
    return planFrom(store, to ? entry.id + 1 : entry.id);
  };
  const diff = await undoSteps(workspace, history, choose, dryRun);
  printDiff(diff);
  if (!diff) warn("The files are that way already.");
  for (const message of interruptedRuns(workspace.configuration.state)) warn(message);
  return 0;
}

/**
 * The last run to undo. A project's own runs come before those of the repositories inside it, but a plain folder's
 * don't.
 */
function lastRunIn({ workspace, history }: OpenHistory): UndoPlan {
  const own = projectRootOf(HERE) ? planLastRun(new History(workspace, history.root)) : undefined;
  const plan = own ?? planLastRun(history);
  if (!plan) throw new UserError("There is nothing to undo in this project.");
  return plan;
}

/** Reading and undoing send nothing, so a mistake in the settings or in an ignore file is only a warning. */
function openHistory(launch: LaunchOptions): OpenHistory {
  const { workspace, root } = openProject(launch);
  workspace.configuration.state.on("problem", warn);
  const history = new History(workspace, root, { nested: true });
  const files = new Set([join(root, "_"), ...history.stored().flatMap((it) => it.entry.files)]);
  const mistakes = workspace.settingsAt(join(root, "_")).problems.map((it) => it.message);
  for (const message of new Set([...mistakes, ...[...files].flatMap((it) => workspace.brokenRule(it) ?? [])]))
    warn(message);
  return { workspace, history };
}

function list({ workspace, history }: OpenHistory, { kind, json }: HistoryOptions): void {
  const entries = history.list().filter((it) => [undefined, it.kind, it.command].includes(kind));
  if (json) print(JSON.stringify(entries));
  else if (entries.length === 0)
    warn(history.settings.enabled ? "There is nothing in this project's history." : "history.enabled is off.");
  else for (const entry of entries.toReversed()) print(describeEntry(entry, (uri) => nameOfUri(workspace, uri)));
}

function show({ workspace }: OpenHistory, entry: Entry, { json }: HistoryOptions): void {
  if (entry.problem && !json) warn(entry.problem);
  if (json) print(JSON.stringify(entry));
  else if (entry.kind !== "replace" || entry.problem) print(textOf(entry));
  else for (const it of entry.parts) printDiff(diffOf(nameOfUri(workspace, it.uri), `${it.before}\n`, `${it.text}\n`));
}

async function apply({ workspace, history }: OpenHistory, entry: Entry, { dryRun }: HistoryOptions): Promise<void> {
  checkHasCommand(entry, "applied");
  const pending = new PendingEdits(workspace, warn);
  const changes = entry.parts.map((part) => {
    const path = pathOf(part.uri);
    const isEdit = path && ["replace", "insert", "new_file"].includes(entry.kind);
    const target = isEdit ? locate(workspace, part, pending.documentOf(path)) : undefined;
    if (!target)
      throw new Error(
        `Entry ${entry.id} has no place in the files as they are now. \`bonk-lsp history show ${entry.id}\` prints it.`,
      );
    return changeOf(workspace, entry.kind, part, target);
  });
  const problem = pending.accept(changes);
  if (problem) throw new Error(problem);
  const fields = { ...entry, run: undefined, checks: undefined };
  if (!dryRun) (await writeRecorded(workspace, history, fields, pending.unwritten)).finish();
  printDiff(pending.diff);
}

/**
 * Runs an entry's command again. `retry` undoes the step first. `continue` goes on from the current files, or the
 * reply.
 */
async function runAgain(
  action: "continue" | "retry",
  id: number,
  options: RunOptions,
  launch: LaunchOptions,
): Promise<number> {
  const services = cliServices(launch);
  const { workspace, root } = services;
  const history = new History(workspace, root, { nested: true });
  const entry = history.get(id);
  const request = requestOf(workspace, entry);
  const input = masked(workspace, HERE, options.input);
  if (action === "retry") {
    if (entry.wrote && options.dryRun)
      throw new UserError(`A retry first undoes step ${id}, so it can't be a dry run.`);
    const stored = history.find(id);
    if (entry.wrote) await undoSteps(workspace, history, () => planRetry(stored.store, stored.entry));
    return runRequest(services, { ...request, input: input ?? entry.input }, filesOf(entry, false), options);
  }
  const [part] = entry.parts;
  if (entry.kind !== "display") request.input = [entry.input, input].filter(Boolean).join("\nThat is begun. Now: ");
  else if (input && part) request.followUps = [...part.followUps, { reply: part.text, input }];
  else throw new UserError("Say what should be different, with --input.");
  return runRequest(services, request, filesOf(entry, entry.wrote), options);
}

function requestOf(workspace: Workspace, entry: Entry): RunRequest {
  const { id, kind, parts, input, attachments } = entry;
  if (kind === "chat") throw new UserError(`Entry ${id} is a chat reply, so it can't be run again.`);
  checkHasCommand(entry, "run again");
  const withSecret = [...(attachments?.exec ?? []), ...(attachments?.url ?? [])].find((it) => it.includes("__MASKED"));
  if (withSecret)
    throw new UserError(`Entry ${id} attached \`${withSecret}\`, whose secret is not stored. Use \`bonk-lsp run\`.`);
  const path = pathOf(parts[0]?.uri ?? "") ?? HERE;
  return { command: new Library(workspace).find(entry.command, path), input, attachments };
}

/** Throws for an entry with no command to repeat: an undo, or one whose text is withheld. */
function checkHasCommand({ id, parts, problem }: Entry, verb: string): void {
  if (parts.length === 0) throw new UserError(`Entry ${id} can't be ${verb}. ${problem ?? "It is an undo."}`);
}

/** The lines that the entry's command was given, or with `asWritten`, those that it wrote. */
function filesOf({ parts, kind }: Entry, asWritten: boolean | undefined): FileLines[] {
  return parts.flatMap(({ uri, line, lines, text }): FileLines[] => {
    const path = pathOf(uri);
    const count = asWritten && kind === "replace" ? countLines(text) : lines;
    return path ? [{ path, lines: lines && count ? [line + 1, line + count] : undefined }] : [];
  });
}

function print(text: string): void {
  if (text) process.stdout.write(printable(`${text}\n`));
}

import { describeTiming } from "../assist/chat-client.ts";
import { FixLoop } from "../assist/checks/loop.ts";
import type { FileLines, Plan } from "../assist/checks/plan.ts";
import { attach } from "../assist/commands/attachments.ts";
import type { Command } from "../assist/commands/command-file.ts";
import { type FollowUp, run as runTask } from "../assist/commands/runner.ts";
import { selectionOf, spanOfLines, type Target, wholeOf } from "../assist/commands/target.ts";
import { placeholdersIn } from "../assist/commands/template.ts";
import type { Entry, NewEntry } from "../assist/history/entry.ts";
import { History } from "../assist/history/history.ts";
import { entryOf, textOf } from "../assist/history/parts.ts";
import { filterPiped } from "../assist/output/piped-target.ts";
import { PendingEdits } from "../assist/patch/pending-edits.ts";
import { UserError } from "../util/user-error.ts";
import { Document } from "../workspace/document.ts";
import { type CliServices, terminalProgress } from "./assist.ts";
import { printable, printDiff, standardInput, warn } from "./terminal.ts";

export interface RunOptions {
  input?: string;
  dryRun?: boolean;
  language?: string;
  check?: string[];
  /** False for `--no-checks`. */
  checks?: boolean;
  tries?: number;
  with?: string[];
  withOutline?: string[];
  withText?: string[];
  withOutput?: string[];
  withUrl?: string[];
  copy?: boolean;
  allowDeletion?: boolean;
}

/** What the user asked for, apart from the files. */
export interface RunRequest extends Pick<Plan, "command" | "input" | "attachments" | "fixesChecks"> {
  followUps?: FollowUp[];
}

/** A template with one of these variables needs text to work on. */
const TEXT_VARIABLES = ["selection", "buffer", "line", "before", "after", "request"];

/** Runs a command on files or standard input, prints the outcome, and resolves to the exit code. */
export async function runRequest(
  services: CliServices,
  request: RunRequest,
  files: FileLines[],
  options: RunOptions,
): Promise<number> {
  const { command } = request;
  // The command line has no language server, so a command that needs diagnostics gets them from the checks.
  const fixesChecks =
    request.fixesChecks ||
    (files.length > 0 && placeholdersIn(command.template).some((it) => it.name === "diagnostics" && !it.isOptional));
  if (!fixesChecks && (files.length === 0 || ["display", "append"].includes(command.action)))
    return print(services, request, files, options);
  const checks = options.checks === false ? [] : options.check;
  const plan: Plan = {
    ...request,
    fixesChecks,
    root: services.root,
    files,
    mode: options.dryRun ? "dry" : "write",
    checks,
    tries: options.tries,
    allowDeletion: options.allowDeletion,
    modelReference: services.modelReference,
  };
  const loop = new FixLoop(services, plan, terminalProgress(false));
  const hint = (): void => warn("The files hold the last try. `bonk-lsp undo` puts them back as they were.");
  const { pending, problem, output, entry, isDeletion } = await loop.run().catch((error: unknown) => {
    if (loop.hasWritten) hint();
    throw error;
  });
  printDiff(pending.diff);
  if (!entry) warn("All checks pass, so there is nothing to fix.");
  if (!problem) return 0;
  warn(printable([output, problem].filter(Boolean).join("\n")));
  if (loop.hasWritten) hint();
  else warn("No file was changed.");
  if (entry?.problem) explainRefusal(entry, isDeletion);
  return 1;
}

/** Says where a refused reply is, and what to do next. With history off the reply is printed, so that it is not lost. */
function explainRefusal(entry: NewEntry | Entry, isDeletion = false): void {
  if ("id" in entry) warn(`\`bonk-lsp history show ${entry.id}\` has the reply.`);
  else warn(printable(`The reply was:\n${textOf({ parts: entry.parts ?? [] })}`));
  warn(
    isDeletion
      ? "If you meant that deletion, run it again with --allow-deletion."
      : "Run it again, on fewer lines (FILE:FROM-TO) or with a clearer instruction.",
  );
}

/** Prints the reply and writes no file: for a command that only displays, and for any command on standard input. */
async function print(
  services: CliServices,
  { command, input, attachments = {}, followUps }: RunRequest,
  files: FileLines[],
  options: RunOptions,
): Promise<number> {
  const { workspace, root, modelReference } = services;
  const streams = ["display", "append"].includes(command.action) && !command.json && !command.extract;
  const progress = terminalProgress(streams);
  const targets = files.map(({ path, lines }): Target => {
    const document = new PendingEdits(workspace, warn).documentOf(path);
    return lines ? selectionOf(document, spanOfLines(document, lines, workspace.nameOf(path))) : wholeOf(document);
  });
  if (targets.length === 0) {
    const target = await standardInputTarget(command, input, options.language);
    targets.push(await filterPiped(services, { command, modelReference, target }, progress));
  }
  const context = await attach(workspace, root, attachments, progress.signal, progress.onNote);
  for (const target of targets) {
    if (targets.length > 1) process.stdout.write(`==> ${workspace.nameOf(target.document.name)} <==\n`);
    const task = {
      command,
      target,
      given: { input },
      modelReference,
      context,
      followUps,
      allowDeletion: options.allowDeletion,
    };
    const outcome = await runTask(services, task, progress).finally(progress.endLine);
    const fields = { ...entryOf(workspace, [[task, outcome]]), attachments };
    const entry = await new History(workspace, root).add(fields);
    if (outcome.problem) {
      warn(outcome.problem);
      if (!streams) explainRefusal(entry ?? fields, Boolean(outcome.deletion));
      return 1;
    }
    if (!streams)
      process.stdout.write(printable(`${(outcome.change?.text ?? outcome.text).replace(/^\n|\n$/g, "")}\n`));
    if (command.action === "append" && outcome.timing) warn(describeTiming(outcome.timing));
  }
  return 0;
}

async function standardInputTarget({ name, template }: Command, input: string, language = ""): Promise<Target> {
  const needsText = placeholdersIn(template).some(
    (it) => TEXT_VARIABLES.includes(it.name) && !it.isOptional && !(input && it.name === "request"),
  );
  const text = needsText && !process.stdin.isTTY ? await standardInput() : "";
  if (needsText && !text.trim())
    throw new UserError(`"${name}" needs something to work on. Name a file, or pipe text in.`);
  const document = new Document("untitled:stdin", language, text);
  return selectionOf(document, wholeOf(document));
}

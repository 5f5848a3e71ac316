import { join, resolve } from "node:path";
import { describeTiming } from "../assist/chat-client.ts";
import { FixLoop } from "../assist/checks/loop.ts";
import type { FileLines, Plan } from "../assist/checks/plan.ts";
import { attach } from "../assist/commands/attachments.ts";
import type { Command } from "../assist/commands/command-file.ts";
import { Library } from "../assist/commands/library.ts";
import { type FollowUp, run as runTask } from "../assist/commands/runner.ts";
import { selectionOf, spanOfLines, type Target, wholeOf } from "../assist/commands/target.ts";
import { placeholdersIn } from "../assist/commands/template.ts";
import { masked } from "../assist/file-access.ts";
import type { Attachments } from "../assist/history/entry.ts";
import { History } from "../assist/history/history.ts";
import { entryOf } from "../assist/history/parts.ts";
import { filterPiped } from "../assist/output/piped-target.ts";
import { PendingEdits } from "../assist/patch/pending-edits.ts";
import type { LaunchOptions } from "../config/configuration.ts";
import { UserError } from "../util/user-error.ts";
import { Document } from "../workspace/document.ts";
import { languageOf } from "../workspace/languages/index.ts";
import { type CliServices, cliServices, terminalProgress } from "./assist.ts";
import { HERE } from "./core.ts";
import { placesOf } from "./places.ts";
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
}

/** What the user asked for, apart from the files. */
export interface RunRequest extends Pick<Plan, "command" | "input" | "attachments" | "fixesChecks"> {
  followUps?: FollowUp[];
}

/** A template with one of these variables needs text to work on. */
const TEXT_VARIABLES = ["selection", "buffer", "line", "before", "after", "request"];

export async function run(
  name: string | undefined,
  words: string[],
  options: RunOptions,
  launch: LaunchOptions,
): Promise<number> {
  const services = cliServices(launch, words[0]);
  const library = new Library(services.workspace);
  if (!name) return list(library);
  if (options.copy) {
    process.stdout.write(`${library.copyOut(name)}\n`);
    return 0;
  }
  const files = words.join() === "-" ? [] : await placesOf(words, services.workspace);
  const path = files[0]?.path ?? HERE;
  const command = library.find(name, path, files[0] ? languageOf(path).id : options.language);
  for (const [, problem] of library.at(path).problems) warn(problem);
  return runRequest(services, requestOf(services, command, options), files, options);
}

export async function fix(words: string[], options: RunOptions, launch: LaunchOptions): Promise<number> {
  const services = cliServices(launch, words[0]);
  const command = new Library(services.workspace).find("fix", HERE);
  return runRequest(
    services,
    { ...requestOf(services, command, options), fixesChecks: true },
    await placesOf(words, services.workspace),
    options,
  );
}

function requestOf({ workspace, root }: CliServices, command: Command, options: RunOptions): RunRequest {
  const mask = (text: string): string => masked(workspace, join(root, "input"), text);
  const [file, outline] = [options.with, options.withOutline].map((paths) => paths?.map((it) => resolve(it)));
  const attachments: Attachments = {
    file,
    outline,
    text: options.withText?.map(mask),
    exec: options.withOutput,
    url: options.withUrl,
  };
  return { command, input: mask(options.input ?? ""), attachments };
}

function list(library: Library): number {
  const { commands, problems } = library.at(HERE);
  for (const { name, action, title = "" } of commands.values())
    process.stdout.write(printable(`${name.padEnd(12)}${action.padEnd(10)}${title}\n`));
  for (const [, problem] of problems) warn(problem);
  return 0;
}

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
    modelReference: services.modelReference,
  };
  const loop = new FixLoop(services, plan, terminalProgress(false));
  const hint = (): void => warn("The files hold the last try. `bonk-lsp undo` puts them back as they were.");
  const { pending, problem, output, entry } = await loop.run().catch((error: unknown) => {
    if (loop.hasWritten) hint();
    throw error;
  });
  printDiff(pending.diff);
  if (!entry) warn("All checks pass, so there is nothing to fix.");
  if (!problem) return 0;
  warn(printable([output, problem].filter(Boolean).join("\n")));
  if (loop.hasWritten) hint();
  else if (entry && "id" in entry) warn(`No file was changed. \`bonk-lsp history show ${entry.id}\` has the reply.`);
  return 1;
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
    const task = { command, target, given: { input }, modelReference, context, followUps };
    const outcome = await runTask(services, task, progress).finally(progress.endLine);
    await new History(workspace, root).add({ ...entryOf(workspace, [[task, outcome]]), attachments });
    if (outcome.problem) throw new Error(outcome.problem);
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

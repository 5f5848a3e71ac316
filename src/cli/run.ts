import { join, resolve } from "node:path";
import { describeTiming } from "../assist/chat-client.ts";
import { FixLoop } from "../assist/checks/loop.ts";
import type { Place, Plan } from "../assist/checks/plan.ts";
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
import { Drafts } from "../assist/patch/drafts.ts";
import type { LaunchOptions } from "../config/configuration.ts";
import { UserError } from "../util/user-error.ts";
import { Document } from "../workspace/document.ts";
import { languageOf } from "../workspace/languages/index.ts";
import { type Shell, shellAt, watching } from "./assist.ts";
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

/** What a run is, apart from its files. */
export interface Order extends Pick<Plan, "command" | "input" | "attachments" | "mends"> {
  followUps?: FollowUp[];
}

const OF_THE_TEXT = ["selection", "buffer", "line", "before", "after", "request"];

export async function run(
  name: string | undefined,
  words: string[],
  options: RunOptions,
  launch: LaunchOptions,
): Promise<number> {
  const shell = shellAt(launch, words[0]);
  const library = new Library(shell.workspace);
  if (!name) return list(library);
  if (options.copy) {
    process.stdout.write(`${library.copyOut(name)}\n`);
    return 0;
  }
  const places = words.join() === "-" ? [] : await placesOf(words, shell.workspace);
  const path = places[0]?.path ?? HERE;
  const command = library.find(name, path, places[0] ? languageOf(path).id : options.language);
  for (const [, problem] of library.at(path).problems) warn(problem);
  return carryOut(shell, orderOf(shell, command, options), places, options);
}

export async function fix(words: string[], options: RunOptions, launch: LaunchOptions): Promise<number> {
  const shell = shellAt(launch, words[0]);
  const command = new Library(shell.workspace).find("fix", HERE);
  return carryOut(
    shell,
    { ...orderOf(shell, command, options), mends: true },
    await placesOf(words, shell.workspace),
    options,
  );
}

function orderOf({ workspace, root }: Shell, command: Command, options: RunOptions): Order {
  const plain = (text: string): string => masked(workspace, join(root, "input"), text);
  const [file, outline] = [options.with, options.withOutline].map((paths) => paths?.map((it) => resolve(it)));
  const attachments: Attachments = {
    file,
    outline,
    text: options.withText?.map(plain),
    exec: options.withOutput,
    url: options.withUrl,
  };
  return { command, input: plain(options.input ?? ""), attachments };
}

function list(library: Library): number {
  const { commands, problems } = library.at(HERE);
  for (const { name, action, title = "" } of commands.values())
    process.stdout.write(printable(`${name.padEnd(12)}${action.padEnd(10)}${title}\n`));
  for (const [, problem] of problems) warn(problem);
  return 0;
}

export async function carryOut(shell: Shell, order: Order, places: Place[], options: RunOptions): Promise<number> {
  const { command } = order;
  // A shell has no diagnostics but what the checks say.
  const mends =
    order.mends ||
    (places.length > 0 && placeholdersIn(command.template).some((it) => it.name === "diagnostics" && !it.isOptional));
  if (!mends && (places.length === 0 || ["display", "append"].includes(command.action)))
    return print(shell, order, places, options);
  const checks = options.checks === false ? [] : options.check;
  const plan: Plan = {
    ...order,
    mends,
    root: shell.root,
    places,
    mode: options.dryRun ? "dry" : "write",
    checks,
    tries: options.tries,
    modelReference: shell.modelReference,
  };
  const loop = new FixLoop(shell, plan, watching(false));
  const hint = (): void => warn("The files hold the last try. `bonk-lsp undo` puts them back as they were.");
  const { drafts, problem, output, entry } = await loop.run().catch((error: unknown) => {
    if (loop.hasWritten) hint();
    throw error;
  });
  printDiff(drafts.diff);
  if (!entry) warn("All checks pass, so there is nothing to fix.");
  if (!problem) return 0;
  warn(printable([output, problem].filter(Boolean).join("\n")));
  if (loop.hasWritten) hint();
  else if (entry && "id" in entry) warn(`No file was changed. \`bonk-lsp history show ${entry.id}\` has the reply.`);
  return 1;
}

/** For a command that only displays, and for any on standard input, where it is a filter. */
async function print(
  shell: Shell,
  { command, input, attachments = {}, followUps }: Order,
  places: Place[],
  options: RunOptions,
): Promise<number> {
  const { workspace, root, modelReference } = shell;
  const streams = ["display", "append"].includes(command.action) && !command.json && !command.extract;
  const watch = watching(streams);
  const targets = places.map(({ path, lines }): Target => {
    const document = new Drafts(workspace).documentOf(path);
    return lines ? selectionOf(document, spanOfLines(document, lines, workspace.nameOf(path))) : wholeOf(document);
  });
  if (targets.length === 0) targets.push(await pipedFor(command, input, options.language));
  const context = await attach(workspace, root, attachments, watch.signal);
  for (const target of targets) {
    if (targets.length > 1) process.stdout.write(`==> ${workspace.nameOf(target.document.name)} <==\n`);
    const task = { command, target, given: { input }, modelReference, context, followUps };
    const outcome = await runTask(shell, task, watch).finally(watch.endLine);
    await new History(workspace, root).add({ ...entryOf(workspace, [[task, outcome]]), attachments });
    if (outcome.problem) throw new Error(outcome.problem);
    if (!streams)
      process.stdout.write(printable(`${(outcome.change?.text ?? outcome.text).replace(/^\n|\n$/g, "")}\n`));
    if (command.action === "append" && outcome.timing) warn(describeTiming(outcome.timing));
  }
  return 0;
}

async function pipedFor({ name, template }: Command, input: string, language = ""): Promise<Target> {
  const needs = placeholdersIn(template).some(
    (it) => OF_THE_TEXT.includes(it.name) && !it.isOptional && !(input && it.name === "request"),
  );
  const text = needs && !process.stdin.isTTY ? await standardInput() : "";
  if (needs && !text.trim()) throw new UserError(`"${name}" needs something to work on. Name a file, or pipe text in.`);
  const document = new Document("untitled:stdin", language, text);
  return selectionOf(document, wholeOf(document));
}

import { join, resolve } from "node:path";
import type { Command } from "../assist/commands/command-file.ts";
import { Library } from "../assist/commands/library.ts";
import { masked } from "../assist/file-access.ts";
import type { Attachments } from "../assist/history/entry.ts";
import type { LaunchOptions } from "../config/configuration.ts";
import { languageOf } from "../workspace/languages/index.ts";
import { type CliServices, cliServices } from "./assist.ts";
import { placesOf } from "./places.ts";
import { HERE } from "./project.ts";
import { type RunOptions, type RunRequest, runRequest } from "./run-request.ts";
import { printable, warn } from "./terminal.ts";

/** `bonk-lsp run`. */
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

/** `bonk-lsp fix`. */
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

import { join, resolve } from "node:path";
import { createApp } from "../app.ts";
import type { Progress, Services } from "../assist/services.ts";
import type { LaunchOptions } from "../config/configuration.ts";
import type { ModelReference } from "../config/schema.ts";
import { interruptedRuns } from "../workspace/interrupted-runs.ts";
import { projectRootOf } from "../workspace/roots.ts";
import { checkSettings, HERE, rootFor, workspaceAt } from "./project.ts";
import { printable, warn } from "./terminal.ts";

// What the assistant's subcommands share.

export interface CliServices extends Services {
  root: string;
  /** What `--provider` and `--model` name. */
  modelReference: ModelReference;
}

/** The project of the current folder. With no project there, it is that of `file`. */
export function openProject(launch: LaunchOptions, file?: string): Pick<CliServices, "workspace" | "root"> {
  const root = projectRootOf(HERE) ?? rootFor(file ? resolve(file) : HERE);
  return { root, workspace: workspaceAt(root, { ...launch, flags: undefined }) };
}

/** The services for a subcommand that may call a model. It throws if the settings have an error. */
export function cliServices(launch: LaunchOptions, file?: string): CliServices {
  const { workspace, root } = openProject(launch, file);
  for (const message of interruptedRuns(workspace.configuration.state)) warn(message);
  checkSettings(workspace, join(root, "_"));
  const { registry, index, reporter } = createApp(workspace, launch);
  reporter.on("notice", ({ message }) => warn(message));
  return { workspace, registry, index, root, modelReference: launch.flags?.completion ?? {} };
}

/** Prints notes to standard error and, with `streams`, the reply to standard output as it arrives. */
export function terminalProgress(
  streams: boolean,
  signal = new AbortController().signal,
): Progress & { endLine(): void } {
  let isMidLine = false;
  const endLine = (): void => {
    if (isMidLine) process.stdout.write("\n");
    isMidLine = false;
  };
  const onText = (text: string): void => {
    if (!streams) return;
    process.stdout.write(printable(text));
    isMidLine = !text.endsWith("\n");
  };
  const onNote = (note: string): void => {
    if (process.stdout.isTTY) endLine();
    warn(printable(note));
  };
  return { signal, onText, onNote, endLine };
}

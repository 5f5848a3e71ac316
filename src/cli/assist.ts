import { join, resolve } from "node:path";
import type { Progress, Services } from "../assist/services.ts";
import type { LaunchOptions } from "../config/configuration.ts";
import type { ModelReference } from "../config/schema.ts";
import { projectRootOf } from "../workspace/workspace.ts";
import { checkSettings, completerFor, HERE, rootFor, workspaceAt } from "./core.ts";
import { printable, warn } from "./terminal.ts";

// What the assistant's subcommands share.

export interface Shell extends Services {
  root: string;
  /** What `--provider` and `--model` name. */
  modelReference: ModelReference;
}

/** The workspace is the project of the current folder. With no project there, it is that of the file named first. */
export function shellAt(launch: LaunchOptions, file?: string): Shell {
  const root = projectRootOf(HERE) ?? rootFor(file ? resolve(file) : HERE);
  const workspace = workspaceAt(root, { ...launch, flags: undefined });
  checkSettings(workspace, join(root, "_"));
  const { registry, index, reporter } = completerFor(workspace, launch);
  reporter.on("notice", ({ message }) => warn(message));
  return { workspace, registry, index, root, modelReference: launch.flags?.completion ?? {} };
}

/** Replies go to standard output as they come, if `streams`, and notes to standard error. */
export function watching(streams: boolean, signal = new AbortController().signal): Progress & { endLine(): void } {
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

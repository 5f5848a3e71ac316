import { dirname, join } from "node:path";
import { Configuration, type LaunchOptions } from "../config/configuration.ts";
import { isInside } from "../util/paths.ts";
import { UserError } from "../util/user-error.ts";
import { projectRootOf } from "../workspace/roots.ts";
import { Workspace } from "../workspace/workspace.ts";
import { warn } from "./terminal.ts";

/** A made-up file in the current folder, for looking up settings, which are found by file. */
export const HERE = join(process.cwd(), "untitled");

/** The project that `path` belongs to; failing that, the current folder if it holds `path`, or else the file's own. */
export function rootFor(path: string): string {
  return projectRootOf(path) ?? (isInside(process.cwd(), path) ? process.cwd() : dirname(path));
}

export function workspaceAt(root: string, launch: LaunchOptions): Workspace {
  const workspace = new Workspace(new Configuration(launch));
  workspace.roots = [root];
  return workspace;
}

/** Throws on a wrong setting, because a script should not run on without it. A setting that lacks trust only warns. */
export function checkSettings(workspace: Workspace, path: string): void {
  const { problems } = workspace.settingsAt(path);
  for (const { message } of problems.filter((it) => it.needsTrust)) warn(message);
  const wrong = problems.filter((it) => !it.needsTrust);
  if (wrong.length > 0) throw new UserError(wrong.map((it) => it.message).join("\n"));
}

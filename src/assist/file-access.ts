import { join } from "node:path";
import { within } from "../util/async.ts";
import { readText, statOf } from "../util/text-file.ts";
import { UserError } from "../util/user-error.ts";
import { Document, uriOf } from "../workspace/document.ts";
import type { Workspace } from "../workspace/workspace.ts";
import type { ChatClient } from "./chat-client.ts";
import type { Services } from "./services.ts";

// How commands and chat put a file through the privacy filter.

const INDEX_WAIT_MS = 3000;

/** Why nothing of the file that the user is working on, or has named, may go to this model. */
export function whyWithheld(workspace: Workspace, path: string, client?: ChatClient): string | undefined {
  const exclusion = workspace.exclusion(path);
  if (exclusion) return `${workspace.nameOf(path)} is ignored: ${exclusion}.`;
  if (!client?.leavesMachine || !workspace.isLocalOnly(path)) return undefined;
  return `privacy.local_only keeps ${workspace.nameOf(path)} from ${client.provider}. Name a local provider.`;
}

export function checkSendable(workspace: Workspace, path: string, client?: ChatClient): void {
  const reason = whyWithheld(workspace, path, client);
  if (reason) throw new UserError(reason);
}

/** As `checkSendable`, for a file that is only context, and so must also be in the workspace and not git-ignored. */
export function checkContext(workspace: Workspace, path: string, client: ChatClient): void {
  checkSendable(workspace, path, client);
  if (!workspace.allows(path))
    throw new UserError(`${workspace.nameOf(path)} is outside the workspace, or git ignores it.`);
}

/** A file as context, with its secrets masked. `anywhere` is for a path that the user gave, which may be outside. */
export function readFor(client: ChatClient, workspace: Workspace, path: string, anywhere = false): string {
  const isOutside = anywhere && !workspace.rootOf(path);
  (isOutside ? checkSendable : checkContext)(workspace, path, client);
  const text = isOutside ? masked(workspace, path, readText(path)) : workspace.read(path);
  if (text !== undefined) return text;
  const name = workspace.nameOf(path);
  throw new UserError(
    statOf(path)?.isFile() ? `${name} is binary, minified or over 1 MB.` : `There is no file ${name}.`,
  );
}

/** Text that is no open buffer, masked as a file at `path` would be. */
export function masked<T extends string | undefined>(workspace: Workspace, path: string, text: T): T {
  return (text && workspace.excerpt(new Document(uriOf(path), "", ""), 0, text.length, text)) as T;
}

export function rootAt(workspace: Workspace, path: string | undefined): string {
  return workspace.rootOf(path) ?? workspace.roots[0] ?? process.cwd();
}

/** The indexed files, nearest to `path` first. Each must still pass the filter when it is used. */
export async function projectFiles({ workspace, index }: Services, path: string | undefined): Promise<string[]> {
  const near = path && workspace.rootOf(path) ? path : join(rootAt(workspace, path), "untitled");
  index.visit(workspace.documents.at(near) ?? new Document(uriOf(near), "", ""));
  await within(index.settled(), INDEX_WAIT_MS);
  return [...index.around(near)].flatMap((it) => it.files);
}

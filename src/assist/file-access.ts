import { join } from "node:path";
import { within } from "../util/async.ts";
import { isInside, realPath } from "../util/paths.ts";
import { readDecoded, readText, statOf } from "../util/text-file.ts";
import { UserError } from "../util/user-error.ts";
import { Document, uriOf } from "../workspace/document.ts";
import type { Workspace } from "../workspace/workspace.ts";
import type { ChatClient } from "./chat-client.ts";
import type { Progress, Services } from "./services.ts";

// How commands and chat put a file through the privacy filter.

const INDEX_WAIT_MS = 3000;

/** What the filter needs to know of the model that a text is for. */
export type Recipient = Pick<ChatClient, "provider" | "leavesMachine">;

/** Why a file may not be sent to this model, even if the user is editing it or has named it. */
export function whyWithheld(workspace: Workspace, path: string, client?: Recipient): string | undefined {
  const exclusion = workspace.exclusion(path);
  if (exclusion) return `${workspace.nameOf(path)} is ignored: ${exclusion}.`;
  if (!client?.leavesMachine || !workspace.isLocalOnly(path)) return undefined;
  return `privacy.local_only keeps ${workspace.nameOf(path)} from ${client.provider}. Name a local provider.`;
}

export function checkSendable(workspace: Workspace, path: string, client?: ChatClient): void {
  const reason = whyWithheld(workspace, path, client);
  if (reason) throw new UserError(reason);
}

/** As `checkSendable`, for a file that is only context, and so must also be below `root` and not git-ignored. */
export function checkContext(workspace: Workspace, path: string, root: string | undefined, client: ChatClient): void {
  checkSendable(workspace, path, client);
  const isBelowRoot = !root || isInside(realPath(root), realPath(path));
  if (!isBelowRoot || !workspace.allows(path, "context", root))
    throw new UserError(`${workspace.nameOf(path)} is outside the workspace, or git ignores it.`);
}

/** A file as context, with its secrets masked. With no `root`, the user gave the path, and it may be anywhere. */
export function readFor(
  client: ChatClient,
  workspace: Workspace,
  path: string,
  { root }: { root?: string } = {},
): string {
  const isOutside = !root && !workspace.rootOf(path);
  if (isOutside) checkSendable(workspace, path, client);
  else checkContext(workspace, path, root, client);
  const text = isOutside ? masked(workspace, path, readText(path)) : workspace.read(path, "context", root);
  if (text !== undefined) return text;
  const name = workspace.nameOf(path);
  throw new UserError(
    statOf(path)?.isFile() ? `${name} is binary, minified or over 1 MB.` : `There is no file ${name}.`,
  );
}

/** Tells the user if a file that they attach may have been read in the wrong encoding. */
export function noteUnclearEncoding(workspace: Workspace, path: string, onNote: Progress["onNote"]): void {
  const doubt = !workspace.documents.at(path) && readDecoded(path)?.doubt;
  if (doubt) onNote?.(`${workspace.nameOf(path)} ${doubt}`);
}

/** Masks the secrets in any text, by the language and the settings of a file at `path`. */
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

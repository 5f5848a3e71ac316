import { dirname } from "node:path";
import type { Document } from "../../workspace/document.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { masked, type Recipient, rootAt } from "../file-access.ts";
import { OutputFilter } from "./output-filter.ts";

/** The messages of a document's diagnostics, without what they quote of excluded files, and with secrets masked. */
export function filterDiagnostics(
  workspace: Workspace,
  { path, name }: Document,
  messages: string[],
  recipient: Recipient,
): Promise<string[]> {
  const folder = path ? dirname(path) : rootAt(workspace, undefined);
  const filter = new OutputFilter(workspace, { ...recipient, roomForExtras: Number.POSITIVE_INFINITY }, folder);
  return Promise.all(messages.map(async (it) => masked(workspace, name, await filter.apply(it))));
}

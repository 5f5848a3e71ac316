import { decode } from "../../util/text-file.ts";
import { UserError } from "../../util/user-error.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Entry, Fresh } from "../history/entry.ts";
import type { History } from "../history/history.ts";
import { diffOf } from "./change.ts";
import { applyFileEdits, bytesAt, checkFileEdits, type FileEdit, isSame } from "./patch.ts";

/** Writes files, once their earlier bytes are safe in history. A kill at any point can then be undone. */
export async function writeRecorded(
  workspace: Workspace,
  history: History,
  fresh: Fresh,
  swaps: FileEdit[],
): Promise<Entry> {
  const files = [...new Set([...(fresh.files ?? []), ...swaps.map((it) => it.path)])];
  const entry = await history.add({ ...fresh, files }, swaps);
  if (!entry)
    throw new Error(
      `No backup can be written to ${workspace.configuration.state.folder}, so no file was touched. Free some space there.`,
    );
  try {
    applyFileEdits(workspace, swaps);
    return entry;
  } catch (error) {
    await (history.settings.enabled ? history.dropSwaps(entry.id) : history.delete(entry.id));
    throw new Error(
      `${(error as Error).message}${history.settings.enabled && fresh.parts ? ` The result is kept, as entry ${entry.id}.` : ""}`,
    );
  }
}

/** The first step of the latest run that has not been undone. */
export function lastRun(history: History): number {
  let undoneFrom = Number.POSITIVE_INFINITY;
  for (const { id, kind, wrote, run, undid } of history.list()) {
    if (id >= undoneFrom) continue;
    if (undid) undoneFrom = undid;
    else if (wrote && kind !== "undo") return run ?? id;
  }
  throw new UserError("There is nothing to undo in this project.");
}

/** Puts the files back as they were before step `id`, as a step of its own. Resolves to the diff. */
export async function undo(workspace: Workspace, history: History, id: number, isDryRun = false): Promise<string> {
  const steps = history
    .list()
    .filter((it) => it.id >= id && it.wrote)
    .reverse();
  const byFile = new Map<string, FileEdit[]>();
  for (const step of steps) {
    const swaps = history.swapsOf(step.id);
    if (swaps.length === 0) throw new Error(`The backup of step ${step.id} is missing, so no file was touched.`);
    for (const swap of swaps) byFile.set(swap.path, [...(byFile.get(swap.path) ?? []), swap]);
  }
  const back = [...byFile].flatMap(([path, swaps]) => wayBack(workspace, path, swaps));
  const textOf = (bytes: Buffer | undefined): string | undefined => bytes && decode(bytes);
  const diff = back.map((it) => diffOf(workspace.nameOf(it.path), textOf(it.before), textOf(it.after))).join("");
  checkFileEdits(workspace, back);
  if (isDryRun) return diff;
  const fresh = { kind: "undo", command: `undo ${id}` } as const;
  const entry = back.length > 0 ? await writeRecorded(workspace, history, fresh, back) : await history.add(fresh);
  if (entry) await history.amend(entry.id, { undid: id });
  if (!history.settings.enabled) for (const it of [...steps, ...(entry ? [entry] : [])]) history.delete(it.id);
  return diff;
}

/** Walks a file's steps backwards. Each must find it as it left it, or as it found it, if a kill came first. */
function wayBack(workspace: Workspace, path: string, swaps: FileEdit[]): FileEdit[] {
  const [now, wanted] = [bytesAt(path), swaps[0]?.before];
  if (isSame(now, wanted) || isSame(wanted, swaps.at(-1)?.after)) return [];
  let state = now;
  for (const { before, after } of swaps.toReversed()) {
    if (!isSame(state, after) && !isSame(state, before))
      throw new Error(
        `${workspace.nameOf(path)} has been changed since, and undoing would lose that. No file was touched.`,
      );
    state = before;
  }
  return [{ path, before: now, after: wanted }];
}

import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { digest } from "../../util/files.ts";
import { LOCK_RETRY_MS, tryLock } from "../../util/lock.ts";
import { messageOf } from "../../util/log.ts";
import { realPath } from "../../util/paths.ts";
import { markRunning } from "../../workspace/interrupted-runs.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { type FileEdit, isApplicable, whyUnwritable } from "../patch/patch.ts";
import { writeFiles } from "../patch/write-files.ts";
import type { Entry, NewEntry } from "./entry.ts";
import type { History } from "./history.ts";

export interface WrittenStep {
  entry: Entry;
  /** Call this once the run has ended, or has replaced the change. If the process ends first, the next start reports the change. */
  finish(): void;
}

/**
 * Runs `write` while no other bonk process writes to a project. There is one lock for all projects, because two runs
 * can reach one file from different roots. It is held for a write, and never while a model or a check runs.
 */
export async function withWriteLock<T>(workspace: Workspace, write: () => T | Promise<T>): Promise<T> {
  for (; ; await sleep(LOCK_RETRY_MS)) {
    const release = lockOrThrow(workspace);
    if (!release) continue;
    try {
      return await write();
    } finally {
      release();
    }
  }
}

function lockOrThrow(workspace: Workspace): (() => void) | undefined {
  try {
    return tryLock(join(workspace.configuration.state.folder, "write.lock"));
  } catch {
    throw noBackupError(workspace);
  }
}

export function noBackupError({ configuration: { state } }: Workspace): Error {
  return new Error(
    `No backup can be written to ${state.folder}, so no file was touched. Free some space there, or check its permissions.`,
  );
}

/** Writes a reply's edits once the earlier bytes are safe in history, so that a kill at any point can be undone. */
export function writeRecorded(
  workspace: Workspace,
  history: History,
  fields: NewEntry,
  edits: FileEdit[],
): Promise<WrittenStep> {
  const files = [...new Set([...(fields.files ?? []), ...edits.map((it) => it.path)])];
  const refusal = (cause: string, kept: Entry | undefined): Error =>
    new Error(kept ? `${cause} The result is kept, as entry ${kept.id}.` : cause);
  return withWriteLock(workspace, async () => {
    history.store.removeLeftovers();
    const obstacle = edits.map((it) => obstacleTo(workspace, it)).find(Boolean);
    if (obstacle) throw refusal(`${obstacle} No file was touched.`, await history.add({ ...fields, files }));
    const entry = await history.add({ ...fields, files }, edits);
    if (!entry) throw noBackupError(workspace);
    try {
      return { entry, finish: writeMarked(workspace, history.root, history.store.backupPath(entry.id), edits) };
    } catch (error) {
      // If even putting the files back failed, the backup is still needed.
      if (edits.every(isApplicable)) history.discardBackup(entry.id);
      throw refusal(messageOf(error), history.store.read(entry.id));
    }
  });
}

/**
 * Writes the files after leaving a marker file, by which the next start detects a killed run. Returns the function that
 * removes the marker.
 */
export function writeMarked(workspace: Workspace, root: string, backup: string, edits: FileEdit[]): () => void {
  const files = edits.map(({ path, after }) => ({ path: realPath(path), sha256: after && digest(after) }));
  const finish = markRunning(workspace.configuration.state, { root: realPath(root), backup, files });
  try {
    writeFiles(edits);
    return finish;
  } catch (error) {
    finish();
    throw error;
  }
}

function obstacleTo(workspace: Workspace, edit: FileEdit): string | undefined {
  const changed = isApplicable(edit) ? undefined : `${workspace.nameOf(edit.path)} has changed meanwhile.`;
  return whyUnwritable(workspace, edit.path) ?? changed;
}

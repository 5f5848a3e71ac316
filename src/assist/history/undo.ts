import { realPath } from "../../util/paths.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { bytesAt, type FileEdit, isSame, whyReadOnly } from "../patch/patch.ts";
import { diffOfEdits } from "../patch/pending-edits.ts";
import type { Entry, NewEntry } from "./entry.ts";
import type { History } from "./history.ts";
import { noBackupError, withWriteLock, writeMarked } from "./recorded-write.ts";
import type { HistoryStore } from "./store.ts";

/** The steps to revert, newest first, and what the undo's own entry says of them. */
export interface UndoPlan {
  store: HistoryStore;
  steps: Entry[];
  record: Pick<NewEntry, "command" | "undid" | "undidSteps">;
}

/** The latest run that is not undone yet. Steps of other runs that came between its own are left alone. */
export function planLastRun(history: History): UndoPlan | undefined {
  const stored = history.stored();
  const inEffect = new Map([...new Set(stored.map((it) => it.store))].map((it) => [it, stepsInEffect(it)]));
  const last = stored.find(({ store, entry }) => inEffect.get(store)?.some((it) => it.id === entry.id));
  if (!last) return undefined;
  const steps = inEffect.get(last.store)?.filter((it) => runOf(it) === runOf(last.entry)) ?? [];
  return planSteps(last.store, runOf(last.entry), steps);
}

/** Step `id` and every later one, undos included. */
export function planFrom(store: HistoryStore, id: number): UndoPlan {
  const steps = store.entries().filter((it) => it.id >= id && it.wrote);
  return { store, steps, record: { command: `undo ${id}`, undid: id } };
}

/** `step`, the rest of its run, and the later steps that built on their files. */
export function planRetry(store: HistoryStore, step: Entry): UndoPlan {
  const pathsOf = ({ id }: Entry): string[] => store.backupOf(id).map((it) => realPath(it.path));
  const touched = new Set(pathsOf(step));
  const steps: Entry[] = [];
  for (const later of stepsInEffect(store).reverse()) {
    const paths = later.id >= step.id ? pathsOf(later) : [];
    if (!paths.some((it) => touched.has(it) || runOf(later) === runOf(step))) continue;
    for (const path of paths) touched.add(path);
    steps.unshift(later);
  }
  return planSteps(store, step.id, steps);
}

/**
 * Reverts the steps, as a step of its own, and resolves to the diff. Nothing is sent, so a file is restored even if it
 * has been excluded since. `choose` runs under the write lock, so that two undos at once take different runs.
 */
export function undo(
  workspace: Workspace,
  history: History,
  choose: () => UndoPlan,
  isDryRun = false,
): Promise<string> {
  const revert = async (): Promise<string> => {
    if (!isDryRun) history.store.removeLeftovers();
    const { store, steps, record } = choose();
    const edits = revertingEdits(workspace, store, steps);
    if (isDryRun || steps.length === 0) return diffOfEdits(workspace, edits);
    const files = [...new Set(steps.flatMap(({ id }) => store.backupOf(id).map((it) => it.path)))];
    const entry = await store.add({ kind: "undo", command: record.command, files }, edits);
    if (!entry) throw noBackupError(workspace);
    writeMarked(workspace, history.root, store.backupPath(entry.id), edits)();
    // Only now do the steps count as undone: after a kill or a failure, the next undo takes them again.
    store.amend(entry.id, record);
    if (!history.settings.enabled) for (const { id } of [...steps, entry]) store.delete(id);
    return diffOfEdits(workspace, edits);
  };
  return isDryRun ? revert() : withWriteLock(workspace, revert);
}

function runOf({ run, id }: Entry): number {
  return run ?? id;
}

function planSteps(store: HistoryStore, first: number, steps: Entry[]): UndoPlan {
  return { store, steps, record: { command: `undo ${first}`, undidSteps: steps.map((it) => it.id) } };
}

/** The steps that wrote files and are not undone, newest first. An undo that was itself undone has no effect. */
function stepsInEffect(store: HistoryStore): Entry[] {
  const undone = new Set<number>();
  let undoneFrom = Number.POSITIVE_INFINITY;
  return store.entries().filter(({ id, kind, wrote, undid, undidSteps = [] }) => {
    if (id >= undoneFrom || undone.has(id)) return false;
    undoneFrom = undid ?? undoneFrom;
    for (const step of undidSteps) undone.add(step);
    return wrote && kind !== "undo";
  });
}

function revertingEdits(workspace: Workspace, store: HistoryStore, steps: Entry[]): FileEdit[] {
  const byFile = new Map<string, FileEdit[]>();
  for (const { id } of steps) {
    const backup = store.backupOf(id);
    if (backup.length === 0)
      throw new Error(
        `The backup of step ${id} is missing, so no file was touched. \`bonk-lsp history delete ${id}\` skips that step.`,
      );
    // Two steps may have reached one file by different links.
    for (const edit of backup) byFile.set(realPath(edit.path), [...(byFile.get(realPath(edit.path)) ?? []), edit]);
  }
  return [...byFile.values()].flatMap((edits) => revertingEdit(workspace, edits) ?? []);
}

/**
 * The edit that reverts one file's edits, newest first. Each must find the file as it left it, or still unchanged if
 * its process was killed.
 */
function revertingEdit(workspace: Workspace, edits: FileEdit[]): FileEdit | undefined {
  const { path = "", before: original } = edits.at(-1) ?? {};
  const current = bytesAt(path);
  if (isSame(current, original) || isSame(edits[0]?.after, original)) return undefined;
  let bytes = current;
  for (const { before, after } of edits) {
    if (!isSame(bytes, after) && !isSame(bytes, before))
      throw new Error(
        `${workspace.nameOf(path)} has been changed since, and undoing would lose that. No file was touched.`,
      );
    bytes = before;
  }
  const obstacle = whyReadOnly(workspace, path);
  if (obstacle) throw new Error(`${obstacle} No file was touched.`);
  return { path, before: current, after: original };
}

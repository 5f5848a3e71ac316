import {
  accessSync,
  chmodSync,
  constants,
  lstatSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { messageOf } from "../../util/log.ts";
import { statOf } from "../../util/text-file.ts";
import { realPath, type Workspace } from "../../workspace/workspace.ts";

/** One file's bytes, before and after. Undefined is no file. */
export interface FileEdit {
  path: string;
  before: Buffer | undefined;
  after: Buffer | undefined;
}

/** What runs by itself, or decides what bonk may do. */
const OFF_LIMITS = /(?:^|\/)(?:\.git|\.bonk|\.bonkignore)(?:\/|$)/i;

export function whyUnwritable(workspace: Workspace, path: string): string | undefined {
  const [name, real] = [workspace.nameOf(path), realPath(path)];
  const isDangling =
    !statOf(path) && statOf(dirname(path))?.isDirectory() && lstatSync(path, { throwIfNoEntry: false });
  if (!workspace.rootOf(path) || !workspace.rootOf(real) || isDangling) return `${name} is outside the workspace.`;
  if (OFF_LIMITS.test(name) || OFF_LIMITS.test(workspace.nameOf(real))) return `${name} is git's or bonk's own.`;
  if (!workspace.allows(path)) return `${name} is ignored: ${workspace.exclusion(path) ?? "git ignores it"}.`;
  return isReadOnly(path) ? `${name} is read-only.` : undefined;
}

function isReadOnly(path: string): boolean {
  const stats = statOf(path);
  try {
    if (stats) accessSync(path, constants.W_OK);
    return stats !== undefined && (stats.mode & 0o222) === 0;
  } catch {
    return true;
  }
}

export function bytesAt(path: string): Buffer | undefined {
  return statOf(path)?.isFile() ? readFileSync(path) : undefined;
}

export function isSame(a: Buffer | undefined, b: Buffer | undefined): boolean {
  return a && b ? a.equals(b) : a === b;
}

export function reversed(swaps: FileEdit[]): FileEdit[] {
  return swaps.map(({ path, before, after }) => ({ path, before: after, after: before }));
}

export function checkFileEdits(workspace: Workspace, swaps: FileEdit[]): void {
  for (const { path, before } of swaps) {
    const changed = !isSame(bytesAt(path), before) && `${workspace.nameOf(path)} has changed meanwhile.`;
    const obstacle = whyUnwritable(workspace, path) ?? changed;
    if (obstacle) throw new Error(`${obstacle} No file was touched.`);
  }
}

/** Makes all of the swaps or none. It doesn't yield, so no signal handler can come between them. */
export function applyFileEdits(workspace: Workspace, swaps: FileEdit[]): void {
  checkFileEdits(workspace, swaps);
  const drafts = swaps.map(({ path }, i) => join(dirname(realPath(path)), `.bonk-${process.pid}-${i}.tmp`));
  const done: FileEdit[] = [];
  try {
    // All that needs room on the disk comes before the first file is touched.
    for (const [i, swap] of swaps.entries()) writeDraft(drafts[i] ?? "", swap);
    for (const [i, swap] of swaps.entries()) {
      putInPlace(drafts[i] ?? "", swap);
      done.push(swap);
    }
  } catch (error) {
    for (const [i, swap] of reversed(done).entries()) {
      writeDraft(drafts[i] ?? "", swap);
      putInPlace(drafts[i] ?? "", swap);
    }
    throw new Error(
      `The files can't be written (${messageOf(error)}), and are as they were. Check the disk and their folders.`,
    );
  } finally {
    for (const draft of drafts.filter(statOf)) rmSync(draft);
  }
}

function writeDraft(draft: string, { path, after }: FileEdit): void {
  if (!after) return;
  const stats = statOf(path);
  mkdirSync(dirname(draft), { recursive: true });
  writeFileSync(draft, after, { mode: stats?.mode, flush: true });
  if (stats) chmodSync(draft, stats.mode);
}

/** A link stays a link. */
function putInPlace(draft: string, { path, after }: FileEdit): void {
  if (after) renameSync(draft, realPath(path));
  else rmSync(path, { force: true });
}

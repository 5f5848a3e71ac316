import { accessSync, constants, lstatSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { realPath } from "../../util/paths.ts";
import { statOf } from "../../util/text-file.ts";
import type { Workspace } from "../../workspace/workspace.ts";

/** One file's bytes, before and after. Undefined means that the file doesn't exist. */
export interface FileEdit {
  path: string;
  before: Buffer | undefined;
  after: Buffer | undefined;
}

/**
 * Paths that a reply may never write to: their files run automatically, as git's hooks do, or control what bonk may do.
 */
const OFF_LIMITS = /(?:^|\/)(?:\.git|\.bonk|\.bonkignore)(?:\/|$)/i;

/** Why a model's reply may not be written to `path`, if there is a reason. */
export function whyUnwritable(workspace: Workspace, path: string): string | undefined {
  const [name, real] = [workspace.nameOf(path), realPath(path)];
  const isDangling =
    !statOf(path) && statOf(dirname(path))?.isDirectory() && lstatSync(path, { throwIfNoEntry: false });
  if (!workspace.rootOf(path) || !workspace.rootOf(real) || isDangling) return `${name} is outside the workspace.`;
  if (OFF_LIMITS.test(name) || OFF_LIMITS.test(workspace.nameOf(real))) return `${name} is git's or bonk's own.`;
  if (!workspace.allows(path)) return `${name} is ignored: ${workspace.exclusion(path) ?? "git ignores it"}.`;
  return whyReadOnly(workspace, path);
}

export function whyReadOnly(workspace: Workspace, path: string): string | undefined {
  return isReadOnly(path) ? `${workspace.nameOf(path)} is read-only.` : undefined;
}

/** Whether a file is read-only. Its mode is checked as well as access, because root may write to any file. */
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

/** Whether the file still has the bytes that the edit starts from. */
export function isApplicable({ path, before }: FileEdit): boolean {
  return isSame(bytesAt(path), before);
}

export function reversed(edits: FileEdit[]): FileEdit[] {
  return edits.map(({ path, before, after }) => ({ path, before: after, after: before }));
}

import { chmodSync, chownSync, mkdirSync, renameSync, rmSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { removeAbandonedFiles, temporaryFileIn } from "../../util/files.ts";
import { messageOf } from "../../util/log.ts";
import { realPath } from "../../util/paths.ts";
import { statOf } from "../../util/text-file.ts";
import { type FileEdit, isApplicable, reversed } from "./patch.ts";

/** Makes all of the edits or none. It is synchronous, so that no signal handler can run between two files. */
export function writeFiles(edits: FileEdit[]): void {
  const temporaries: string[] = [];
  const prepare = (edit: FileEdit): (() => void) => {
    const temporary = temporaryFileIn(dirname(realPath(edit.path)), temporaries.length);
    temporaries.push(temporary);
    return prepareWrite(edit, temporary);
  };
  const begun: FileEdit[] = [];
  try {
    // Everything that needs room on the disk happens before the first file is touched.
    const prepared = edits.map((edit) => ({ edit, commit: prepare(edit) }));
    for (const { edit, commit } of prepared) {
      if (!isApplicable(edit)) throw new Error(`${edit.path} has changed meanwhile`);
      begun.push(edit);
      commit();
    }
  } catch (error) {
    for (const edit of reversed(begun.filter((it) => !isApplicable(it)))) prepare(edit)();
    throw new Error(
      `The files can't be written (${messageOf(error)}), and are as they were. Check the disk and their folders.`,
    );
  } finally {
    for (const temporary of temporaries.filter(statOf)) rmSync(temporary);
  }
}

/** Writes the new bytes to `temporary`, and returns the function that puts them in place. A symbolic link stays one. */
function prepareWrite({ path, after }: FileEdit, temporary: string): () => void {
  if (!after) return () => rmSync(path, { force: true });
  const stats = statOf(path);
  mkdirSync(dirname(temporary), { recursive: true });
  removeAbandonedFiles(dirname(temporary));
  writeFileSync(temporary, after, { mode: stats?.mode, flush: true });
  // A rename would break the file's hard links, or change its owner. Overwriting is not atomic, but keeps both.
  if (stats && (stats.nlink > 1 || !setOwner(temporary, stats.uid, stats.gid)))
    return () => {
      rmSync(temporary);
      writeFileSync(path, after, { flag: "r+", flush: true });
      truncateSync(path, after.length);
    };
  if (stats) chmodSync(temporary, stats.mode);
  return () => renameSync(temporary, realPath(path));
}

/** Sets a file's owner. Returns false if this user is not allowed to. */
function setOwner(path: string, uid: number, gid: number): boolean {
  try {
    const now = statSync(path);
    if (now.uid !== uid || now.gid !== gid) chownSync(path, uid, gid);
    return true;
  } catch {
    return false;
  }
}

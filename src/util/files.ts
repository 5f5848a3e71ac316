import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** Folders that this process has already cleared of abandoned temporary files. */
const swept = new Set<string>();

export function digest(text: string | Buffer): string {
  return createHash("sha256").update(text).digest("hex");
}

/** Replaces a file atomically: a reader, or a kill, finds the old content or the new, and never a part. */
export function writeWhole(path: string, content: string | Buffer, mode = 0o600): void {
  const folder = dirname(path);
  const temporary = temporaryFileIn(folder);
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (!swept.has(folder)) removeAbandonedFiles(folder);
  swept.add(folder);
  try {
    writeFileSync(temporary, content, { mode });
    renameSync(temporary, path);
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** The name holds the process id, so that `removeAbandonedFiles` can tell whether the file is still in use. */
export function temporaryFileIn(folder: string, index = 0): string {
  return join(folder, `.bonk-${process.pid}-${index}.tmp`);
}

/** Removes the temporary files that killed processes left in `folder`. */
export function removeAbandonedFiles(folder: string): void {
  for (const name of namesIn(folder)) {
    const pid = Number(/^\.bonk-(\d+)-\d+\.tmp$/.exec(name)?.[1]);
    try {
      if (pid && !isProcessAlive(pid)) rmSync(join(folder, name));
    } catch {
      // Another process removed it first, or it is another user's. Neither stops a write.
    }
  }
}

/** The names in a folder, or none if it can't be read. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

export function isProcessAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0) && !isZombie(pid);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Whether a process has ended but still accepts signals, as an orphan does in a container with no init process. */
function isZombie(pid: number): boolean {
  try {
    return /\) Z [^)]*$/.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

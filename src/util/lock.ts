import { mkdirSync, rmdirSync, unlinkSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { dirname, join } from "node:path";
import { isProcessAlive, namesIn } from "./files.ts";
import { statOf } from "./text-file.ts";

// A lock is a folder with one file in it, named for the process that holds it. A slow holder keeps its lock and a
// killed one loses it at once, which a lock that only expires can't do.

/** How long an empty lock folder is honoured. It is left by a process that was killed before it wrote its name. */
const UNNAMED_MS = 2000;
/** How long any lock is honoured, because process ids are reused, and mean nothing on another host. */
const LONGEST_MS = 30_000;
const HOST = encodeURIComponent(hostname());

export const LOCK_RETRY_MS = 3;

/** Returns the function that releases the lock, or undefined while it is held. Throws if it can't be created. */
export function tryLock(folder: string): (() => void) | undefined {
  mkdirSync(dirname(folder), { recursive: true, mode: 0o700 });
  try {
    mkdirSync(folder, 0o700);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    removeIfStale(folder);
    return undefined;
  }
  const holder = `${process.pid}@${HOST}`;
  try {
    writeFileSync(join(folder, holder), "");
  } catch (error) {
    rmdirSync(folder);
    throw error;
  }
  return () => remove(folder, holder);
}

function removeIfStale(folder: string): void {
  const [holder] = namesIn(folder);
  const [pid, host] = holder?.split("@") ?? [];
  const age = Math.abs(Date.now() - (statOf(folder)?.mtimeMs ?? Date.now()));
  const isDead = host === HOST && !isProcessAlive(Number(pid));
  if (isDead || age > (holder ? LONGEST_MS : UNNAMED_MS)) remove(folder, holder);
}

/**
 * Removes a lock. Only one process can unlink the holder's file, so two that find a stale lock can't remove a newer
 * one.
 */
function remove(folder: string, holder: string | undefined): void {
  try {
    if (holder) unlinkSync(join(folder, holder));
    rmdirSync(folder);
  } catch (error) {
    if (!["ENOENT", "ENOTEMPTY"].includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
  }
}

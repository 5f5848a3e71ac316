import { readFileSync, rmSync } from "node:fs";
import { uptime } from "node:os";
import { dirname, join } from "node:path";
import * as z from "zod";
import type { State } from "../config/state.ts";
import { digest, isProcessAlive, namesIn, removeAbandonedFiles, writeWhole } from "../util/files.ts";
import { shortPath } from "../util/paths.ts";
import { statOf } from "../util/text-file.ts";

// A run leaves a marker while an unfinished change of its own is on the disk, so that the next start can tell that it
// was killed. This is not under assist/, because the server starts without loading the assistant.

const FOLDER = "running";

const markerSchema = z.object({
  version: z.literal(1),
  pid: z.int().default(0),
  root: z.string().default(""),
  /** The file that holds the bytes from before the change. */
  backup: z.string().default(""),
  /** Each file's real path, with the digest of what the run writes there. */
  files: z.array(z.object({ path: z.string(), sha256: z.string().optional() })).default([]),
});
type Marker = z.output<typeof markerSchema>;

let markersMade = 0;

/** Records that this process is about to write `files`. Returns the function to call once the step has ended. */
export function markRunning(state: State, step: Pick<Marker, "root" | "backup" | "files">): () => void {
  const path = join(state.folder, FOLDER, `${process.pid}-${++markersMade}.json`);
  writeWhole(path, JSON.stringify({ version: 1, pid: process.pid, ...step }));
  return () => rmSync(path, { force: true });
}

/** Removes the temporary files of killed runs, and returns a message for each whose change is still on the disk. */
export function interruptedRuns(state: State): string[] {
  const names = namesIn(join(state.folder, FOLDER)).filter((name) => name.endsWith(".json"));
  return names.flatMap((name) => {
    const file = state.file(join(FOLDER, name), 1, markerSchema);
    const { pid, root, backup, files } = file.read();
    // After a restart of the machine, the process id may be another program's.
    const isFromThisBoot = (statOf(file.path)?.mtimeMs ?? 0) > Date.now() - uptime() * 1000;
    if (!pid || (isFromThisBoot && isProcessAlive(pid))) return [];
    for (const { path } of files) removeAbandonedFiles(dirname(path));
    try {
      const left = files.filter(({ path, sha256 }) => statOf(path)?.isFile() && digest(readFileSync(path)) === sha256);
      const list = left.map(({ path }) => shortPath(root, path)).join(", ");
      if (list && statOf(backup))
        return `Run \`bonk-lsp undo\` in ${root} to restore ${list}: a run was interrupted, and its unfinished change is still on the disk.`;
      rmSync(file.path, { force: true });
    } catch {
      // The marker stays for a start that can read the files, and write to the state folder.
    }
    return [];
  });
}

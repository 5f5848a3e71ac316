import { createHash } from "node:crypto";
import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";

export function digest(text: string | Buffer): string {
  return createHash("sha256").update(text).digest("hex");
}

/** A reader, or a kill, meets the old content or the new, and never a part. */
export function writeWhole(path: string, content: string | Buffer, mode = 0o600): void {
  const draft = `${path}.${process.pid}.tmp`;
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  try {
    writeFileSync(draft, content, { mode });
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}

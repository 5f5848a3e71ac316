import { appendFileSync, mkdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { LOG_LEVELS, type LogLevel } from "./log-levels.ts";
import { statOf } from "./text-file.ts";

const MAX_LOG_BYTES = 1_000_000;

/** Records events and timings. No caller passes it the text of a document, a prompt or a reply. */
export class Log {
  readonly file: string;

  constructor(
    private readonly folder: string,
    private readonly level: LogLevel = "warn",
  ) {
    this.file = join(folder, "bonk.log");
  }

  write(level: LogLevel, message: string): void {
    if (LOG_LEVELS.indexOf(level) > LOG_LEVELS.indexOf(this.level)) return;
    const line = `${new Date().toISOString()} ${level} ${message}\n`;
    try {
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      if ((statOf(this.file)?.size ?? 0) > MAX_LOG_BYTES) renameSync(this.file, `${this.file}.old`);
      appendFileSync(this.file, line, { mode: 0o600 });
    } catch {
      process.stderr.write(line);
    }
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

import { buffer } from "node:stream/consumers";
import { decodeWithDoubt } from "../util/text-file.ts";
import { UserError } from "../util/user-error.ts";

let lastStage = "";

export function warn(message: string): void {
  process.stderr.write(`bonk-lsp: ${message}\n`);
}

/** Shows progress on one line of a terminal; "" clears it. A pipe gets a line only for each new `stage`. */
export function showLine(text: string, stage = ""): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text.slice(0, process.stderr.columns - 1)}`);
  else if (stage && stage !== lastStage) process.stderr.write(`${text}\n`);
  lastStage = stage;
}

/**
 * Replaces control characters, since a reply or a file name could hold terminal escape codes. Piped text is unchanged.
 */
export function printable(text: string): string {
  return process.stdout.isTTY ? text.replace(/[^\P{Cc}\n\t]/gu, "\uFFFD") : text;
}

export function printDiff(diff: string): void {
  const colours: Record<string, number> = { "+": 32, "-": 31, "@": 36 };
  const coloured = (line: string): string => `\x1b[${colours[line.charAt(0)]}m${line}\x1b[0m`;
  process.stdout.write(
    process.stdout.isTTY && !process.env.NO_COLOR ? printable(diff).replace(/^[+@-].*/gm, coloured) : diff,
  );
}

export async function standardInput(): Promise<string> {
  const decoded = decodeWithDoubt(await buffer(process.stdin));
  if (!decoded) throw new UserError("Standard input is not text.");
  if (decoded.doubt) warn(`Standard input ${decoded.doubt}`);
  return decoded.text;
}

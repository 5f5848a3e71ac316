import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import ignore from "ignore";
import type { CommandLine } from "../../config/kinds.ts";
import type { Settings } from "../../config/schema.ts";
import { USUAL_CHECKS } from "../../config/usual-checks.ts";
import { ending, start, stop } from "../../util/child-process.ts";
import { shortPath } from "../../util/paths.ts";
import { statOf, toLf } from "../../util/text-file.ts";
import { UserError } from "../../util/user-error.ts";
import { hint } from "../commands/command-file.ts";

export interface Check {
  name: string;
  command: CommandLine;
  globs?: string[];
  when: "before" | "after" | "both";
  timeout: number;
}

export interface CheckResult {
  command: CommandLine;
  /** How it failed, or "" if it didn't. */
  failure: string;
  /** The check could not start or finish, so its output says nothing about the code. */
  isBroken: boolean;
  /** The start and end of what it printed, for the user to read. */
  output: string;
  /**
   * A longer copy of the output for the privacy filter, which needs the headings that say which file a line is from.
   */
  longOutput: string;
}

/** The line that stands where the middle of a long output was dropped. */
export const CUT_MARK = "… (some output left out) …";
const TIMEOUT_MS = 120_000;
/** The characters kept at each end of the output. Compilers say what matters first, and test runners last. */
const KEPT_CHARS = { short: 8000, long: 500_000 };
const DRAIN_MS = 200;

/** The checks that the settings turn on, or only those `named`. A built-in check can be named without a setting. */
export function checksIn({ checks }: Settings, named?: string[]): Check[] {
  return (named ?? Object.keys(checks).filter((name) => checks[name])).map((name) => {
    const own = Object.hasOwn(checks, name) ? checks[name] : undefined;
    const usual = Object.hasOwn(USUAL_CHECKS, name) ? USUAL_CHECKS[name] : undefined;
    const check = { ...usual, ...(typeof own === "object" && own) };
    if (check.command) return { name, when: "both", timeout: TIMEOUT_MS, ...check, command: check.command };
    throw new UserError(
      `The check "${name}" has no command. Set checks.${name}.command. ${hint(name, Object.keys(USUAL_CHECKS))}`,
    );
  });
}

export function adviceFor(root: string): string {
  const fitting = Object.keys(USUAL_CHECKS).filter((name) => statOf(join(root, USUAL_CHECKS[name]?.marker ?? "")));
  const names = fitting.length > 0 ? fitting : Object.keys(USUAL_CHECKS);
  return `No check is set. Add "checks": { "${names[0]}": true } to the settings, or run one once, by --check NAME or :Bonk fix NAME: ${names.join(", ")}.`;
}

export function concerns({ globs }: Check, root: string, paths: string[]): boolean {
  const matcher = globs && ignore({ allowRelativePaths: true }).add(globs);
  return paths.some((path) => !matcher || matcher.ignores(shortPath(root, path)));
}

/** Runs a command with a time limit, and keeps the two ends of what it prints. */
export async function execute(
  command: CommandLine,
  cwd: string,
  signal: AbortSignal,
  timeout = TIMEOUT_MS,
): Promise<CheckResult> {
  signal.throwIfAborted();
  // Python would reuse stale bytecode for a file that changed within one second and kept its size.
  const child = start(command, { cwd, env: { ...process.env, NO_COLOR: "1", PYTHONDONTWRITEBYTECODE: "1" } });
  child.stdin.end();
  let [head, tail, dropped] = ["", "", 0];
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (chunk: string) => {
      const room = KEPT_CHARS.long - head.length;
      head += chunk.slice(0, room);
      tail += chunk.slice(room);
      dropped += Math.max(0, tail.length - KEPT_CHARS.long);
      tail = tail.slice(-KEPT_CHARS.long);
    });
  }
  let isTimedOut = false;
  const end = (): void => {
    stop(child);
    for (const stream of [child.stdout, child.stderr]) stream.destroy();
  };
  const timer = setTimeout(() => {
    isTimedOut = true;
    end();
  }, timeout);
  signal.addEventListener("abort", end);
  // A background process that the command started may keep its output open.
  child.on("exit", () => setTimeout(end, DRAIN_MS).unref());
  const how = await ending(child);
  clearTimeout(timer);
  signal.removeEventListener("abort", end);
  signal.throwIfAborted();
  const longOutput = toLf(stripVTControlCharacters(dropped > 0 ? joinAtCut(head, tail) : head + tail))
    .trim()
    .toWellFormed();
  const { short } = KEPT_CHARS;
  const output =
    longOutput.length > 2 * short ? joinAtCut(longOutput.slice(0, short), longOutput.slice(-short)) : longOutput;
  const failure = isTimedOut ? `no end after ${timeout / 1000} s` : how;
  const isBroken = isTimedOut || /^(?:not found|exit code 12[67])$/.test(how);
  return { command, failure, isBroken, output, longOutput };
}

/** Drops the lines that the cut goes through, because masking would not recognize half of a secret. */
function joinAtCut(head: string, tail: string): string {
  return `${head.slice(0, head.lastIndexOf("\n") + 1)}${CUT_MARK}\n${tail.replace(/^.*\n?/, "")}`;
}

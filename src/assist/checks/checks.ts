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

export interface Run {
  /** How it failed, or "" if it didn't. */
  failure: string;
  /** It could not start or finish, so its output says nothing of the code. */
  isBroken: boolean;
  output: string;
}

const TIMEOUT_MS = 120_000;
/** Compilers say what matters first, and test runners last. */
const KEPT_CHARS = { head: 8000, tail: 8000 };
const DRAIN_MS = 200;

/** Those that the settings turn on, or else only those `named`, which may be usual ones that they don't mention. */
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
): Promise<Run> {
  signal.throwIfAborted();
  // Python would take a file that changed within a second, and kept its size, for its cached self.
  const child = start(command, { cwd, env: { ...process.env, NO_COLOR: "1", PYTHONDONTWRITEBYTECODE: "1" } });
  child.stdin.end();
  let [head, tail, dropped] = ["", "", 0];
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (chunk: string) => {
      const room = KEPT_CHARS.head - head.length;
      head += chunk.slice(0, room);
      tail += chunk.slice(room);
      dropped += Math.max(0, tail.length - KEPT_CHARS.tail);
      tail = tail.slice(-KEPT_CHARS.tail);
    });
  }
  let isLate = false;
  const end = (): void => {
    stop(child);
    for (const stream of [child.stdout, child.stderr]) stream.destroy();
  };
  const timer = setTimeout(() => {
    isLate = true;
    end();
  }, timeout);
  signal.addEventListener("abort", end);
  // Something that it started may hold its output open.
  child.on("exit", () => setTimeout(end, DRAIN_MS).unref());
  const how = await ending(child);
  clearTimeout(timer);
  signal.removeEventListener("abort", end);
  signal.throwIfAborted();
  // A line that the cut goes through may be half a secret, which nothing would know for one.
  const whole =
    dropped > 0 ? `${head.replace(/.*$/, "")}… (some output left out) …\n${tail.replace(/^.*\n?/, "")}` : head + tail;
  const failure = isLate ? `no end after ${timeout / 1000} s` : how;
  const isBroken = isLate || /^(?:not found|exit code 12[67])$/.test(how);
  return { failure, isBroken, output: toLf(stripVTControlCharacters(whole)).trim().toWellFormed() };
}

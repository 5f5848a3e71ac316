import { type ChildProcess, type ChildProcessByStdio, spawnSync } from "node:child_process";
import type { Readable, Writable } from "node:stream";
import spawn from "cross-spawn";

/** A line for the shell, or a program and its arguments. */
export type CommandLine = string | string[];
export type Child = ChildProcessByStdio<Writable, Readable, Readable>;

const IS_WINDOWS = process.platform === "win32";
const running = new Set<ChildProcess>();
process.on("exit", () => {
  for (const child of running) stop(child, "SIGTERM");
});

/** Starts a command that the user configured: a string goes to the shell, a list doesn't. It is stopped when bonk exits. */
export function start(command: CommandLine, options: { cwd?: string; env?: NodeJS.ProcessEnv } = {}): Child {
  const [program = "", ...args] = typeof command === "string" ? [command] : command;
  // On Windows, cross-spawn finds a `.cmd` file such as npx, and quotes its arguments.
  // The child gets its own process group, so that whatever it starts can be stopped with it.
  const child = spawn(program, args, {
    ...options,
    shell: typeof command === "string",
    detached: !IS_WINDOWS,
    windowsHide: true,
  }) as Child;
  running.add(child);
  child.on("close", () => running.delete(child));
  // A program may exit without reading its input, which is no error.
  child.stdin.on("error", () => {});
  return child;
}

/** Ends a child, and its own children. */
export function stop(child: ChildProcess, signal: NodeJS.Signals = "SIGKILL"): void {
  if (!child.pid || !running.has(child)) return;
  try {
    if (IS_WINDOWS) spawnSync("taskkill", ["/pid", String(child.pid), "/t", "/f"], { windowsHide: true });
    else process.kill(-child.pid, signal);
  } catch {
    // The process has already exited.
  }
}

/** Resolves when the child has ended: to "" if all went well, or else to how it failed. */
export function ending(child: ChildProcess): Promise<string> {
  return new Promise((resolve) => {
    child.on("error", ({ code, message }: NodeJS.ErrnoException) => resolve(code === "ENOENT" ? "not found" : message));
    child.on("close", (code, signal) => resolve(signal ?? (code ? `exit code ${code}` : "")));
  });
}

/** Collects output, and gives a function that returns the last `chars` characters of it. */
export function tailOf(streams: Readable[], chars: number): () => string {
  let tail = "";
  for (const stream of streams) {
    stream.setEncoding("utf8").on("data", (chunk: string) => {
      tail = (tail + chunk).slice(-chars);
    });
  }
  return () => tail;
}

import { execFile } from "node:child_process";
import { devNull } from "node:os";
import { dirname } from "node:path";

export interface GitOptions {
  input?: string | Buffer;
  /** The index file to use in place of the repository's own. */
  index?: string;
  /** Settings that override git's own, each as `key=value`. */
  overrides?: string[];
  /** The user did not ask for this run, so it gets less time and memory. */
  isAutomatic?: boolean;
}

export interface GitResult {
  /** Whatever git printed before it ended, failed or was stopped. */
  output: Buffer;
  exitCode?: number;
  failure?: string;
}

const AUTOMATIC_LIMITS = { timeout: 2000, maxBuffer: 2_000_000 };
const MANUAL_LIMITS = { timeout: 60_000, maxBuffer: 200_000_000 };
/** The environment variables that git gets. Most `GIT_` ones are dropped, as they could select another repository. */
const KEPT_VARIABLE = /^(?!GIT_)|^GIT_CONFIG_(?:GLOBAL|SYSTEM|NOSYSTEM)$/;

/** Runs git in `folder` with no pager, file monitor, hook folder or network. Paths in `args` are never patterns. */
export function runGit(folder: string, args: string[], options: GitOptions = {}): Promise<GitResult> {
  const settings = ["core.fsmonitor=", `core.hooksPath=${devNull}`, ...(options.overrides ?? [])];
  const flags = [...settings.flatMap((it) => ["-c", it]), "--no-pager", "--literal-pathspecs", "-C", folder];
  const env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => KEPT_VARIABLE.test(name))),
    GIT_INDEX_FILE: options.index,
    // Git must not find a repository further up, whose file names would be checked against the wrong privacy rules.
    GIT_CEILING_DIRECTORIES: dirname(folder),
    GIT_OPTIONAL_LOCKS: "0",
    // A partial clone would fetch a missing object, by a command that its settings name.
    GIT_NO_LAZY_FETCH: "1",
    GIT_ALLOW_PROTOCOL: "",
  };
  const spawnOptions = {
    ...(options.isAutomatic ? AUTOMATIC_LIMITS : MANUAL_LIMITS),
    // Windows looks for a program in the working folder first, so that must not be the repository.
    cwd: dirname(process.execPath),
    env,
    windowsHide: true,
    killSignal: "SIGKILL",
    encoding: "buffer",
  } as const;
  return new Promise((resolve) => {
    const child = execFile("git", [...flags, ...args], spawnOptions, (error, output, errors) => {
      const cause = error?.code === "ENOENT" ? "git is not installed, or not on PATH." : errors.toString().trim();
      const failure = error ? `git ${args[0]} failed: ${cause || error.message}` : undefined;
      resolve({ output, exitCode: child.exitCode ?? undefined, failure });
    });
    child.stdin?.on("error", () => {}).end(options.input ?? "");
  });
}

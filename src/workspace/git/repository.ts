import { execFile } from "node:child_process";
import { devNull } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { ancestors, isInside } from "../../util/paths.ts";
import { decode, readText, statOf } from "../../util/text-file.ts";
import { gitFolderOf } from "../index/watchers.ts";
import { realPath } from "../workspace.ts";

export interface StagedFile {
  /** Git's letter: A, M, D, R and so on. */
  status: string;
  /** From the top of the work tree. A rename has two: the old, then the new. */
  names: string[];
  /** The ids of the old and the new content, where there is such a plain file. */
  blobs: [string | undefined, string | undefined];
}

const UNASKED = { timeout: 2000, maxBuffer: 2_000_000 };
const ASKED = { timeout: 60_000, maxBuffer: 200_000_000 };
const MAX_BLOB_BYTES = 200_000;
const RECORD = /:(\d+) (\d+) (\w+) (\w+) (?:([RC])\d*\0([^\0]+)\0([^\0]+)|([A-Z])\d*\0([^\0]+))\0/g;

/** Reads the output of `git diff --raw -z`. */
export function parseRecords(output: Buffer): StagedFile[] {
  return [...output.toString().matchAll(RECORD)].map(([, oldMode, newMode, oldId, newId, ...rest]) => {
    const [status = "", ...names] = rest.filter(Boolean);
    const blobOf = (mode = "", id?: string): string | undefined => (mode.startsWith("100") ? id : undefined);
    return { status, names, blobs: [blobOf(oldMode, oldId), blobOf(newMode, newId)] };
  });
}

/**
 * Reads a repository's index. Its settings may be a stranger's, so git is asked only for names and raw content,
 * which need no diff driver or filter, and is left no monitor, hook or transport to start.
 */
export class Repository {
  private constructor(
    readonly top: string,
    private readonly gitFolder: string,
  ) {}

  /** The repository, linked worktree or submodule whose commit message is at `path`. */
  static ofMessage(path: string): Repository | undefined {
    const folder = dirname(path);
    const linked = readText(join(folder, "gitdir"))?.trim();
    const ofSubmodule = /^\s*worktree = (.+)/m.exec(readText(join(folder, "config")) ?? "")?.[1];
    const way = basename(folder) === ".git" ? ".." : linked ? dirname(linked) : ofSubmodule;
    const top = way && resolve(folder, way);
    // The work tree must point back, or a planted file could name any repository.
    const back = top && gitFolderOf(top);
    return top && back && realPath(back) === realPath(folder) ? new Repository(top, folder) : undefined;
  }

  /** The one whose work tree holds `folder`. */
  static around(folder: string): Repository | undefined {
    const top = ancestors(join(folder, "_")).findLast((it) => statOf(join(it, ".git")));
    const gitFolder = top && gitFolderOf(top);
    return top && gitFolder ? new Repository(top, gitFolder) : undefined;
  }

  async staged(): Promise<StagedFile[]> {
    const format = ["--raw", "-z", "--no-abbrev", "--no-relative", "--find-renames", "-l1000"];
    const safety = ["--no-ext-diff", "--no-textconv", "--ignore-submodules=all"];
    return parseRecords((await this.#git(["diff", "--cached", ...format, ...safety])).output);
  }

  /** For what the user has asked for, which may take longer, and must not fail unseen. Paths are never patterns. */
  async run(args: string[], input: string | Buffer = ""): Promise<Buffer> {
    const { output, failure } = await this.#git(args, input, ASKED);
    if (failure) throw new Error(`git ${args[0]} failed: ${failure}`);
    return output;
  }

  /** The texts of those of `ids` that are small enough, and not binary. */
  async texts(ids: string[], maxBytes?: number): Promise<Map<string, string>> {
    const texts = new Map<string, string>();
    if (ids.length === 0) return texts;
    const each = async (option: string, wanted: string[]): Promise<Buffer> =>
      (await this.#git(["cat-file", option], wanted.map((id) => `${id}\n`).join(""), maxBytes ? ASKED : UNASKED))
        .output;
    const sizes = (await each("--batch-check", ids)).toString().matchAll(/^(\w+) blob (\d+)$/gm);
    const small = [...sizes].filter(([, , size]) => Number(size) <= (maxBytes ?? MAX_BLOB_BYTES));
    const wanted = small.map(([, id = ""]) => id);
    const output = await each("--batch", wanted);
    let at = 0;
    for (const [header, id = "", size] of small) {
      const [start, end] = [at + header.length + 1, at + header.length + 1 + Number(size)];
      if (end > output.length) break;
      const text = decode(output.subarray(start, end));
      if (text !== undefined) texts.set(id, text);
      at = end + 1;
    }
    return texts;
  }

  /** The output is whatever git printed before it ended, failed or was stopped. */
  #git(args: string[], input: string | Buffer = "", limits = UNASKED): Promise<{ output: Buffer; failure?: string }> {
    const settings = [
      "-c",
      "core.fsmonitor=",
      "-c",
      `core.hooksPath=${devNull}`,
      "--no-pager",
      "--literal-pathspecs",
      "-C",
      this.top,
    ];
    // Windows looks for a program in the working folder first, so that must not be the repository.
    const place = { cwd: dirname(process.execPath), env: this.#environment(), windowsHide: true };
    return new Promise((done) => {
      const options = { ...place, ...limits, killSignal: "SIGKILL", encoding: "buffer" } as const;
      const child = execFile("git", [...settings, ...args], options, (error, output, errors) => {
        const cause = error?.code === "ENOENT" ? "git is not installed, or not on PATH." : errors.toString().trim();
        done({ output, failure: error ? cause || error.message : undefined });
      });
      child.stdin?.on("error", () => {}).end(input);
    });
  }

  #environment(): NodeJS.ProcessEnv {
    const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("GIT_"));
    // `git commit -a` stages into an index of its own, and names it to the editor that it starts.
    const index = resolve(this.top, process.env.GIT_INDEX_FILE ?? "");
    return {
      ...Object.fromEntries(inherited),
      GIT_INDEX_FILE: isInside(this.gitFolder, index) && statOf(index) ? index : undefined,
      // Names from a repository further up would be filtered as the wrong files.
      GIT_CEILING_DIRECTORIES: dirname(this.top),
      GIT_OPTIONAL_LOCKS: "0",
      // A partial clone would fetch a missing object, by a command that its settings name.
      GIT_NO_LAZY_FETCH: "1",
      GIT_ALLOW_PROTOCOL: "",
    };
  }
}

import { dirname, join, resolve } from "node:path";
import type { Configuration } from "../../config/configuration.ts";
import { isInside, realPath } from "../../util/paths.ts";
import { decode, MAX_FILE_BYTES, statOf } from "../../util/text-file.ts";
import { gitFolderOf, repositoryOf, workTreeOf } from "./folders.ts";
import { type GitOptions, runGit } from "./run.ts";
import { overridesForUntrusted } from "./untrusted-config.ts";

/** One changed file, as `git diff --raw` describes it. */
export interface DiffRecord {
  /** Git's letter: A, M, D, R and so on. */
  status: string;
  /** From the top of the work tree. A rename has two: the old, then the new. */
  names: string[];
  /** The old and the new file mode, such as "100644". */
  modes: [string, string];
  /** The ids of the old and the new content, where there is such a plain file. */
  blobs: [string | undefined, string | undefined];
}

const MAX_AUTOMATIC_BLOB_BYTES = 200_000;
/** Flags for `git diff --raw`, which runs no diff driver, and so no program that the repository's config names. */
const RAW_DIFF = ["--raw", "-z", "--no-abbrev", "--no-relative", "--find-renames", "--no-ext-diff", "--no-textconv"];
const RECORD = /:(\d+) (\d+) (\w+) (\w+) (?:([RC])\d*\0([^\0]+)\0([^\0]+)|([A-Z])\d*\0([^\0]+))\0/g;

/** Runs git in one repository. Until the user trusts it, no program that its own config names is started. */
export class Repository {
  private constructor(
    readonly top: string,
    private readonly gitFolder: string,
    private readonly configuration: Configuration,
  ) {}

  /** The repository, linked worktree or submodule whose commit message is at `path`. */
  static ofMessage(path: string, configuration: Configuration): Repository | undefined {
    const folder = dirname(path);
    const top = workTreeOf(folder);
    // The work tree must point back to this git folder. Otherwise a crafted file could name any repository.
    const back = top && gitFolderOf(top);
    return top && back && realPath(back) === realPath(folder) ? new Repository(top, folder, configuration) : undefined;
  }

  /** The repository whose work tree holds `folder`. */
  static around(folder: string, configuration: Configuration): Repository | undefined {
    const top = repositoryOf(folder);
    const gitFolder = top && gitFolderOf(top);
    return top && gitFolder ? new Repository(top, gitFolder, configuration) : undefined;
  }

  /** `git commit -a` stages into an index of its own, and names it to the editor that it starts. */
  get indexFile(): string {
    const named = resolve(this.top, process.env.GIT_INDEX_FILE ?? "");
    return isInside(realPath(this.gitFolder), realPath(named)) && statOf(named) ? named : join(this.gitFolder, "index");
  }

  /** Returns git's output, and throws if git fails. */
  async run(args: string[], options: Omit<GitOptions, "overrides"> = {}): Promise<Buffer> {
    const overrides = await this.#overrides(options.isAutomatic);
    const { output, failure } = await runGit(this.top, args, { index: this.indexFile, ...options, overrides });
    if (failure) throw new Error(failure);
    return output;
  }

  /** Whether a clean filter is turned off, wholly or in part, because the repository is not trusted. */
  async blocksFilter(name: string): Promise<boolean> {
    const overrides = await this.#overrides();
    return overrides.some((it) => it.startsWith(`filter.${name}.`) || (name === "lfs" && it.startsWith("lfs.")));
  }

  async diff(args: string[], isAutomatic = false): Promise<DiffRecord[]> {
    const output = await this.run(["diff", ...RAW_DIFF, ...args], { isAutomatic });
    return [...output.toString().matchAll(RECORD)].map(([, oldMode = "", newMode = "", oldId, newId, ...rest]) => {
      const [status = "", ...names] = rest.filter(Boolean);
      const blobOf = (mode: string, id?: string): string | undefined => (mode.startsWith("100") ? id : undefined);
      return { status, names, modes: [oldMode, newMode], blobs: [blobOf(oldMode, oldId), blobOf(newMode, newId)] };
    });
  }

  /**
   * The content of each object that exists, by the name that was given: an id, `REVISION:PATH`, or `:PATH` for the
   * index. A name can't hold a line break. The content is undefined where it is too large.
   */
  async blobs(names: string[], isAutomatic = false): Promise<Map<string, Buffer | undefined>> {
    const catFile = async (option: string, wanted: string[]): Promise<Buffer> =>
      wanted.length > 0 ? this.run(["cat-file", option], { input: `${wanted.join("\n")}\n` }) : Buffer.of();
    const headers = (await catFile("--batch-check", names)).toString().split("\n");
    const blobs = new Map<string, Buffer | undefined>();
    const small = names.flatMap((name, i) => {
      const [header = "", id, size] = /^(\w+) blob (\d+)$/.exec(headers[i] ?? "") ?? [];
      if (id) blobs.set(name, undefined);
      const isSmall = Number(size) <= (isAutomatic ? MAX_AUTOMATIC_BLOB_BYTES : MAX_FILE_BYTES);
      return id && isSmall ? [{ name, id, header, size: Number(size) }] : [];
    });
    const output = await catFile(
      "--batch",
      small.map((it) => it.id),
    );
    let offset = 0;
    for (const { name, header, size } of small) {
      const start = offset + header.length + 1;
      blobs.set(name, output.subarray(start, start + size));
      offset = start + size + 1;
    }
    return blobs;
  }

  /** The text of each of `ids`, or undefined where it is binary or too large. */
  async texts(ids: (string | undefined)[], isAutomatic = false): Promise<Map<string, string | undefined>> {
    const blobs = await this.blobs(
      ids.filter((id) => id !== undefined),
      isAutomatic,
    );
    return new Map([...blobs].map(([id, bytes]) => [id, bytes && decode(bytes)]));
  }

  /** The config overrides for one run. They aren't cached, because config and trust can both change during a review. */
  async #overrides(isAutomatic = false): Promise<string[]> {
    return this.configuration.trustsProject(this.top) ? [] : overridesForUntrusted(this.top, isAutomatic);
  }
}

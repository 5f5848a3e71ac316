import { copyFile, utimes } from "node:fs/promises";
import { join } from "node:path";
import { withTemporaryFolder } from "../../util/temporary-folder.ts";
import { statOf } from "../../util/text-file.ts";
import type { Repository } from "./repository.ts";

export interface IndexEntry {
  mode: string;
  id: string;
  isConflicted: boolean;
}

/** The index's entries for `names`, which are paths from the top of the work tree. */
export async function indexEntries(
  repository: Repository,
  names: string[],
  index = repository.indexFile,
): Promise<Map<string, IndexEntry>> {
  const output = await repository.run(["ls-files", "--stage", "-z", "--", ...names], { index });
  const entries = [...output.toString().matchAll(/(\d+) (\w+) (\d)\t([^\0]+)\0/g)];
  return new Map(
    entries.map(([, mode = "", id = "", stage, name = ""]) => [name, { mode, id, isConflicted: stage !== "0" }]),
  );
}

/**
 * The entries that `git add` would make for `names`, after clean filters and the conversion of line ends. Git adds
 * them to a copy of the index, so the real one is unchanged.
 */
export function entriesIfAdded(repository: Repository, names: string[]): Promise<Map<string, IndexEntry>> {
  return withTemporaryFolder(async (folder) => {
    const index = join(folder, "index");
    const { indexFile } = repository;
    const stats = statOf(indexFile);
    if (stats) {
      await copyFile(indexFile, index);
      // Git rereads a file that was changed in the same instant as the index was written, so the copy keeps that time.
      await utimes(index, stats.atime, Math.floor(stats.mtimeMs / 1000));
    }
    const input = names.map((name) => `${name}\0`).join("");
    await repository.run(["update-index", "--no-split-index", "--add", "--replace", "-z", "--stdin"], { input, index });
    return indexEntries(repository, names, index);
  });
}

/** For each of `names` that has one, the value of a git attribute. */
export async function attributeOf(
  repository: Repository,
  attribute: string,
  names: string[],
): Promise<Map<string, string>> {
  const input = names.map((name) => `${name}\0`).join("");
  const output = await repository.run(["check-attr", "-z", "--stdin", attribute], { input });
  const values = [...output.toString().matchAll(/([^\0]+)\0[^\0]+\0([^\0]*)\0/g)];
  return new Map(
    values.flatMap(([, name = "", value = ""]) => (/^un(?:specified|set)$/.test(value) ? [] : [[name, value]])),
  );
}

import { basename, dirname, join, resolve } from "node:path";
import { ancestors, realPath } from "../../util/paths.ts";
import { FileCache, statOf, TickCache } from "../../util/text-file.ts";
import { lastValue, readGitConfig } from "./config-file.ts";

/** Git's one-line files that name another folder: `.git`, `commondir` and `gitdir`. */
const pointers = new FileCache((text) => text?.replace(/^gitdir: /, "").trim());

const repositories: TickCache<string | undefined> = new TickCache((folder) => {
  if (statOf(join(folder, ".git"))) return folder;
  return dirname(folder) === folder ? undefined : repositories.get(dirname(folder));
});

/** The top of the innermost repository, linked worktree or submodule that holds `folder`, or that is `folder`. */
export function repositoryOf(folder: string): string | undefined {
  return repositories.get(folder);
}

/** The folder that holds `HEAD` for the innermost repository around `folder`. */
export function gitFolderOf(folder: string): string | undefined {
  const top = repositoryOf(folder);
  if (!top) return undefined;
  const pointer = pointers.get(join(top, ".git"));
  return pointer ? resolve(realPath(top), pointer) : join(top, ".git");
}

/** The folder that holds the settings and `info/exclude`, which linked worktrees share with the main one. */
export function commonFolderOf(gitFolder: string): string {
  return resolve(gitFolder, pointers.get(join(gitFolder, "commondir")) ?? "");
}

/** The top of the work tree that a git folder says it belongs to. */
export function workTreeOf(gitFolder: string): string | undefined {
  const linked = pointers.get(join(gitFolder, "gitdir"));
  if (linked) return resolve(gitFolder, dirname(linked));
  if (basename(gitFolder) === ".git") return dirname(gitFolder);
  const named = lastValue(readGitConfig(join(gitFolder, "config")), "core.worktree");
  return named && resolve(gitFolder, named);
}

/** The innermost git folder that `path` lies in. A submodule's or a linked worktree's lies inside the main one. */
export function gitFolderAbove(path: string): string | undefined {
  const isGitFolder = (folder: string): boolean =>
    basename(folder) === ".git" ||
    Boolean(statOf(join(folder, "HEAD")) && (statOf(join(folder, "objects")) ?? statOf(join(folder, "commondir"))));
  return ancestors(path).findLast(isGitFolder);
}

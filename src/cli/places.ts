import { resolve } from "node:path";
import { glob } from "tinyglobby";
import type { FileLines } from "../assist/checks/plan.ts";
import { statOf } from "../util/text-file.ts";
import { UserError } from "../util/user-error.ts";
import type { Workspace } from "../workspace/workspace.ts";

/** A glob may match this many files at most, because each costs a call to a model. */
const MAX_MATCHES = 50;

/**
 * Reads `FILE`, `FILE:LINE`, `FILE:FROM-TO` or a glob, which skips ignored files. An existing file's name is taken
 * literally.
 */
export async function placesOf(words: string[], workspace: Workspace): Promise<FileLines[]> {
  const places: FileLines[] = [];
  for (const word of words) {
    const [, name = word, first, last = first] = statOf(word) ? [] : (/^(.+):(\d+)(?:-(\d+))?$/s.exec(word) ?? []);
    if (statOf(name)?.isDirectory())
      throw new UserError(`${name} is a folder. Name its files, or give a glob such as '${name}/**/*.ts'.`);
    const paths = statOf(name) ? [resolve(name)] : await matchesOf(name, workspace);
    const lines: FileLines["lines"] = first ? [Number(first), Number(last)] : undefined;
    places.push(
      ...paths
        .filter((path) => lines || !places.some((it) => it.path === path && !it.lines))
        .map((path) => ({ path, lines })),
    );
  }
  return places;
}

async function matchesOf(pattern: string, workspace: Workspace): Promise<string[]> {
  const found = await glob(pattern, { ignore: ["**/node_modules/**"], expandDirectories: false });
  const paths = found
    .map((it) => resolve(it))
    .filter((it) => workspace.allows(it))
    .sort();
  if (paths.length === 0)
    throw new UserError(
      `There is no file ${/[*?{[]/.test(pattern) ? "that matches" : "at"} ${pattern}${found.length > 0 ? " and is not ignored" : ""}.`,
    );
  if (paths.length > MAX_MATCHES)
    throw new UserError(`${pattern} matches ${paths.length} files, and ${MAX_MATCHES} is the most. Narrow it.`);
  return paths;
}

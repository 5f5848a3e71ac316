import { basename, dirname, join } from "node:path";
import { parseJsonc } from "../../util/jsonc.ts";
import { ancestors, isInside, shortPath } from "../../util/paths.ts";
import { isTable } from "../../util/table.ts";
import { decode } from "../../util/text-file.ts";
import { IgnoreFile } from "../privacy/ignore-file.ts";
import type { Repository } from "./repository.ts";

/** The revision name of git's index, as in `git show :PATH`. */
export const INDEX = "";
const RULE_FILES = [".bonkignore", ".bonk/config.json"];

/**
 * The ignore rules that `revisions` hold for the files at `paths`. A diff obeys the rules of both its sides, because a
 * change can delete a private folder together with the `.bonkignore` that protected it.
 */
export async function rulesInRevisions(
  repository: Repository,
  revisions: string[],
  paths: string[],
): Promise<IgnoreFile[]> {
  const folders = [...new Set(paths.flatMap(ancestors))].filter((it) => isInside(repository.top, it));
  const ruleFiles = folders.flatMap((folder) => RULE_FILES.map((name) => join(folder, name)));
  const objects = new Map<string, string>(
    ruleFiles
      .filter((path) => !path.includes("\n"))
      .flatMap((path) => revisions.map((it) => [`${it}:${shortPath(repository.top, path)}`, path] as const)),
  );
  const blobs = await repository.blobs([...objects.keys()]);
  return [
    ...[...blobs].map(([name, content]) => rulesOf(objects.get(name) ?? "", content)),
    // Git can't be asked about a folder with a line break in its name, so the rules there are unknown.
    ...ruleFiles.filter((path) => path.includes("\n")).map((path) => rulesOf(path, undefined)),
  ];
}

/** The rules of a `.bonkignore`, or the `privacy.ignore` of a project's settings. */
function rulesOf(path: string, content: Buffer | undefined): IgnoreFile {
  if (basename(path) === ".bonkignore") return new IgnoreFile(path, content);
  const settings = content && parseJsonc(decode(content) ?? "");
  const values = isTable(settings) ? settings : {};
  const patterns = [isTable(values.privacy) && values.privacy.ignore, values["privacy.ignore"]].flat();
  const text = content && patterns.filter((it) => typeof it === "string").join("\n");
  return new IgnoreFile(join(dirname(dirname(path)), ".bonkignore"), text);
}

export function isExcludedBy(rules: IgnoreFile[], path: string): boolean {
  return rules.some((it) => it.exclusion(path));
}

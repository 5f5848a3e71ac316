import { basename, resolve } from "node:path";
import { Repository } from "../../workspace/git/repository.ts";
import { INDEX, isExcludedBy, rulesInRevisions } from "../../workspace/git/revision-rules.ts";
import { IgnoreFile } from "../../workspace/privacy/ignore-file.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { DiffSection } from "./diff-sections.ts";
import type { FileFinder } from "./file-finder.ts";

/**
 * The excluded file, if any, of each section of a diff. Beside the rules on the disk, those of the diff's other side
 * apply: the last commit's, the index's, and those of any `.bonkignore` that the diff itself shows.
 */
export async function excludedSections(
  workspace: Workspace,
  sections: DiffSection[],
  finder: FileFinder,
  isExcluded: (path: string) => boolean,
): Promise<Map<DiffSection, string | undefined>> {
  if (sections.length === 0) return new Map();
  const repositories = repositoriesOf(workspace, finder);
  const pathsOf = ({ names, isDeletion }: DiffSection): string[] =>
    names.flatMap((name) => {
      const { paths, namesakes } = finder.find(name);
      // Git's paths are relative to the top of the repository. A deleted file can't be an existing file of the same
      // name.
      const fromTops = repositories.map(({ top }) => resolve(top, name));
      return [...fromTops, ...paths.filter((it) => !isDeletion || !namesakes.includes(it))];
    });
  const paths = new Map(sections.map((section) => [section, pathsOf(section)]));
  const shown = sections.flatMap((section) => {
    const sideWithout = (sign: string): string =>
      section.body.flatMap((line) => (line.startsWith(sign) ? [] : [line.slice(1)])).join("\n");
    const ignoreFiles = new Set(paths.get(section)?.filter((it) => basename(it) === ".bonkignore"));
    return [...ignoreFiles].flatMap((path) => ["+", "-"].map((sign) => new IgnoreFile(path, sideWithout(sign))));
  });
  const rules = [...shown, ...(await committedRules(workspace, finder, [...paths.values()].flat()))];
  return new Map(
    [...paths].map(([section, own]) => [section, own.find((it) => isExcluded(it) || isExcludedBy(rules, it))]),
  );
}

/** The rules for `paths` in the last commit and the index, of each repository that the program may have run in. */
export async function committedRules(workspace: Workspace, finder: FileFinder, paths: string[]): Promise<IgnoreFile[]> {
  // Where git can't read a repository, the output did not come from its revisions.
  const rules = repositoriesOf(workspace, finder).map((it) =>
    rulesInRevisions(it, ["HEAD", INDEX], paths).catch(() => []),
  );
  return (await Promise.all(rules)).flat();
}

function repositoriesOf({ configuration }: Workspace, { folders }: FileFinder): Repository[] {
  const around = folders.flatMap((folder) => Repository.around(folder, configuration) ?? []);
  return [...new Map(around.map((it) => [it.top, it])).values()];
}

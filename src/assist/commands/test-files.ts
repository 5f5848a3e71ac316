import { basename, dirname, extname, join, relative } from "node:path";
import { statOf } from "../../util/text-file.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { projectFiles } from "../file-access.ts";
import type { Services } from "../services.ts";

const TEST_NAME = /^(test[_-])?(.+?)([._-](?:test|spec)|Tests?|Spec)?(\.\w+)$/;
const TEST_FOLDER = /^(.*?(?:^|[\\/])(?:tests?|specs?|__tests__))(?:[\\/]|$)/;
/** Test file names by extension, for a project that has no test to copy the pattern from. `*` is the source's name. */
const DEFAULT_TEST_PATHS: Record<string, string> = {
  ".py": "test_*.py",
  ".go": "*_test.go",
  ".rs": "*_test.rs",
  ".rb": "*_test.rb",
  ".lua": "*_spec.lua",
  ".java": "*Test.java",
  ".cs": "*Tests.cs",
  ".php": "*Test.php",
};

export function isTestFile(workspace: Workspace, path: string): boolean {
  const [, prefix, , suffix] = TEST_NAME.exec(basename(path)) ?? [];
  return Boolean(prefix ?? suffix) || TEST_FOLDER.test(dirname(workspace.nameOf(path)));
}

/** The nearest test in the same language, and an unused path for a new test of `path`, named and placed like it. */
export async function testsFor(
  services: Services,
  path: string,
): Promise<{ example: string | undefined; path: string }> {
  const { workspace } = services;
  const [folder, extension, root] = [dirname(path), extname(path), workspace.rootOf(path) ?? dirname(path)];
  const stem = basename(path, extension);
  const tests = (await projectFiles(services, path)).filter(
    (it) => extname(it) === extension && isTestFile(workspace, it),
  );
  const partsOf = (test: string) => TEST_NAME.exec(basename(test)) ?? [];
  const marked = tests.filter((it) => partsOf(it)[1] ?? partsOf(it)[3]);
  const example = marked.find((it) => partsOf(it)[2] === stem) ?? marked[0] ?? tests[0];

  const [, prefix = "", , suffix = ""] = example ? partsOf(example) : [];
  const pattern = example ? `${prefix}*${suffix}${extension}` : (DEFAULT_TEST_PATHS[extension] ?? `*.test${extension}`);
  const apart = example && TEST_FOLDER.exec(relative(root, dirname(example)))?.[1];
  let home = folder;
  if (example && apart) {
    // A test folder may mirror the source's subfolders. The deepest mirror that exists is used.
    const inner = relative(root, folder).split(/[\\/]/);
    const mirrors = inner.map((_, i) => join(root, apart, ...inner.slice(i)));
    home = partsOf(example)[2] === stem ? dirname(example) : (mirrors.find(statOf) ?? join(root, apart));
  }
  for (let n = 1; ; n++) {
    const candidate = join(
      home,
      pattern.replace("*", () => (n === 1 ? stem : `${stem}${n}`)),
    );
    if (!statOf(candidate) && !workspace.documents.at(candidate)) return { example, path: candidate };
  }
}

import { basename, dirname, extname, join, relative } from "node:path";
import { statOf } from "../../util/text-file.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { projectFiles } from "../file-access.ts";
import type { Services } from "../services.ts";

const TEST_NAME = /^(test[_-])?(.+?)([._-](?:test|spec)|Tests?|Spec)?(\.\w+)$/;
const TEST_FOLDER = /^(.*?(?:^|[\\/])(?:tests?|specs?|__tests__))(?:[\\/]|$)/;
/** Where a project has no test yet. */
const USUAL: Record<string, string> = {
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

/** The nearest test in the same language, and where a test of `path` would go by its example. No file is there yet. */
export async function testsFor(core: Services, path: string): Promise<{ example: string | undefined; path: string }> {
  const { workspace } = core;
  const [folder, extension, root] = [dirname(path), extname(path), workspace.rootOf(path) ?? dirname(path)];
  const stem = basename(path, extension);
  const tests = (await projectFiles(core, path)).filter((it) => extname(it) === extension && isTestFile(workspace, it));
  const partsOf = (test: string) => TEST_NAME.exec(basename(test)) ?? [];
  const marked = tests.filter((it) => partsOf(it)[1] ?? partsOf(it)[3]);
  const example = marked.find((it) => partsOf(it)[2] === stem) ?? marked[0] ?? tests[0];

  const [, prefix = "", , suffix = ""] = example ? partsOf(example) : [];
  const pattern = example ? `${prefix}*${suffix}${extension}` : (USUAL[extension] ?? `*.test${extension}`);
  const apart = example && TEST_FOLDER.exec(relative(root, dirname(example)))?.[1];
  let home = folder;
  if (example && apart) {
    // Under the tests' folder, the source's own folders are repeated if they are there.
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

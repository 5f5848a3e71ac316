import { basename, join, resolve } from "node:path";
import { importsOf } from "../../context/imports/graph.ts";
import { statOf } from "../../util/text-file.ts";
import { isTestFile } from "../commands/test-files.ts";
import { projectFiles } from "../file-access.ts";
import type { OutputFilter } from "../output/output-filter.ts";
import { whyUnwritable } from "../patch/patch.ts";
import type { Services } from "../services.ts";
import type { CheckResult } from "./checks.ts";

const MAX_SUSPECTS = 4;
/** Possible file names in a line: what comes before a line number, what is in quotes, or any word with a dot. */
const NAMES = [
  /^\s*(?:-->|at|FAILED|FAIL)?\s*([^\n:(]+|[A-Za-z]:[^\n:(]+)[:(]\d/g,
  /["'`]([^"'`\n]+)["'`]/g,
  /(?:file:\/\/)?((?:[A-Za-z]:)?[^\s:"'`()[\],]*\.[^\s:"'`()[\],]+)/g,
];
const MAX_LINE_READ = 500;

function namesIn(line: string): string[] {
  return NAMES.flatMap((pattern) =>
    [...line.slice(0, MAX_LINE_READ).matchAll(pattern)].map(([, name = ""]) => name.trim()),
  );
}

function filesIn(line: string, root: string): string[] {
  return namesIn(line)
    .map((name) => resolve(root, name))
    .filter((path) => statOf(path)?.isFile());
}

/** The output of failed checks as a model may see it. */
export async function failuresForModel(
  filter: OutputFilter,
  checks: (CheckResult & { name: string })[],
): Promise<string> {
  const sections: string[] = [];
  for (const { name, failure, longOutput, command } of checks)
    sections.push(`${name} (${failure}):\n${await filter.apply(longOutput, { command, isCheck: true })}`);
  return filter.fitted(sections.join("\n\n"));
}

/**
 * The files that a check's output blames (`suspects`), and its failing tests (`witnesses`), which are only read: a test
 * is taken to be right unless it doesn't compile. `isElsewhere` says that it names only files that can't be changed.
 */
export async function suspectsIn(
  services: Services,
  root: string,
  output: string,
): Promise<{ suspects: string[]; witnesses: string[]; isElsewhere: boolean }> {
  const { workspace } = services;
  const known = await projectFiles(services, join(root, "untitled"));
  // Go's test output names a file without its folder, so files are also looked up by base name.
  const byName = (name: string): string[] => known.filter((it) => basename(it) === name);
  const mentions = output.split("\n").flatMap((line) => {
    const files = filesIn(line, root);
    const paths =
      files.length > 0
        ? files
        : namesIn(line)
            .map(byName)
            .filter((it) => it.length === 1)
            .flat();
    const isCompileError = /^(?:vet: |\s*--> )?[^\s:(][^:(]*(?::\d+:\d+|\(\d+,\d+\))(?::| -)/.test(line);
    return paths
      .filter((path) => !whyUnwritable(workspace, path))
      .map((path) => ({ path, isCompileError, hasLine: /[:(]\d|line \d/.test(line) }));
  });
  const located = mentions.some((it) => it.hasLine) ? mentions.filter((it) => it.hasLine) : mentions;
  const isFailingTest = (it: (typeof located)[number]): boolean => isTestFile(workspace, it.path) && !it.isCompileError;
  const witnesses = [...new Set(located.filter(isFailingTest).map((it) => it.path))].slice(0, 2);
  let suspects = located.filter((it) => !isFailingTest(it)).map((it) => it.path);
  if (suspects.length === 0) suspects = (await Promise.all(witnesses.map((it) => importsOf(workspace, it)))).flat();
  suspects = [...new Set(suspects)].filter((it) => !whyUnwritable(workspace, it) && !witnesses.includes(it));
  const isElsewhere = mentions.length === 0 && output.split("\n").some((line) => filesIn(line, root).length > 0);
  return { suspects: suspects.slice(0, MAX_SUSPECTS), witnesses, isElsewhere };
}

/** Whether `after` has any line that `before` didn't. Line numbers and timings vary, so digits are ignored. */
export function isWorse(before: string, after: string): boolean {
  const linesOf = (output: string): string[] =>
    output.split("\n").map((it) => it.replace(/0x[\da-f]+|[\d.]+/g, "0").trim());
  const left = new Map<string, number>();
  for (const line of linesOf(before)) left.set(line, (left.get(line) ?? 0) + 1);
  return linesOf(after).some((line) => line && (left.set(line, (left.get(line) ?? 0) - 1).get(line) ?? 0) < 0);
}

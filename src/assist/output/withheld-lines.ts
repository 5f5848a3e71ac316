import { join } from "node:path";
import { statOf } from "../../util/text-file.ts";
import { timeSlicer } from "../../util/time-slicer.ts";
import { isExcludedBy } from "../../workspace/git/revision-rules.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { CUT_MARK } from "../checks/checks.ts";
import { blockAt, type OutputBlock } from "./blocks.ts";
import type { CommandFiles } from "./command-line.ts";
import { committedRules, excludedSections } from "./diff-rules.ts";
import { DiffReader } from "./diff-sections.ts";
import type { FileFinder } from "./file-finder.ts";
import { type LineReading, LineSources } from "./line-sources.ts";
import { QuotedLines } from "./quoted-lines.ts";
import { grepPrefixesOf } from "./references.ts";

/** Stands for the file of lines whose heading was in the part of a long output that was not kept. */
export const UNKNOWN_FILE = "?";

/** For each line of a program's output, the excluded file that it may come from, or undefined if it may be sent. */
export async function withheldLines(
  workspace: Workspace,
  lines: string[],
  command: CommandFiles,
  finder: FileFinder,
  isExcludedNow: (path: string) => boolean,
): Promise<(string | undefined)[]> {
  const yieldIfDue = timeSlicer();
  const mapLines = async <T>(read: (line: string, i: number) => T): Promise<T[]> => {
    const results: T[] = [];
    for (const [i, line] of lines.entries()) {
      if (i % 16 === 0) await yieldIfDue();
      results.push(read(line, i));
    }
    return results;
  };
  // `git grep HEAD` and `git show HEAD:PATH` can print a file that was deleted together with its rules.
  const inRevisions = await mapLines((line) => grepPrefixesOf(line).find((it) => it.isInRevision)?.name ?? []);
  const namedPaths = [...new Set(inRevisions.flat())].flatMap((name) => finder.find(name).paths);
  const deleted = new Set([...command.inputs, ...namedPaths].filter((path) => !statOf(path)));
  const oldRules = await committedRules(workspace, finder, [...deleted]);
  const isExcluded = (path: string): boolean =>
    isExcludedNow(path) || (deleted.has(path) && isExcludedBy(oldRules, path));

  const diffReader = new DiffReader(lines);
  const diffLines = await mapLines((_, i) => diffReader.read(i));
  const excludedDiffs = await excludedSections(workspace, diffReader.sections, finder, isExcluded);
  const sources = new LineSources(finder, isExcluded);
  await mapLines((line, i) => diffLines[i]?.isCertain || sources.learnGrepPrefix(line));

  // Some tools quote a file above its name, so all the named files are known before any line is judged.
  const [quoted, allowedInputs] = [new QuotedLines(), new QuotedLines()];
  const readings = await mapLines((line, i): LineReading => {
    const reading = diffLines[i]?.isCertain ? { named: [] } : sources.read(line, lines[i + 1]);
    for (const path of reading.named) quoted.add(path);
    return reading;
  });
  for (const path of [...command.inputs, ...command.others].filter(isExcluded)) quoted.add(path);
  const excludedInput = command.inputs.find((path) => isExcluded(statOf(path)?.isDirectory() ? join(path, "_") : path));
  if (excludedInput) for (const path of command.inputs.filter((it) => !isExcluded(it))) allowedInputs.add(path);

  let block: OutputBlock | undefined;
  return mapLines((line, i) => {
    const [diffLine, { source, named } = { named: [] }] = [diffLines[i], readings[i]];
    if (line === CUT_MARK) {
      block = { kind: "location", excluded: UNKNOWN_FILE, indent: 0 };
      return undefined;
    }
    block = diffLine?.isCertain && block?.kind !== "banner" ? undefined : blockAt(line, source, block);
    const byName = (diffLine && excludedDiffs.get(diffLine.section)) ?? source?.excluded ?? block?.excluded;
    if (byName) return byName;
    // A line of an allowed file is sent even if an excluded file has the same line, unless it names that file.
    const isOfAllowedFile = diffLine?.isCertain || (source?.kind === "match" && !source.isAmbiguous);
    if (isOfAllowedFile && named.length === 0) return excludedInput && quoted.fileWithLine(line);
    const byText = quoted.fileQuotedIn(line) ?? named.find((path) => quoted.hasPieceOf(path, line));
    // A command such as `cat .env` prints no names, so then only the lines known to be another file's are sent.
    const isAttributed =
      source || block?.kind === "banner" || block?.kind === "heading" || allowedInputs.fileWithLine(line);
    return byText ?? (isAttributed ? undefined : excludedInput);
  });
}

import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { withTemporaryFolder } from "../../util/temporary-folder.ts";
import { runGit } from "./run.ts";

export interface LineHunk {
  /** The hunk's first line on each side, from 1. On a side where it has no lines, the line after the gap. */
  oldStart: number;
  newStart: number;
  /** Each starts with " ", "-" or "+". */
  lines: string[];
}

const FORMAT = ["--no-index", "--text", "--no-ext-diff", "--no-textconv", "--no-color", "--no-renames", "--no-prefix"];

/**
 * Compares each pair of texts line by line. Git does the work, so that the hunks are those of `git add -p`, and so
 * that a large rewrite, which takes seconds to compare in JavaScript, doesn't block the server.
 */
export function compareTexts(pairs: [before: string, after: string][], context: number): Promise<LineHunk[][]> {
  return withTemporaryFolder(async (folder) => {
    for (const side of [0, 1]) {
      await mkdir(join(folder, String(side)));
      for (const [i, pair] of pairs.entries()) await writeFile(join(folder, `${side}/${i}`), pair[side] ?? "");
    }
    const args = ["diff", ...FORMAT, `--unified=${context}`, "--inter-hunk-context=0", "0", "1"];
    const { output, exitCode, failure } = await runGit(folder, args, { overrides: ["diff.suppressBlankEmpty=false"] });
    // Exit code 1 says that there are differences.
    if (failure && exitCode !== 1) throw new Error(failure);
    const hunks = pairs.map((): LineHunk[] => []);
    let ofPair: LineHunk[] | undefined;
    for (const line of output.toString().split("\n")) {
      if (line.startsWith("diff ")) ofPair = hunks[Number(/\d+$/.exec(line))];
      else if (line.startsWith("@@")) ofPair?.push(hunkOf(line));
      else if (/^[ +-]/.test(line)) ofPair?.at(-1)?.lines.push(line);
    }
    return hunks;
  });
}

function hunkOf(header: string): LineHunk {
  const [, oldStart, oldCount, newStart, newCount] = /^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))?/.exec(header) ?? [];
  const startOf = (start = "", count = ""): number => Number(start) + (count === "0" ? 1 : 0);
  return { oldStart: startOf(oldStart, oldCount), newStart: startOf(newStart, newCount), lines: [] };
}

/** The first and last line that a hunk changes on one side, from 1. If it changes none there, the last is one less. */
export function changedLines(
  { lines, oldStart, newStart }: LineHunk,
  side: "old" | "new",
): [first: number, last: number] {
  const [start, other] = side === "old" ? [oldStart, "+"] : [newStart, "-"];
  const upTo = (end: number): number => start + lines.slice(0, end).filter((it) => !it.startsWith(other)).length;
  const isChanged = (line: string): boolean => !line.startsWith(" ");
  return [upTo(Math.max(0, lines.findIndex(isChanged))), upTo(lines.findLastIndex(isChanged) + 1) - 1];
}

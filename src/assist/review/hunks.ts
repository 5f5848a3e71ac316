import { structuredPatch } from "diff";
import { importsOf, outlineAt } from "../../context/imports/graph.ts";
import { pacer } from "../../context/imports/pacer.ts";
import type { Declaration } from "../../workspace/languages/modules.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { masked } from "../file-access.ts";
import type { ChangedFile } from "./changes.ts";

export interface Hunk {
  file: ChangedFile;
  /** Where its lines start on each side, from 1. */
  oldStart: number;
  newStart: number;
  /** Each starts with " ", "-" or "+". There are none for a change that has no text to show. */
  lines: string[];
}

const DIFF_LIMIT_MS = 3000;

export function hunksOf(file: ChangedFile): Hunk[] {
  const { before, after } = file;
  const patch =
    before !== undefined && after !== undefined
      ? structuredPatch("", "", before, after, "", "", { context: 3, timeout: DIFF_LIMIT_MS })
      : undefined;
  const hunks = (patch?.hunks ?? []).map(({ oldStart, newStart, lines }) => ({
    file,
    oldStart,
    newStart,
    lines: lines.filter((it) => !it.startsWith("\\")),
  }));
  return hunks.length > 0 ? hunks : [{ file, oldStart: 1, newStart: 1, lines: [] }];
}

/** The first and last line that it changes on one side, from 1. Where it only takes from or adds to the other, the last is one less. */
export function changedLines({ lines, oldStart, newStart }: Hunk, side: "old" | "new"): [first: number, last: number] {
  const [start, other] = side === "old" ? [oldStart, "+"] : [newStart, "-"];
  const upTo = (end: number): number => start + lines.slice(0, end).filter((it) => !it.startsWith(other)).length;
  const isChanged = (line: string): boolean => !line.startsWith(" ");
  return [upTo(Math.max(0, lines.findIndex(isChanged))), upTo(lines.findLastIndex(isChanged) + 1) - 1];
}

export function summaryOf({ file, lines }: Hunk): string {
  const what = file.status === "renamed" ? `renamed from ${file.oldName}` : file.status;
  if (lines.length > 0) return what;
  if (file.before === undefined || file.after === undefined) return `${what}, binary or too large to show`;
  return file.before !== file.after
    ? `${what}, too changed to compare`
    : file.status === "modified"
      ? "only its mode, encoding or line ends changed"
      : what;
}

/** Each side is masked whole, so that the hunk's edge can't cut a secret in two. */
export function maskedDiff(workspace: Workspace, hunk: Hunk): string {
  const { file, lines } = hunk;
  const [old, fresh] = [file.before, file.after].map((text) => masked(workspace, file.path, text ?? "").split("\n"));
  let [oldAt, newAt] = [hunk.oldStart - 1, hunk.newStart - 1];
  const body = lines.map((line) => {
    const sign = line.charAt(0);
    const [was, now] = [sign === "+" ? "" : old?.[oldAt++], sign === "-" ? "" : fresh?.[newAt++]];
    // A line that stays may be a secret on one side only.
    return sign + ((sign === "-" || (sign === " " && was !== line.slice(1)) ? was : now) ?? "");
  });
  return [`${file.name} (${summaryOf(hunk)})`, ...body].join("\n");
}

/** A file comes before those that import it, and within a file, a hunk before those that use what it defines. */
export async function inReadingOrder(workspace: Workspace, files: ChangedFile[]): Promise<Hunk[]> {
  const breathe = pacer();
  const imports = new Map<ChangedFile, string[]>();
  const hunks = new Map<ChangedFile, Hunk[]>();
  for (const file of files) {
    await breathe();
    imports.set(file, await importsOf(workspace, file.path, file.after || file.before || ""));
    hunks.set(file, await withinFile(file));
  }
  const byName = files.toSorted((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
  const ordered = needsFirst(byName, (file) => byName.filter((it) => imports.get(file)?.includes(it.path)));
  return ordered.flatMap((file) => hunks.get(file) ?? []);
}

async function withinFile(file: ChangedFile): Promise<Hunk[]> {
  const hunks = hunksOf(file);
  if (hunks.length < 2) return hunks;
  const flat = (all: Declaration[]): Declaration[] => all.flatMap((it) => [it, ...flat(it.members ?? [])]);
  const declarations = flat((await outlineAt(file.path, file.after ?? "")).declarations).sort(
    (a, b) => a.line - b.line,
  );
  const defines = new Map(
    hunks.map((hunk) => {
      const [first, last] = changedLines(hunk, "new");
      const enclosing = declarations.findLast((it) => it.line < first);
      return [
        hunk,
        declarations.filter((it) => it === enclosing || (it.line >= first && it.line < last)).map((it) => it.name),
      ];
    }),
  );
  return needsFirst(hunks, (hunk) => {
    const used = new Set(
      hunk.lines
        .filter((it) => it.startsWith("+"))
        .join("\n")
        .match(/\w+/g),
    );
    return hunks.filter((it) => defines.get(it)?.some((name) => used.has(name) && !defines.get(hunk)?.includes(name)));
  });
}

/** Keeps the given order as far as it can. A cycle is broken where it is entered. */
function needsFirst<T>(items: T[], needsOf: (item: T) => T[]): T[] {
  const seen = new Set<T>();
  const visit = (item: T): T[] => (seen.has(item) ? [] : seen.add(item) && [...needsOf(item).flatMap(visit), item]);
  return items.flatMap(visit);
}

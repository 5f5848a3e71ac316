import { changedLines, compareTexts, type LineHunk } from "../../workspace/git/compare.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { masked } from "../file-access.ts";
import type { ChangedFile } from "./changes.ts";

/** `lines` is empty for a change that has no text to show, such as a rename or a binary file. */
export interface Hunk extends LineHunk {
  file: ChangedFile;
  /** The hunk stands for the change of the file's mode alone, which `git add -p` also asks about separately. */
  isModeChange?: boolean;
}

const CONTEXT_LINES = 3;
/** Masking a large file is slow, and each of its hunks needs the result. */
const maskedSides = new WeakMap<ChangedFile, { settings: unknown; sides: string[][] }>();

/** The hunks of each file, in the order of its lines. Every file has at least one. */
export async function hunksOf(files: ChangedFile[]): Promise<Hunk[][]> {
  const compared = await compareTexts(
    files.map(({ before, after }) => (before === undefined || after === undefined ? ["", ""] : [before, after])),
    CONTEXT_LINES,
  );
  return files.map((file, i) => {
    const hunks = (compared[i] ?? []).map((hunk) => ({ ...hunk, file }));
    const textless = { file, oldStart: 1, newStart: 1, lines: [] };
    if (hunks.length === 0) return [textless];
    return file.newMode ? [...hunks, { ...textless, isModeChange: true }] : hunks;
  });
}

export function summaryOf({ file, lines, isModeChange }: Hunk): string {
  const status = file.status === "renamed" ? `renamed from ${file.oldName}` : file.status;
  if (isModeChange) return `its mode changed to ${file.newMode}`;
  if (lines.length > 0) return status;
  if (file.before === undefined || file.after === undefined) return `${status}, binary or too large to show`;
  return file.status === "modified" ? "only its mode, encoding or line ends changed" : status;
}

/** A hunk as a model may see it. */
export function maskedDiff(workspace: Workspace, hunk: Hunk): string {
  const { file, lines } = hunk;
  const [oldLines, newLines] = maskedLines(workspace, file);
  let [oldAt, newAt] = [hunk.oldStart - 1, hunk.newStart - 1];
  const body = lines.map((line) => {
    const sign = line.charAt(0);
    const [oldLine, newLine] = [sign === "+" ? "" : oldLines?.[oldAt++], sign === "-" ? "" : newLines?.[newAt++]];
    // An unchanged line may be a secret on one side only.
    return sign + ((sign === "-" || (sign === " " && oldLine !== line.slice(1)) ? oldLine : newLine) ?? "");
  });
  return [`${file.name} (${summaryOf(hunk)})`, ...body].join("\n");
}

/** The first line that a hunk changes in the new text, masked. */
export function maskedFirstLine(workspace: Workspace, hunk: Hunk): string {
  return maskedLines(workspace, hunk.file)[1]?.[changedLines(hunk, "new")[0] - 1]?.trim() ?? "";
}

/** The old and the new lines. Each side is masked whole, so that a hunk's edge can't cut a secret in two. */
function maskedLines(workspace: Workspace, file: ChangedFile): string[][] {
  const { settings } = workspace.settingsAt(file.path);
  const known = maskedSides.get(file);
  if (known?.settings === settings) return known.sides;
  const sides = [file.before, file.after].map((text) => masked(workspace, file.path, text ?? "").split("\n"));
  maskedSides.set(file, { settings, sides });
  return sides;
}

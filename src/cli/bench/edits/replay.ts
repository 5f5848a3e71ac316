import { join } from "node:path";
import { lengthOfLines, linesAround } from "../../../completion/next-edit/lines.ts";
import { differences } from "../../../completion/next-edit/tokens.ts";
import { type Suggestion, viewAfter } from "../../../completion/suggestion.ts";
import { type Document, uriOf } from "../../../workspace/document.ts";
import type { Documents } from "../../../workspace/documents.ts";
import type { CommitHunk, ReplayableCommit } from "./commits.ts";
import { keysOf, wholeEdit } from "./typist.ts";

/** The moment after one hunk of a commit has been made. */
export interface ReplayStep {
  name: string;
  document: Document;
  offset: number;
  /** No hunk is left, in this file or a later one. */
  isLast: boolean;
  /** Whether an edit of this document equals a hunk that is left, or whole changed lines of one. */
  isRight(edit: Suggestion): boolean;
}

export interface ReplayOptions {
  keys?: boolean;
  /** Reorders a file's hunks. Without it they are made from the top down. */
  order?(hunks: CommitHunk[]): CommitHunk[];
}

/** Makes a commit's hunks one at a time, in buffers only. A file is opened when its turn comes. */
export function* replay(
  documents: Documents,
  root: string,
  { files }: ReplayableCommit,
  { keys, order = (hunks) => hunks }: ReplayOptions = {},
): Generator<ReplayStep> {
  const opened: Document[] = [];
  let left = files.flatMap((it) => it.hunks).length;
  for (const { name, lines, hunks } of files) {
    const document = documents.open(uriOf(join(root, name)), "", lines.join("\n"));
    opened.push(document);
    const done: CommitHunk[] = [];
    const placed = (hunk: CommitHunk): CommitHunk => {
      const above = done.filter((it) => it.line < hunk.line);
      return { ...hunk, line: above.reduce((line, it) => line + it.added.length - it.removed.length, hunk.line) };
    };
    for (const hunk of order(hunks)) {
      const edit = editOf(document.text, placed(hunk));
      for (const { range, text } of keys ? keysOf(document.text, edit) : [edit]) {
        const [start, end] = [document.positionAt(range.from), document.positionAt(range.to)];
        documents.change(document.uri, [{ range: { start, end }, text }]);
      }
      done.push(hunk);
      const remaining = hunks.filter((it) => !done.includes(it)).map(placed);
      const offset = edit.range.from + Math.max(0, edit.text.length - 1);
      yield { name, document, offset, isLast: --left === 0, isRight: (it) => isPartOf(remaining, document, it) };
    }
  }
  for (const { uri } of opened) documents.close(uri);
}

function editOf(text: string, hunk: CommitHunk): Suggestion {
  return wholeEdit(text, lengthOfLines(text.split("\n", hunk.line)), hunk);
}

function isPartOf(hunks: CommitHunk[], document: Document, edit: Suggestion): boolean {
  const { before, after } = linesAround(document.text, edit);
  const [top, newLines] = [document.positionAt(edit.range.from).line, after.split("\n")];
  const parts = differences(before.split("\n"), newLines) ?? [];
  const holdsAll = ({ line, removed, added }: CommitHunk): boolean =>
    parts.every(({ from, to, newFrom, newTo }) => {
      const lines = newLines.slice(newFrom, newTo);
      const isAdded =
        lines.length > 0 ? `\n${added.join("\n")}\n`.includes(`\n${lines.join("\n")}\n`) : added.length === 0;
      return line <= top + from && top + to <= line + removed.length && isAdded;
    });
  if (parts.length > 0 && hunks.some(holdsAll)) return true;
  // Added or deleted lines may be counted from either of two equal neighbours.
  const growth = edit.text.length - (edit.range.to - edit.range.from);
  return hunks
    .filter((it) => lengthOfLines(it.added) - lengthOfLines(it.removed) === growth && Math.abs(it.line - top) < 20)
    .some((it) => viewAfter(document.text, editOf(document.text, it)).text === viewAfter(document.text, edit).text);
}

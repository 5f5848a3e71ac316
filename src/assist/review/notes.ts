import { Document, uriOf } from "../../workspace/document.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Task } from "../commands/runner.ts";
import { copyOf, selectionOf, spanOfLines, wholeOf } from "../commands/target.ts";
import { followSpan } from "../patch/spans.ts";
import { type ChangedFile, onDisk } from "./changes.ts";
import { type Hunk, maskedFirstLine } from "./hunks.ts";

/**
 * Turns one file's notes, already masked, into an instruction. Its target is the lines from the first noted hunk to
 * the last, or the whole file if those lines have changed since the review began.
 */
export function editForNotes(
  workspace: Workspace,
  file: ChangedFile,
  notes: { hunk: Hunk; text: string }[],
): Pick<Task, "target" | "given"> {
  const reviewed = new Document(uriOf(file.path), "", file.after ?? "");
  const lastLineOf = ({ newStart, lines }: Hunk): number =>
    newStart + lines.filter((it) => !it.startsWith("-")).length - 1;
  const first = Math.min(...notes.map(({ hunk }) => hunk.newStart));
  const last = Math.max(...notes.map(({ hunk }) => lastLineOf(hunk)));
  const open = workspace.documents.at(file.path);
  const document = copyOf(open ?? reviewed, open?.text ?? onDisk(file.path).after ?? "");
  const span = followSpan(reviewed.text, document.text, spanOfLines(reviewed, [first, last], file.name));
  const input = notes.map(({ hunk, text }) => `\n- At \`${maskedFirstLine(workspace, hunk)}\`: ${text}`).join("");
  return { target: span ? selectionOf(document, span) : wholeOf(document), given: { input } };
}

import type { Document } from "../../../workspace/document.ts";
import type { RecordedEdit } from "../../../workspace/edit-history.ts";
import { lineStart } from "../../../workspace/text.ts";
import type { Workspace } from "../../../workspace/workspace.ts";

/** One of the user's recent edits, fit to be sent: whole lines, with no secret in them. */
export interface EditExample {
  name: string;
  /** The number of its first line, from 1. */
  line: number;
  before: string[];
  after: string[];
  recorded: RecordedEdit;
}

const MAX_EXAMPLE_CHARS = 1200;

/** The latest edits, oldest first. The newest is kept even if it alone is over `limits.chars`. */
export function recentExamples(
  workspace: Workspace,
  document: Document,
  leavesMachine: boolean,
  limits: { count: number; chars: number },
): EditExample[] {
  const examples: EditExample[] = [];
  let chars = 0;
  for (const recorded of workspace.edits.usableIn(document)) {
    const example =
      leavesMachine && workspace.isLocalOnly(recorded.document.name) ? undefined : exampleOf(workspace, recorded);
    const size = example ? [example.name, example.name, ...example.before, ...example.after].join("\n").length : 0;
    if (!example || size > MAX_EXAMPLE_CHARS) continue;
    chars += size;
    if (examples.length === limits.count || (examples.length > 0 && chars > limits.chars)) break;
    examples.unshift(example);
  }
  return examples;
}

/** Undefined for a change of white space, or of lines that hold a secret before or after it. */
function exampleOf(workspace: Workspace, recorded: RecordedEdit): EditExample | undefined {
  const { document, hunk, text } = recorded;
  const { from, to, before, above } = hunk;
  const after = text.slice(from, to);
  if (before.replace(/\s/g, "") === after.replace(/\s/g, "")) return undefined;
  const maskedBefore = workspace.excerpt(document, above.length, above.length + before.length, above + before);
  if (maskedBefore !== before || workspace.excerpt(document, from, to, text) !== after) return undefined;
  // A line of context shows a model that the lines it doesn't change are to be copied.
  const context = from > 0 ? [workspace.excerpt(document, lineStart(text, from - 1), from - 1, text)] : [];
  return {
    name: nameOf(workspace, document),
    line: Math.max(1, document.positionAt(from).line),
    before: [...context, ...before.split("\n")],
    after: [...context, ...after.split("\n")],
    recorded,
  };
}

export function nameOf(workspace: Workspace, { path }: Document): string {
  return path ? workspace.nameOf(path) : "untitled";
}

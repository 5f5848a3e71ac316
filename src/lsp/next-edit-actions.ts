import { type ClientCapabilities, type CodeAction, CodeActionKind, type WorkspaceEdit } from "vscode-languageserver";
import type { Document } from "../workspace/document.ts";
import type { NextEditItem } from "./next-edit.ts";

const MAX_QUOTED_CHARS = 40;

/** A next edit as code actions, for editors that can't draw one: the edit itself, and for a rename all that is left. */
export function nextEditActions(
  document: Document,
  item: NextEditItem,
  capabilities: ClientCapabilities,
): CodeAction[] {
  const { range, text, textDocument, command, bonk } = item;
  const editOf = (some: Pick<NextEditItem, "range" | "text">[]): WorkspaceEdit => {
    const edits = some.map((it) => ({ range: it.range, newText: it.text }));
    // Only this form names the version, by which an editor refuses a stale edit.
    if (capabilities.workspace?.workspaceEdit?.documentChanges) return { documentChanges: [{ textDocument, edits }] };
    return { changes: { [textDocument.uri]: edits } };
  };
  const removed = quoted(document.text.slice(document.offsetAt(range.start), document.offsetAt(range.end)));
  const added = quoted(text);
  const summary = removed && added ? `${removed} → ${added}` : added ? `add ${added}` : `delete ${removed}`;
  const kind = CodeActionKind.QuickFix;
  const actions = [
    { title: `bonk: Next edit, line ${range.start.line + 1}: ${summary}`, kind, edit: editOf([item]), command },
  ];
  if (!bonk.rest) return actions;
  const all = [item, ...bonk.rest];
  return [...actions, { title: `bonk: Finish the rename (${all.length} lines)`, kind, edit: editOf(all), command }];
}

function quoted(text: string): string {
  const characters = [...text.trim().replace(/\s+/g, " ")];
  return characters.slice(0, MAX_QUOTED_CHARS).join("") + (characters.length > MAX_QUOTED_CHARS ? "…" : "");
}

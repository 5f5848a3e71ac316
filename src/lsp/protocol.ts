import type { InlineCompletionItem } from "vscode-languageserver";

export const ACCEPTED_COMMAND = "bonk.accepted";
export const NEXT_EDIT_COMMAND = "bonk.acceptedNextEdit";
export const RUN_COMMAND = "bonk.run";

export interface CompletionItem extends InlineCompletionItem {
  bonk?: { abridged: true };
}

import type { InlineCompletionItem } from "vscode-languageserver";

export const ACCEPTED_COMMAND = "bonk.accepted";
export const RUN_COMMAND = "bonk.run";

export interface CompletionItem extends InlineCompletionItem {
  bonk?: { abridged: true };
}

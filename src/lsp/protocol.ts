import type { InlineCompletionItem } from "vscode-languageserver";

export const ACCEPTED_COMMAND = "bonk.accepted";

/** One of our own requests, as its handler sees it. */
export interface Call {
  params: unknown;
  signal: AbortSignal;
  /** Streams a value, if the client gave a `partialResultToken`. */
  progress(value: object): void;
}

export interface CompletionItem extends InlineCompletionItem {
  bonk?: { abridged: true };
}

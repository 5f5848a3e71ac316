import type { InlineCompletionItem } from "vscode-languageserver";
import type { Watch } from "../assist/core.ts";

export const ACCEPTED_COMMAND = "bonk.accepted";
export const RUN_COMMAND = "bonk.run";

/** One of our own requests, as its handler sees it. */
export interface Call {
  params: unknown;
  signal: AbortSignal;
  /** Streams a value, if the client gave a `partialResultToken`. */
  progress(value: object): void;
}

export function watchOf({ signal, progress }: Call): Watch {
  return { signal, onText: (text) => progress({ text }), onNote: (note) => progress({ note }) };
}

export interface CompletionItem extends InlineCompletionItem {
  bonk?: { abridged: true };
}

import type { Document } from "../workspace/document.ts";

/** What every suggester answers: replace `range`, in offsets of the document, with `text`. */
export interface Suggestion {
  range: { from: number; to: number };
  text: string;
  /** The model wrote more than it is confident of. Asking again after a key may show more, at no cost. */
  abridged?: boolean;
}

/** Why there is no suggestion. `reasons.ts` turns a code into a sentence for the user. */
export type Reason =
  | { code: "settings-problem"; problem: string }
  | { code: "ignored-file"; exclusion: string }
  | { code: "file-too-large" | "line-too-long"; limit: number }
  | { code: "paid-provider-waits"; provider: string }
  | { code: "in-secret" | "in-comment" | "manual-trigger" | "no-prediction" }
  | { code: "nothing-to-add" | "low-confidence" | "no-alternative" | "model-refused" | "mismatch" };

export type SuggestionOrReason = Suggestion | Reason;

/** A suggestion, with the provider and model that statistics count it under. */
export interface CreditedSuggestion extends Suggestion {
  provider: string;
  model: string;
}

/** A text and a cursor in it, which may be ahead of the document's: as if something had been accepted. */
export interface CursorView {
  text: string;
  offset: number;
}

export function isReason(value: object): value is Reason {
  return "code" in value;
}

/** Places text that was made for the request's view in the document. `replaces…` count characters beside the cursor. */
export function suggestionFor(
  { document, offset, selected }: { document: Document; offset: number; selected?: Suggestion },
  fitted: { text: string; replaces: number; replacesBefore?: number; abridged?: boolean },
): Suggestion {
  const { text, replaces, replacesBefore = 0, abridged } = fitted;
  const to = offset + replaces;
  if (!selected) return { range: { from: offset - replacesBefore, to }, text, abridged };
  // LSP wants the menu item's own range, so closers that would only be written again stay in the document.
  const kept = text.endsWith(document.text.slice(offset, to)) ? replaces : 0;
  const range = { from: selected.range.from, to: to - kept };
  return { range, text: selected.text + text.slice(0, text.length - kept), abridged };
}

/** The text and the cursor as they will be once `suggestion` is accepted. */
export function viewAfter(text: string, { range, text: inserted }: Suggestion): CursorView {
  return { text: text.slice(0, range.from) + inserted + text.slice(range.to), offset: range.from + inserted.length };
}

export type SourceName = "edits" | "imports" | "buffers" | "retrieval" | "style" | "notes" | "tree";

/** One indivisible piece of context. A source offers its snippets best first; they are packed whole or not at all. */
export interface Snippet {
  source: SourceName;
  /** The heading that it goes under: usually `workspace.nameOf(file)`. Snippets with one label are shown together. */
  label: string;
  /** Whole lines, already through the privacy filter, with no line end after the last. */
  text: string;
  /** Its sort key among the snippets with the same label: usually its line in the file. */
  order: number;
  /** The declaration that it is a member of, such as `class Cart {` and `}`. Adjacent members share one copy. */
  within?: { open: string; close?: string };
  /** The `order` of a snippet under the same label that this one makes no sense without. */
  needs?: number;
  /** Every file whose text or name it holds. Each passes the filter again whenever the snippet is sent. */
  files: string[];
  /** Why it was chosen, for `--explain`. */
  reason: string;
}

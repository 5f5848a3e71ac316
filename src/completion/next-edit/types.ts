import type { Settings } from "../../config/schema.ts";
import type { Document } from "../../workspace/document.ts";
import type { Cursor } from "../request.ts";
import type { Suggestion } from "../suggestion.ts";

export type OffsetRange = Suggestion["range"];

export interface NextEditRequest extends Cursor {
  /** The user asked for an edit, and did not just finish a change. */
  invoked: boolean;
  diagnostics: { range: OffsetRange; message: string }[];
}

/** A run of whole lines that the user changed, however many keys it took. Its texts are not masked. */
export interface RecentChange {
  /** Where the lines are in the present text, with the last one's line end. Empty for a deletion. */
  range: OffsetRange;
  /** The lines before and after the change, without line ends. Later changes don't alter `after`. */
  before: string[];
  after: string[];
  /** The two nearest lines on each side that weren't blank, nearest first. */
  above: string[];
  below: string[];
  /** Higher for a later change, in any buffer. Changes that came in one message share it. */
  time: number;
  /** A later change touched these lines, so `range` may no longer hold `after`. */
  isOverwritten: boolean;
  /** The lines hold a secret, so nothing may be copied from them. */
  hasSecret: boolean;
}

/** What a source is given. The document is not excluded, and the user did not just undo or format, unless `invoked`. */
export interface NextEditContext extends NextEditRequest {
  /** This document's changes, newest first. */
  changes: RecentChange[];
  /** The changes in the project's other buffers, newest first. */
  changesElsewhere: RecentChange[];
  settings: Settings;
  /** Aborted when the request is cancelled, or overtaken by an edit or a newer request. */
  signal: AbortSignal;
}

export interface NextEdit extends Suggestion {
  /** What the range refers to. For a file that isn't open, a `Document` made from its masked text. */
  document: Document;
  kind: "rename" | "repeat" | "import" | "model";
  /** From 0 to 1. An edit under `next_edit.confidence` shows only if the user asked, and nothing surer was found. */
  confidence: number;
  /** The `time` of the newest change that it follows from. A dismissal silences all that follows from earlier ones. */
  cause?: number;
  /** A rename's other edits in the same document. */
  rest?: Suggestion[];
}

export interface NextEditSource {
  /** Best first. The service takes the first edit that is confident enough and passes its checks (`manners.ts`). */
  propose(context: NextEditContext): Promise<NextEdit[]>;
}

import type { Settings } from "../config/schema.ts";
import type { Snippet } from "../context/snippet.ts";
import type { Connection } from "../providers/connection.ts";
import type { Document } from "../workspace/document.ts";
import type { Suggestion } from "./suggestion.ts";

export interface Cursor {
  document: Document;
  offset: number;
}

/** A text and a cursor in it, which may be ahead of the document's: as if something had been accepted. */
export interface CursorView {
  text: string;
  offset: number;
}

export interface Request extends Cursor {
  /** The user asked, rather than just typed. */
  invoked: boolean;
  /** Finish the line, or the block, whatever the settings say. */
  extent?: "line" | "block";
  /** Suggestions that the user has seen here already, and wants another than. */
  avoid?: string[];
  /** Nobody is typing: take all the context, however long the model needs to read it. */
  thorough?: boolean;
  /** The item selected in the editor's menu, which the suggestion is to continue. Its range ends at `offset`. */
  selected?: Suggestion;
}

/** A request on its way to a model. */
export interface Job extends Request {
  settings: Settings;
  connection: Connection;
  /** What the model completes. Context and snapshots come from the document itself. */
  view: CursorView;
  /** Looked up once, when first needed. */
  definitions?: Promise<Snippet[]>;
}

export interface Guess {
  text: string;
  /** How many characters right of the cursor it takes the place of. */
  replaces: number;
  /** The model wrote more than it is sure of. Asking again after a key may show more, at no cost. */
  abridged?: boolean;
}

export function extentOf({ extent }: Request, { completion }: Settings): "auto" | "line" | "block" {
  return extent ?? ({ auto: "auto", always: "block", never: "line" } as const)[completion.multiline];
}

export function leavesMachine({ connection }: Job): boolean {
  return !connection.endpoint.onThisMachine || Boolean(connection.model?.relayed);
}

import type { Settings } from "../config/schema.ts";
import type { Snippet } from "../context/snippet.ts";
import type { Connection } from "../providers/connection.ts";
import type { Document } from "../workspace/document.ts";

export interface Cursor {
  document: Document;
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
}

/** A request on its way to a model. */
export interface Job extends Request {
  settings: Settings;
  connection: Connection;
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

/** A guess, and whose it is. */
export interface Suggestion extends Guess {
  provider: string;
  model: string;
}

/** A guess, or the reason for none. */
export type Answer = Guess | string;

export function extentOf({ extent }: Request, { completion }: Settings): "auto" | "line" | "block" {
  return extent ?? ({ auto: "auto", always: "block", never: "line" } as const)[completion.multiline];
}

export function leavesMachine({ connection }: Job): boolean {
  return !connection.endpoint.onThisMachine || Boolean(connection.model?.relayed);
}

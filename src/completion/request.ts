import type { Settings } from "../config/schema.ts";
import type { NeededDefinitions } from "../context/needed.ts";
import type { Snippet } from "../context/snippet.ts";
import type { Connection } from "../providers/connection.ts";
import type { Choice } from "../providers/registry.ts";
import type { Document } from "../workspace/document.ts";
import { type CursorView, type Suggestion, viewAfter } from "./suggestion.ts";

export interface Cursor {
  document: Document;
  offset: number;
}

export interface Request extends Cursor {
  /** A manual request: the user asked for a suggestion, and did not just type. */
  invoked: boolean;
  /** Finish the line, or the block, whatever the settings say. */
  extent?: "line" | "block";
  /** Suggestions that the user has already seen here. The answer must differ from them. */
  avoid?: string[];
  /** For benchmarks: use the full context budget, however long its prefill takes. */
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
  /** The imported definitions near the cursor, looked up when first needed. */
  definitions?: Promise<Snippet[]>;
  needed?: Promise<NeededDefinitions | undefined>;
}

export function extentOf({ extent }: Request, { completion }: Settings): "auto" | "line" | "block" {
  return extent ?? ({ auto: "auto", always: "block", never: "line" } as const)[completion.multiline];
}

export function triggerOf({ completion }: Settings, { connection }: Choice): "auto" | "manual" {
  return completion.trigger ?? (connection?.capabilities.metered ? "manual" : "auto");
}

export function jobOf(request: Request, settings: Settings, connection: Connection): Job {
  return { ...request, settings, connection, view: viewOf(request) };
}

/** What a suggester completes: the document, with the selected menu item in it if there is one. */
export function viewOf({ document, offset, selected }: Request): CursorView {
  return selected ? viewAfter(document.text, selected) : { text: document.text, offset };
}

import type { Selection } from "../providers/registry.ts";
import type { FileIndex } from "../workspace/index/file-index.ts";
import type { Workspace } from "../workspace/workspace.ts";

/** What commands and chat share with completion. */
export interface Core {
  workspace: Workspace;
  selection: Selection;
  index: FileIndex;
}

/** How a long request reports, and is stopped. */
export interface Watch {
  signal: AbortSignal;
  /** The next piece of a reply. */
  onText?(text: string): void;
  /** A step taken, or something that the user should know. */
  onNote?(note: string): void;
}

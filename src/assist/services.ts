import type { ProviderRegistry } from "../providers/registry.ts";
import type { FileIndex } from "../workspace/index/file-index.ts";
import type { Workspace } from "../workspace/workspace.ts";

/** What commands and chat share with completion. */
export interface Services {
  workspace: Workspace;
  registry: ProviderRegistry;
  index: FileIndex;
}

/** The callbacks through which a long request reports progress, and the signal that cancels it. */
export interface Progress {
  signal: AbortSignal;
  /** The next piece of a reply. */
  onText?(text: string): void;
  /** A step taken, or something that the user should know. */
  onNote?(note: string): void;
}

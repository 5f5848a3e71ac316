import type { FileIndex } from "../../workspace/index/file-index.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { RenameFinder } from "./rename/finder.ts";
import { RenameSource } from "./rename/source.ts";
import { RepeatSource } from "./repeat/source.ts";
import type { NextEditSource } from "./types.ts";

/** The parts of the app that sources use. */
export interface SourceServices {
  workspace: Workspace;
  index: FileIndex;
}

/** The sources of next edits, in the order in which they are asked. */
export function createSources({ workspace, index }: SourceServices): NextEditSource[] {
  const renames = new RenameFinder();
  return [new RenameSource(renames, workspace, index), new RepeatSource(renames)];
}

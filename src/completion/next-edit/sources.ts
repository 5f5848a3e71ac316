import type { FileIndex } from "../../workspace/index/file-index.ts";
import { ImportSource } from "./import/source.ts";
import { ModelSource, type ModelSourceParts } from "./model/source.ts";
import { RenameFinder } from "./rename/finder.ts";
import { RenameSource } from "./rename/source.ts";
import { RepeatSource } from "./repeat/source.ts";
import type { NextEditSource } from "./types.ts";

/** The parts of the app that sources use. */
export interface SourceServices extends ModelSourceParts {
  index: FileIndex;
}

/** The sources of next edits, in the order in which they are asked. */
export function createSources(services: SourceServices): NextEditSource[] {
  const { workspace, index } = services;
  const renames = new RenameFinder();
  return [
    new RenameSource(renames, workspace, index),
    new ImportSource(workspace, index),
    new RepeatSource(renames),
    new ModelSource(services),
  ];
}

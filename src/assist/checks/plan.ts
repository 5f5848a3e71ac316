import type { ModelReference } from "../../config/schema.ts";
import type { Command } from "../commands/command-file.ts";
import type { Attachments } from "../history/entry.ts";

/** A file, or some of its lines, counted from 1. */
export interface Place {
  path: string;
  lines?: [first: number, last: number];
}

export interface Plan {
  root: string;
  command: Command;
  input: string;
  /** To mend, none need be given. */
  places: Place[];
  /** The aim is to make failing checks pass. */
  mends?: boolean;
  /** `lend` has each try on the disk only while the checks run. `dry` writes nothing, and so checks nothing. */
  mode: "write" | "lend" | "dry";
  checks?: string[];
  tries?: number;
  attachments?: Attachments;
  modelReference?: ModelReference;
  /** Throws if one of these files must not be touched now. */
  guard?(paths: string[]): void;
}

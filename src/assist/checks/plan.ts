import type { ModelReference } from "../../config/schema.ts";
import type { Command } from "../commands/command-file.ts";
import type { Attachments } from "../history/entry.ts";

/** A file, or some of its lines, counted from 1. */
export interface FileLines {
  path: string;
  lines?: [first: number, last: number];
}

/** Everything that describes one run of a command on files. */
export interface Plan {
  root: string;
  command: Command;
  input: string;
  /** May be empty with `fixesChecks`: the checks' output then names the files. */
  files: FileLines[];
  /** The aim is to make failing checks pass. */
  fixesChecks?: boolean;
  /** `temporary` has each try on the disk only while the checks run. `dry` writes nothing, and so checks nothing. */
  mode: "write" | "temporary" | "dry";
  /** The user has confirmed that text missing from a reply is to be deleted. */
  allowDeletion?: boolean;
  checks?: string[];
  tries?: number;
  attachments?: Attachments;
  modelReference?: ModelReference;
  /** Throws if one of these files must not be touched now. */
  guard?(paths: string[]): void;
}

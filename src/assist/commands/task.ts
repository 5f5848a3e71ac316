import type { ModelReference } from "../../config/schema.ts";
import type { ChatClient, Timing } from "../chat-client.ts";
import type { Change } from "../patch/change.ts";
import type { Command } from "./command-file.ts";
import type { Target } from "./target.ts";
import type { Given } from "./variables.ts";

/** One command, on one target. */
export interface Task {
  command: Command;
  target: Target;
  given: Given;
  /** A model that the user has named for this run. */
  modelReference?: ModelReference;
  /** Read-only context, to go before the command's own prompt. */
  context?(client: ChatClient): Promise<{ text: string; files: string[] }>;
  /** Earlier replies, each with what the user then asked for. */
  followUps?: FollowUp[];
  /** The user has confirmed that text missing from the reply is to be deleted. */
  allowDeletion?: boolean;
}

export interface Outcome {
  target: Target;
  /** What to show: the extracted part, the code, or failing that the reply. Secrets are still masked. */
  text: string;
  change?: Change;
  /** Why the reply can't be used. */
  problem?: string;
  /** What the reply would do, if it was refused only for how much it deletes. */
  deletion?: Change;
  /** The reply was refused, and so was the model's second one. */
  wasAskedAgain?: boolean;
  /** The files whose text went into the prompt. */
  files: string[];
  provider: string;
  model: string;
  timing?: Timing;
}

/** An earlier reply, and what the model was then asked for. */
export interface FollowUp {
  reply: string;
  input: string;
}

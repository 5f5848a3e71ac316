import type { Snippet } from "./snippet.ts";

/** A definition that the code being typed is about to use. */
export interface NeededDefinition extends Snippet {
  name: string;
  /** Its declaration on one line, without its body or doc comment, such as `send(to: string): void`. */
  signature: string;
}

/** The definitions that matter for the last few characters that the user has typed. */
export interface NeededDefinitions {
  /** `members` of a receiver, the function of a `call` whose bracket is open, or those that a `name` may become. */
  kind: "members" | "call" | "name";
  /** The letters of the name that are typed so far. */
  typed: string;
  /** The type or module that the members belong to. */
  owner?: string;
  /** Likeliest first. */
  definitions: NeededDefinition[];
}

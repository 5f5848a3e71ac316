import { escapeRegExp } from "../workspace/text.ts";

/** Marks the cursor in a chat prompt. */
export const CURSOR = "<CURSOR>";

const ZERO_WIDTH_SPACE = "\u200b";
/** Text that some model, or our chat prompt, reads as a control token. */
const ANY_MODEL = String.raw`<[|｜][\w▁]+[|｜]>|<fim_\w+>|<file_sep>|<(?:start|end)_of_turn>|</?(?:think|tool_call|tool_response)>|\[/?INST\]|${CURSOR}`;

const patterns = new WeakMap<string[], RegExp>();

/**
 * Makes a function that escapes control tokens in a user's text. Servers find them by spelling, so a zero-width space
 * after the first character keeps one as plain text. `restore` removes the space if the model copies it.
 */
export function defuser(tokens: string[]): (text: string) => string {
  const pattern = patterns.get(tokens) ?? new RegExp([ANY_MODEL, ...tokens.map(escapeRegExp)].join("|"), "g");
  patterns.set(tokens, pattern);
  return (text) => text.replace(pattern, (token) => token.charAt(0) + ZERO_WIDTH_SPACE + token.slice(1)).toWellFormed();
}

const CHAT_TOKENS: string[] = [];

export function defuse(text: string): string {
  return defuser(CHAT_TOKENS)(text);
}

export function restore(text: string): string {
  return text.replace(/(?<=[<[\n])\u200b/g, "");
}

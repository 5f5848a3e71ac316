import { homedir } from "node:os";
import { parse } from "node:path";
import type { ProviderSettings } from "../config/schema.ts";
import { statOf } from "../util/text-file.ts";

/**
 * Where a provider's programs run, and where its relative paths start. That is bonk's own folder only in a trusted
 * project: elsewhere, `python3 -m keyring` would run a cloned repository's `keyring.py`.
 */
export function workingFolderOf({ trustedFolder }: ProviderSettings): string {
  if (trustedFolder) return trustedFolder;
  return statOf(homedir())?.isDirectory() ? homedir() : parse(process.execPath).root;
}

/** A sentence to follow a program's failure, if lack of trust may be the cause. Empty, or starts with a space. */
export function workingFolderHint({ trustedFolder }: ProviderSettings): string {
  return trustedFolder
    ? ""
    : " If it needs this project's files, run `bonk-lsp trust`: until then it runs in your home folder.";
}

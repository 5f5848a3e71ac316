import { MASK } from "../../workspace/privacy/secrets.ts";
import { countLines } from "../../workspace/text.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { type Suggestion, viewAfter } from "../suggestion.ts";
import { linesAround } from "./lines.ts";
import { surplus, tokenTexts } from "./tokens.ts";
import type { NextEdit, RecentChange } from "./types.ts";

const MAX_DELETED_LINES = 3;
const MAX_DELETED_CHARS = 240;

/** Whether an edit changes something, deletes little, and neither writes nor overwrites a secret or its mask. */
export function isHarmless(workspace: Workspace, { document, range, text }: NextEdit): boolean {
  const removed = document.text.slice(range.from, range.to);
  if (removed === text || (removed + text).includes(MASK)) return false;
  if (countLines(removed) - countLines(text) > MAX_DELETED_LINES) return false;
  if (removed.length - text.length > MAX_DELETED_CHARS) return false;
  const textAfter = viewAfter(document.text, { range, text }).text;
  return (
    workspace.excerpt(document, range.from, range.to) === removed &&
    workspace.excerpt(document, range.from, range.from + text.length, textAfter) === text
  );
}

/** Whether an edit only removes tokens that one of `changes` wrote there, and only adds tokens that it removed. */
export function takesBack(text: string, edit: Suggestion, changes: RecentChange[]): boolean {
  const { from, to } = edit.range;
  const met = changes.filter(({ range }) => range.from <= to && (from < range.to || from === range.from));
  if (met.length === 0) return false;
  const lines = linesAround(text, edit);
  const proposed = tokenChange(lines.before, lines.after);
  return met.some(({ before, after }) => {
    const made = tokenChange(before.join("\n"), after.join("\n"));
    return surplus(proposed.removed, made.added).length + surplus(proposed.added, made.removed).length === 0;
  });
}

function tokenChange(before: string, after: string): { removed: string[]; added: string[] } {
  const [old, now] = [tokenTexts(before), tokenTexts(after)];
  return { removed: surplus(old, now), added: surplus(now, old) };
}

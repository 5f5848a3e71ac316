import { diffArrays } from "diff";
import type { Document } from "../workspace/document.ts";
import { MAX_CONTEXT_LINE, type RecordedEdit } from "../workspace/edit-history.ts";
import type { EditHunk } from "../workspace/edit-log.ts";
import { isBlank, lineEnd, lineStart } from "../workspace/text.ts";
import type { Workspace } from "../workspace/workspace.ts";
import type { Snippet } from "./snippet.ts";

const MAX_SNIPPETS = 6;
const MAX_SNIPPET_CHARS = 1000;
const MAX_CHANGED_LINES = 40;
/** An edit within this many lines of the cursor shows in the current file already, and would change the prompt with each key. */
const OWN_LINES = 10;

/** Chooses among the user's recent edits, and renders them as small diffs. */
export class RecentEdits {
  readonly #diffs = new WeakMap<EditHunk, { revision: number; masks: boolean; diff: string | undefined }>();

  constructor(private readonly workspace: Workspace) {}

  /** Newest first. */
  near(document: Document, offset: number): Snippet[] {
    const snippets: Snippet[] = [];
    for (const edit of this.workspace.edits.usableIn(document)) {
      if (edit.document === document && isAtCursor(edit.hunk, document, offset)) continue;
      const text = this.#cachedDiffOf(edit);
      // The same change in many places, as a rename makes, is worth showing once.
      if (!text || snippets.some((it) => changesIn(it.text) === changesIn(text))) continue;
      const { path } = edit.document;
      const label = `${path ? this.workspace.nameOf(path) : "untitled"}.diff`;
      // The current file is checked by each request. Listing it here would invalidate the snippet on each key.
      const files = path && edit.document !== document ? [path] : [];
      snippets.push({ source: "edits", label, text, order: edit.hunk.time, files, reason: "edited recently" });
      if (snippets.length === MAX_SNIPPETS) break;
    }
    return snippets;
  }

  #cachedDiffOf(edit: RecordedEdit): string | undefined {
    const { revision, path } = edit.document;
    const masks = this.workspace.settingsAt(path).settings.privacy.redact;
    const known = this.#diffs.get(edit.hunk);
    if (known?.revision === revision && known.masks === masks) return known.diff;
    const diff = this.#diffOf(edit);
    this.#diffs.set(edit.hunk, { revision, masks, diff });
    return diff;
  }

  /** Undefined for a change that is large, only in white space, or on a line with a secret. */
  #diffOf({ document, hunk, text }: RecordedEdit): string | undefined {
    const { from, to, before, above } = hunk;
    const mask = (start: number, end: number, source = text): string[] =>
      this.workspace.excerpt(document, start, end, source).split("\n");
    const after = text.slice(from, to);
    if (before.replace(/\s/g, "") === after.replace(/\s/g, "")) return undefined;
    const changes = diffArrays(before.split("\n"), after.split("\n"), { maxEditLength: MAX_CHANGED_LINES });
    if (!changes) return undefined;
    const older = mask(above.length, above.length + before.length, above + before);
    const newer = mask(from, to);
    const lines: string[] = [];
    for (const { added, removed, value } of changes) {
      for (const line of value) {
        const sides = [added ? line : older.shift(), removed ? line : newer.shift()];
        // A half-typed or half-deleted secret is recognised on only one side of the diff, so the diff is dropped.
        if (sides.some((side) => side !== line) && (added || removed || sides[0] !== sides[1])) return undefined;
        lines.push(added ? `+${line}` : removed ? `-${line}` : ` ${sides[0]}`);
      }
    }
    const context = (start: number, end: number): string[] =>
      end - start > MAX_CONTEXT_LINE || start >= end ? [] : [` ${mask(start, end)[0]}`];
    const diff = trimmed([
      ...context(lineStart(text, from - 1), from - 1),
      ...lines,
      ...context(to + 1, lineEnd(text, to + 1)),
    ]);
    return diff.length <= MAX_SNIPPET_CHARS ? diff : undefined;
  }
}

function isAtCursor(hunk: EditHunk, document: Document, offset: number): boolean {
  const lineAt = (at: number): number => document.positionAt(at).line;
  return lineAt(hunk.from) - OWN_LINES <= lineAt(offset) && lineAt(offset) <= lineAt(hunk.to) + OWN_LINES;
}

const isChange = (line: string): boolean => /^[+-]/.test(line);

function changesIn(diff: string): string {
  return diff.split("\n").filter(isChange).join("\n");
}

/** Trims a diff to one line of context at each end. It has no line numbers, which typing above it would change. */
function trimmed(lines: string[]): string {
  const kept = lines.slice(Math.max(0, lines.findIndex(isChange) - 1), lines.findLastIndex(isChange) + 2);
  const isFiller = (line: string, i: number): boolean => (i === 0 || i === kept.length - 1) && isBlank(line);
  return ["@@", ...kept.filter((line, i) => !isFiller(line, i))].join("\n");
}

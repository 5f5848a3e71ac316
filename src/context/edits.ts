import { diffArrays } from "diff";
import { statOf } from "../util/text-file.ts";
import { Document, type Edit } from "../workspace/document.ts";
import { ABOVE_CHARS, EditLog, type Hunk } from "../workspace/edit-log.ts";
import { detached, isBlank, lineEnd, lineStart } from "../workspace/text.ts";
import type { Workspace } from "../workspace/workspace.ts";
import type { Snippet } from "./snippet.ts";

const MAX_FILES = 8;
const MAX_SNIPPETS = 6;
const MAX_SNIPPET_CHARS = 1000;
const MAX_CHANGED_LINES = 40;
const MAX_CONTEXT_LINE = 160;
/** An edit this near the cursor shows in the current file already, and would change the prompt with each key. */
const OWN_LINES = 10;

/** A hunk with a text that its offsets fit. */
interface Recorded {
  /** Once the buffer is closed, an empty one with its name and language. */
  document: Document;
  hunk: Hunk;
  text: string;
  /** The file was on disk. If it is gone now, it may live on under an excluded name. */
  saved: boolean;
}

/** What the user changed lately, as small diffs. */
export class RecentEdits {
  /** Least recently edited first. */
  readonly #logs = new Map<Document, { log: EditLog; saved: boolean }>();
  #closed: Recorded[] = [];
  readonly #diffs = new WeakMap<Hunk, { revision: number; masks: boolean; diff: string | undefined }>();
  #time = 0;

  constructor(private readonly workspace: Workspace) {
    workspace.documents.on("change", (document, edit) => this.#record(document, edit));
    workspace.documents.on("close", (document) => this.#close(document));
  }

  /** Newest first. */
  near(document: Document, offset: number): Snippet[] {
    const recorded = [...this.#closed, ...[...this.#logs.keys()].flatMap((it) => this.#recordedIn(it))];
    const verdicts = new Map<Document, boolean>();
    const snippets: Snippet[] = [];
    for (const edit of recorded.sort((a, b) => b.hunk.time - a.hunk.time)) {
      if (!verdicts.has(edit.document)) verdicts.set(edit.document, this.#maySend(edit, document));
      if (!verdicts.get(edit.document) || !this.#stands(edit)) continue;
      if (edit.document === document && isAtCursor(edit.hunk, document, offset)) continue;
      const text = this.#rememberedDiffOf(edit);
      // The same change in many places, as a rename makes, is worth showing once.
      if (!text || snippets.some((it) => changesIn(it.text) === changesIn(text))) continue;
      const { path } = edit.document;
      const label = `${path ? this.workspace.nameOf(path) : "untitled"}.diff`;
      // The request itself answers for the current file. Naming it would outdate the snippet with each key.
      const files = path && edit.document !== document ? [path] : [];
      snippets.push({ source: "edits", label, text, order: edit.hunk.time, files, reason: "edited recently" });
      if (snippets.length === MAX_SNIPPETS) break;
    }
    return snippets;
  }

  #record(document: Document, edit: Edit): void {
    const { path } = document;
    const entry = this.#logs.get(document) ?? { log: new EditLog(), saved: Boolean(path && statOf(path)) };
    entry.log.record(document.text, edit, ++this.#time, () => !path || !this.workspace.exclusion(path));
    this.#logs.delete(document);
    if (entry.log.hunks.length > 0) this.#logs.set(document, entry);
    if (this.#logs.size > MAX_FILES) this.#logs.delete(this.#logs.keys().next().value as Document);
  }

  #recordedIn(document: Document): Recorded[] {
    const entry = this.#logs.get(document);
    return entry?.log.hunks.map((hunk) => ({ document, hunk, text: document.text, saved: entry.saved })) ?? [];
  }

  /** Keeps the text round each hunk and lets the rest of the buffer go. */
  #close(document: Document): void {
    const husk = new Document(document.uri, document.language.id, "");
    const kept = this.#recordedIn(document).map(({ hunk, text, saved }) => {
      const start = Math.max(0, hunk.from - ABOVE_CHARS);
      const end = Math.min(lineEnd(text, hunk.to + 1), hunk.to + 2 + MAX_CONTEXT_LINE);
      const moved = { ...hunk, from: hunk.from - start, to: hunk.to - start };
      return { document: husk, hunk: moved, text: detached(text.slice(start, end)), saved };
    });
    this.#logs.delete(document);
    this.#closed = [...this.#closed, ...kept].sort((a, b) => a.hunk.time - b.hunk.time).slice(-MAX_SNIPPETS);
  }

  #maySend({ document, saved }: Recorded, current: Document): boolean {
    const { workspace } = this;
    const { path } = document;
    if (document === current) return !path || !workspace.exclusion(path);
    if (!path || (saved && !statOf(path))) return false;
    return current.path !== undefined && workspace.sharesRoot(path, current.path) && workspace.allows(path);
  }

  /** A buffer may have been closed without saving, or its file changed since. */
  #stands({ document, hunk, text }: Recorded): boolean {
    if (this.#logs.has(document)) return true;
    const lines = this.workspace.excerpt(document, lineStart(text, hunk.from - 1), text.length, text);
    return this.workspace.read(document.path ?? "")?.includes(lines) ?? false;
  }

  #rememberedDiffOf(edit: Recorded): string | undefined {
    const { revision, path } = edit.document;
    const masks = this.workspace.settingsAt(path).settings.privacy.redact;
    const known = this.#diffs.get(edit.hunk);
    if (known?.revision === revision && known.masks === masks) return known.diff;
    const diff = this.#diffOf(edit);
    this.#diffs.set(edit.hunk, { revision, masks, diff });
    return diff;
  }

  /** Undefined for a change that is large, only in white space, or on a line with a secret. */
  #diffOf({ document, hunk, text }: Recorded): string | undefined {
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
        // Half typed or half deleted, a secret is known as one on only one side of the diff.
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

function isAtCursor(hunk: Hunk, document: Document, offset: number): boolean {
  const lineAt = (at: number): number => document.positionAt(at).line;
  return lineAt(hunk.from) - OWN_LINES <= lineAt(offset) && lineAt(offset) <= lineAt(hunk.to) + OWN_LINES;
}

const isChange = (line: string): boolean => /^[+-]/.test(line);

function changesIn(diff: string): string {
  return diff.split("\n").filter(isChange).join("\n");
}

/** With one line of context at each end, and no line numbers, which typing above the hunk would change. */
function trimmed(lines: string[]): string {
  const kept = lines.slice(Math.max(0, lines.findIndex(isChange) - 1), lines.findLastIndex(isChange) + 2);
  const isFiller = (line: string, i: number): boolean => (i === 0 || i === kept.length - 1) && isBlank(line);
  return ["@@", ...kept.filter((line, i) => !isFiller(line, i))].join("\n");
}

import { statOf } from "../util/text-file.ts";
import { Document, type Edit } from "./document.ts";
import type { Documents } from "./documents.ts";
import { EditJournal } from "./edit-journal.ts";
import { ABOVE_CHARS, type EditHunk, EditLog, MAX_HUNKS } from "./edit-log.ts";
import { detached, lineEnd, lineStart } from "./text.ts";

const MAX_FILES = 8;
/** The longest line beside a hunk that is kept once its buffer is closed. */
export const MAX_CONTEXT_LINE = 160;

/** One recent edit. Its texts are not masked: pass them through `Workspace.excerpt` before they are sent. */
export interface RecordedEdit {
  /** Once the buffer is closed, an empty document with its name and language. */
  document: Document;
  hunk: EditHunk;
  /** The text that the hunk's offsets refer to: the buffer's, or for a closed one, the part around the hunk. */
  text: string;
  /** The file was on disk when it was edited. If it is gone, it may have been renamed to an excluded name. */
  wasSaved: boolean;
}

/** What the history asks of `Workspace`. */
interface PrivacyFilter {
  exclusion(path: string): string | undefined;
  allows(path: string): boolean;
  sharesRoot(other: string, path: string): boolean;
  read(path: string): string | undefined;
  excerpt(document: Document, from: number, to: number, text: string): string;
}

/** Records the user's recent edits in every buffer. No hunk is recorded while a file is excluded. */
export class EditHistory {
  /** Every edit in order, for next-edit prediction. It is not filtered, and must not be used for a prompt. */
  readonly journal: EditJournal;
  /** Least recently edited first. */
  readonly #logs = new Map<Document, { log: EditLog; wasSaved: boolean }>();
  #closed: RecordedEdit[] = [];
  #time = 0;

  constructor(
    documents: Documents,
    private readonly filter: PrivacyFilter,
  ) {
    this.journal = new EditJournal(documents);
    documents.on("change", (document, edit) => this.#record(document, edit));
    documents.on("close", (document) => this.#close(document));
  }

  /** The edits that may go in a prompt for `current`: its own and those of its project, newest first. */
  *usableIn(current: Document): Generator<RecordedEdit> {
    const edits = [...this.#closed, ...[...this.#logs.keys()].flatMap((it) => this.#recordedIn(it))];
    const verdicts = new Map<Document, boolean>();
    for (const edit of edits.sort((a, b) => b.hunk.time - a.hunk.time)) {
      if (!verdicts.has(edit.document)) verdicts.set(edit.document, this.#maySend(edit, current));
      if (verdicts.get(edit.document) && this.#isStillInFile(edit)) yield edit;
    }
  }

  #record(document: Document, edit: Edit): void {
    const { path, name } = document;
    const entry = this.#logs.get(document) ?? { log: new EditLog(), wasSaved: Boolean(path && statOf(path)) };
    entry.log.record(document.text, edit, ++this.#time, () => !this.filter.exclusion(name));
    this.#logs.delete(document);
    if (entry.log.hunks.length > 0) this.#logs.set(document, entry);
    if (this.#logs.size > MAX_FILES) this.#logs.delete(this.#logs.keys().next().value as Document);
  }

  #recordedIn(document: Document): RecordedEdit[] {
    const entry = this.#logs.get(document);
    return entry?.log.hunks.map((hunk) => ({ document, hunk, text: document.text, wasSaved: entry.wasSaved })) ?? [];
  }

  /** Keeps only the text around each hunk, so that the rest of the buffer can be freed. */
  #close(document: Document): void {
    const edits = this.#recordedIn(document);
    if (edits.length === 0) return;
    const emptied = new Document(document.uri, document.language.id, "");
    const kept = edits.map(({ hunk, text, wasSaved }) => {
      const start = Math.max(0, hunk.from - ABOVE_CHARS);
      const end = Math.min(lineEnd(text, hunk.to + 1), hunk.to + 2 + MAX_CONTEXT_LINE);
      const moved = { ...hunk, from: hunk.from - start, to: hunk.to - start };
      return { document: emptied, hunk: moved, text: detached(text.slice(start, end)), wasSaved };
    });
    this.#logs.delete(document);
    this.#closed = [...this.#closed, ...kept].sort((a, b) => a.hunk.time - b.hunk.time).slice(-MAX_HUNKS);
  }

  #maySend({ document, wasSaved }: RecordedEdit, current: Document): boolean {
    const { path } = document;
    if (document === current) return !this.filter.exclusion(document.name);
    if (!path || !current.path || (wasSaved && !statOf(path))) return false;
    return this.filter.sharesRoot(path, current.path) && this.filter.allows(path);
  }

  /** A buffer may have been closed without saving, or its file may have changed since. */
  #isStillInFile({ document, hunk, text }: RecordedEdit): boolean {
    if (this.#logs.has(document)) return true;
    const lines = this.filter.excerpt(document, lineStart(text, hunk.from - 1), text.length, text);
    return this.filter.read(document.path ?? "")?.includes(lines) ?? false;
  }
}

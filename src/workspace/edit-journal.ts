import type { Document, Edit } from "./document.ts";
import type { Documents } from "./documents.ts";
import { detached } from "./text.ts";

const MAX_EDITS = 2000;
const MAX_CHARS = 1_000_000;
/** V8 copies a shorter slice, so only a longer one can keep a whole old text in memory. */
const MAX_COPIED_SLICE = 12;

export interface JournalEntry extends Edit {
  /** The same for all the edits of one `didChange`. */
  batch: number;
}

export interface Journal {
  entries: JournalEntry[];
  /** Older entries were dropped, so these don't reach back to the last `take`. */
  hasGap: boolean;
}

/** Queues each buffer's edits as they came, so that a key costs one `push` and all reading of them can wait. */
export class EditJournal {
  readonly #journals = new WeakMap<Document, Journal & { chars: number }>();

  constructor(documents: Documents) {
    documents.on("change", (document, edit) => this.#add(document, edit));
  }

  /** The edits since the last call, oldest first. The last one led to the document's present text. */
  take(document: Document): Journal {
    const journal = this.#journals.get(document);
    this.#journals.delete(document);
    return journal ?? { entries: [], hasGap: false };
  }

  #add(document: Document, { offset, removed, inserted }: Edit): void {
    let journal = this.#journals.get(document);
    if (!journal) {
      journal = { entries: [], hasGap: false, chars: 0 };
      this.#journals.set(document, journal);
    }
    const batch = document.version ?? document.revision;
    journal.entries.push({ offset, removed: kept(removed), inserted: kept(inserted), batch });
    journal.chars += removed.length + inserted.length;
    while (journal.entries.length > MAX_EDITS || journal.chars > MAX_CHARS) {
      const dropped = journal.entries.splice(0, Math.ceil(journal.entries.length / 2));
      for (const it of dropped) journal.chars -= it.removed.length + it.inserted.length;
      journal.hasGap = true;
    }
  }
}

function kept(text: string): string {
  return text.length > MAX_COPIED_SLICE ? detached(text) : text;
}

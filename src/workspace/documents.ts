import { EventEmitter } from "node:events";
import { type ContentChange, Document, type Edit } from "./document.ts";

interface Events {
  open: [Document];
  /** Sent after each single edit is applied. */
  change: [Document, Edit];
  close: [Document];
}

/** The open buffers, least recently touched first. */
export class Documents extends EventEmitter<Events> {
  readonly #byUri = new Map<string, Document>();
  readonly #byPath = new Map<string, Document>();
  #edits = 0;

  /** A counter that grows with each edit to any buffer but `document`. */
  editsOutside(document: Document): number {
    return this.#edits - document.revision;
  }

  get(uri: string): Document | undefined {
    return this.#byUri.get(uri);
  }

  /** The buffer of the file itself, never that of a virtual copy. */
  at(path: string): Document | undefined {
    return this.#byPath.get(path);
  }

  all(): Document[] {
    return [...this.#byUri.values()];
  }

  open(uri: string, languageId: string, text: string): Document {
    const document = new Document(uri, languageId, text);
    this.close(uri);
    this.#byUri.set(uri, document);
    if (document.path && !document.isCopy) this.#byPath.set(document.path, document);
    this.emit("open", document);
    return document;
  }

  change(uri: string, changes: ContentChange[]): void {
    const document = this.#byUri.get(uri);
    if (!document) return;
    this.#byUri.delete(uri);
    this.#byUri.set(uri, document);
    for (const change of changes) {
      const edit = document.apply(change);
      this.#edits++;
      if (edit.removed || edit.inserted) this.emit("change", document, edit);
    }
  }

  close(uri: string): void {
    const document = this.#byUri.get(uri);
    if (!document) return;
    this.#byUri.delete(uri);
    if (document.path && !document.isCopy) this.#byPath.delete(document.path);
    this.emit("close", document);
  }
}

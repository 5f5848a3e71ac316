import type { Document } from "../workspace/document.ts";
import { isBlank } from "../workspace/text.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { chunksOf } from "./similar/chunks.ts";
import type { Snippet } from "./snippet.ts";

/** A cell's URI is its notebook's, with a scheme of its own and the cell's id as the fragment. */
const CELL_URI = /^([\w-]*notebook-cell:[^#]*)#/;
const MAX_CELLS = 50;
const MAX_CELL_CHARS = 20_000;

/** The cells above a notebook's cell. Editors open cells from the top down, which is all that tells their order. */
export class NotebookCells {
  /** In the order in which they were opened. */
  readonly #open = new Set<Document>();

  constructor(private readonly workspace: Workspace) {
    workspace.documents.on("open", (document) => CELL_URI.test(document.uri) && this.#open.add(document));
    workspace.documents.on("close", (document) => this.#open.delete(document));
  }

  /** Nearest first. Only cells of the same language count, which leaves out Markdown. */
  above(cell: Document): Snippet[] {
    const { workspace } = this;
    const { path, language } = cell;
    if (!this.#open.has(cell) || (path && workspace.exclusion(path))) return [];
    const notebookOf = (it: Document) => CELL_URI.exec(it.uri)?.[1];
    const cells = [...this.#open].filter((it) => notebookOf(it) === notebookOf(cell) && it.language.id === language.id);
    const texts = cells
      .slice(0, cells.indexOf(cell))
      .slice(-MAX_CELLS)
      .map((it) => workspace.excerpt(it, 0, Math.min(it.text.length, MAX_CELL_CHARS)));
    const label = path ? workspace.nameOf(path) : "untitled";
    // The notebook is the current file, which each request checks, so `files` needn't list it.
    return texts
      .flatMap((text) => chunksOf(text).map(({ from, to }) => text.slice(from, to)))
      .filter((text) => !isBlank(text))
      .map((text, order): Snippet => ({ source: "buffers", label, text, order, files: [], reason: "a cell above" }))
      .reverse();
  }
}

import type { Settings } from "../config/schema.ts";
import { type Document, MAX_DOCUMENT_CHARS } from "../workspace/document.ts";
import type { FileIndex } from "../workspace/index/file-index.ts";
import { MIN_PREFIX } from "../workspace/index/name-index.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { DataContext } from "./data/data-context.ts";
import { RecentEdits } from "./edits.ts";
import { nameBefore } from "./imports/chains.ts";
import { Definitions } from "./imports/definitions.ts";
import { OutlineCache } from "./imports/resolver.ts";
import { NeededFinder } from "./needed/finder.ts";
import type { NeededDefinitions } from "./needed.ts";
import { NotebookCells } from "./notebook.ts";
import { pack } from "./pack.ts";
import { fileTree, projectNotes } from "./project.ts";
import { SimilarCode } from "./similar/similar-code.ts";
import type { Snippet } from "./snippet.ts";
import { StyleMemory } from "./style.ts";

/** The snippets that each source of context has for one cursor, best first. */
export interface ContextCandidates {
  edits: Snippet[];
  /** The cells above, in a notebook. */
  cells: Snippet[];
  definitions: Snippet[];
  similar: Snippet[];
  style: Snippet[];
  /** Notes, then the file tree. */
  project: Snippet[];
  /** False if the definitions or the index were not ready. */
  isComplete: boolean;
}

/** Edits come first, but must leave room for definitions. */
const EDITS_SHARE = 1 / 3;
/** The definitions beyond this share of the budget are seldom used, so the best similar code goes before them. */
const LIKELIEST_SHARE = 0.4;
/** This many of the definitions that start with the typed letters go before all others. */
const TYPED_MATCHES = 4;
const PRELOAD_DELAY_MS = 10;

/** Picks the snippets that fit in `budget` characters, by the sources' priorities. */
export function choose(
  { edits, cells, definitions, similar, style, project }: ContextCandidates,
  budget: number,
): Snippet[] {
  const likeliest = pack(definitions, budget * LIKELIEST_SHARE);
  const first = [
    ...pack(edits, budget * EDITS_SHARE),
    ...likeliest,
    ...cells,
    ...similar.slice(0, 1),
    ...style.slice(0, 2),
  ];
  return pack([...new Set([...first, ...definitions, ...similar, ...style, ...project])], budget);
}

/** The entry point to every source of context. */
export class ContextGatherer {
  readonly style: StyleMemory;
  readonly #edits: RecentEdits;
  readonly #definitions: Definitions;
  readonly #needed: NeededFinder;
  readonly #cells: NotebookCells;
  readonly #data: DataContext;
  readonly #similar: SimilarCode;
  #preloadTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly index: FileIndex,
  ) {
    this.style = new StyleMemory(workspace);
    this.#edits = new RecentEdits(workspace);
    const outlines = new OutlineCache();
    this.#definitions = new Definitions(workspace, index.names, outlines);
    this.#needed = new NeededFinder(workspace, index.names, outlines);
    this.#cells = new NotebookCells(workspace);
    this.#data = new DataContext(workspace, index);
    this.#similar = new SimilarCode(workspace, index);
  }

  /** Parses a file's imports before a request needs them. When many files open at once, only the last counts. */
  preloadImports(document: Document, offset: number, settings: Settings): void {
    clearTimeout(this.#preloadTimer);
    if (!settings.context.imports || document.text.length > MAX_DOCUMENT_CHARS) return;
    // A failure here will happen again in the request, which reports it.
    const look = (): void =>
      void this.#definitions.near(document, Math.min(offset, document.text.length)).catch(() => {});
    this.#preloadTimer = setTimeout(look, PRELOAD_DELAY_MS).unref();
  }

  /** The definitions for a cursor, best first. Unlike the other sources, this one may have to wait for a parse. */
  async definitions(document: Document, offset: number, { context }: Settings): Promise<Snippet[]> {
    clearTimeout(this.#preloadTimer);
    if (!context.imports) return [];
    const hasLetters = nameBefore(document.text, offset).length >= MIN_PREFIX;
    const [ranked, data, needed] = await Promise.all([
      this.#definitions.near(document, offset),
      this.#data.near(document, offset),
      hasLetters ? this.#needed.at(document, offset) : undefined,
    ]);
    const isSame = (a: Snippet, b: Snippet): boolean => a.label === b.label && a.order === b.order;
    const matching = (needed?.definitions ?? []).filter((it) => it.name.startsWith(needed?.typed ?? ""));
    const first = matching.slice(0, TYPED_MATCHES).map((it) => ranked.find((other) => isSame(it, other)) ?? it);
    return [...new Set([...first, ...ranked, ...data])];
  }

  /** The definitions that the last few typed characters call for. It is cheap enough to run on every key. */
  async needed(document: Document, offset: number, { context }: Settings): Promise<NeededDefinitions | undefined> {
    return context.imports ? this.#needed.at(document, offset) : undefined;
  }

  /** The limits that kept definitions from being found for `document`. One sentence each. */
  limitsReached(document: Document): string[] {
    return [...this.#definitions.limitsReached(document), ...this.index.limitsReached(document.path)];
  }

  /** If the prompt leaves the machine, drops the snippets that quote a file for which `local_only` is set. */
  permitted<T extends Snippet>(snippets: T[], leavesMachine: boolean): T[] {
    return leavesMachine
      ? snippets.filter((it) => !it.files.some((file) => this.workspace.isLocalOnly(file)))
      : snippets;
  }

  candidates(
    document: Document,
    offset: number,
    definitions: Snippet[] | undefined,
    { context }: Settings,
    leavesMachine: boolean,
  ): ContextCandidates {
    const { workspace } = this;
    const permitted = (snippets: Snippet[]): Snippet[] => this.permitted(snippets, leavesMachine);
    return {
      edits: permitted(context.edits ? this.#edits.near(document, offset) : []),
      cells: context.buffers ? this.#cells.above(document) : [],
      definitions: permitted(definitions ?? []),
      isComplete: definitions !== undefined && this.index.hasCrawled,
      similar: permitted(this.#similar.near(document, offset, context)),
      style: permitted(context.style ? this.style.near(document, offset) : []),
      project: permitted([
        ...(context.notes ? projectNotes(workspace, document) : []),
        ...(context.tree ? fileTree(workspace, this.index, document) : []),
      ]),
    };
  }

  /** Returns a function that says whether `snippets` may still be sent, and the files they quote are unchanged. */
  validityCheck(snippets: Snippet[], leavesMachine: boolean): () => boolean {
    const { workspace } = this;
    const named = new Set(snippets.flatMap((it) => it.files));
    const quoted = new Set(
      snippets.filter((it) => it.source !== "tree" && it.source !== "style").flatMap((it) => it.files),
    );
    const texts = new Map([...quoted].map((file) => [file, workspace.read(file, "import")]));
    return () =>
      [...named].every((file) => {
        if (leavesMachine && workspace.isLocalOnly(file)) return false;
        const text = texts.get(file);
        if (text !== undefined) return workspace.read(file, "import") === text;
        // A linked worktree's staged files may lie outside every root.
        return workspace.rootOf(file) ? workspace.allows(file) : !workspace.exclusion(file);
      });
  }
}

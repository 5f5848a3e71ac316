import { basename, dirname, extname, join } from "node:path";
import { isInside } from "../../util/paths.ts";
import type { Document } from "../document.ts";
import type { Workspace } from "../workspace.ts";
import { Background, type Steps } from "./background.ts";
import { FileCatalogue, type Reader } from "./catalogue.ts";
import { Crawl, type IndexLimits } from "./crawl.ts";
import { NameIndex } from "./name-index.ts";
import { type Focus, focusOn, nearestFirst, placeOf } from "./places.ts";
import { MAX_INDEXED_BYTES, skipsFile } from "./skips.ts";
import { Watchers } from "./watchers.ts";

export type { Reader };

export const LIMITS: IndexLimits & { sweepMs: number } = { load: 25_000, watchers: 256, sweepMs: 30_000 };

const MAX_PROJECTS = 16;
/** The crawl pauses this long for a request, which is enough to prepare and send it. */
const REQUEST_MS = 25;
/** The crawl waits this long after a change on disk, because a save or a checkout is a burst of events. */
const BURST_MS = 100;
/** The pause between two sweeps (full rescans) grows with the index, so that their share of the CPU stays level. */
const SWEEP_MS_PER_LOAD = 10;
/** A change to a file of one of these names may affect any file, so it starts a sweep. */
const RULES = /^(?:\.gitignore|\.bonkignore|\.bonk|\.git|HEAD|ORIG_HEAD)$/;

/** Feeds readers the workspace's files, nearest first, off the request path, and keeps them up to date. */
export class FileIndex {
  readonly names: NameIndex;
  readonly #catalogue: FileCatalogue;
  readonly #watchers = new Watchers((folder, name) => this.#changedOnDisk(folder, name));
  readonly #background = new Background(() => this.#update());
  /** Where the crawl starts in each project, the most recently visited first. */
  #foci: Focus[] = [];
  /** Buffers visited, and buffers whose text the readers should get, since the last update. */
  readonly #visited = new Set<Document>();
  readonly #touched = new Set<Document>();
  #current: Document | undefined;
  #beingEdited: Document | undefined;
  #circumstances: unknown[] = [];
  #sweptAt = 0;
  #hasCrawled = false;

  constructor(
    private readonly workspace: Workspace,
    private readonly limits = LIMITS,
  ) {
    this.#catalogue = new FileCatalogue(workspace);
    this.names = new NameIndex(workspace);
    this.#catalogue.readers.push(this.names);
    workspace.documents.on("open", this.#touch).on("close", this.#touch).on("change", this.#edit);
  }

  /** Adds a reader. It is also given the files that were indexed before it came. */
  subscribe(reader: Reader): void {
    this.#catalogue.readers.push(reader);
    for (const folder of this.#catalogue.folders.values()) folder.stale = true;
    this.#background.request(REQUEST_MS);
  }

  /** Says where the user is. It reads no file, and holds the crawl back while a request is prepared. */
  visit(document: Document): void {
    if (this.#beingEdited !== document) this.#edit(undefined);
    const circumstances = [this.workspace.roots, this.workspace.settingsAt()];
    const due = performance.now() - this.#sweptAt > this.limits.sweepMs + this.#catalogue.load * SWEEP_MS_PER_LOAD;
    const sweeps = due || circumstances.some((it, i) => it !== this.#circumstances[i]);
    if (sweeps) this.#sweep();
    if (sweeps || document !== this.#current) {
      this.#visited.delete(document);
      this.#visited.add(document);
      this.#background.request(REQUEST_MS);
    }
    this.#circumstances = circumstances;
    this.#current = document;
    this.#background.rest(REQUEST_MS);
  }

  /** Whether the first crawl is over. Later changes may still be on their way. */
  get hasCrawled(): boolean {
    return this.#hasCrawled;
  }

  /** Why the index lacks some of the files in the project of `path` that have its ending. One sentence each. */
  limitsReached(path: string | undefined): string[] {
    const root = placeOf(this.workspace, path)?.root;
    const tooLarge = [...this.#catalogue.folders]
      .filter(([, folder]) => folder.root === root)
      .flatMap(([folder, { files }]) => [...files].flatMap(([name, it]) => (it.isTooLarge ? join(folder, name) : [])))
      .filter((it) => extname(it) === extname(path ?? "") && this.workspace.allows(it));
    const examples = tooLarge.slice(0, 3).map((it) => this.workspace.nameOf(it));
    return [
      !this.#hasCrawled && "The index is still being built.",
      this.#catalogue.load >= this.limits.load && "The index is full, so it lacks the files furthest from this one.",
      tooLarge.length > 0 &&
        `The index skips files over ${MAX_INDEXED_BYTES / 1000} KB, such as ${examples.join(", ")}.`,
    ].filter((it) => it !== false);
  }

  /** Resolves when every change noticed so far has reached the readers. */
  settled(): Promise<void> {
    return this.#background.settled();
  }

  /** The indexed files under `root`. The filter passed them when they were last swept, which may be a while ago. */
  paths(root: string): string[] {
    return [...this.#catalogue.folders.keys()].filter((it) => isInside(root, it)).flatMap((it) => this.#filesIn(it));
  }

  /** As `paths`, a folder at a time, nearest to `path` first. */
  *around(path: string | undefined): Generator<{ folder: string; files: string[] }> {
    const place = placeOf(this.workspace, path);
    if (!place) return;
    const focus = { root: place.root, folder: dirname(place.path), top: place.root };
    for (const folder of nearestFirst(focus, (it) => this.#catalogue.folders.get(it)?.subfolders ?? [])) {
      yield { folder, files: this.#filesIn(folder) };
    }
  }

  dispose(): void {
    this.workspace.documents.off("open", this.#touch).off("close", this.#touch).off("change", this.#edit);
    this.#background.stop();
    this.#watchers.keepOnly(new Set());
  }

  #filesIn(folder: string): string[] {
    const files = [...(this.#catalogue.folders.get(folder)?.files ?? [])];
    return files.filter(([, entry]) => entry.usable).map(([name]) => join(folder, name));
  }

  readonly #touch = (document: Document): void => {
    this.#touched.add(document);
    this.#background.request(REQUEST_MS);
  };

  /** An edited buffer is indexed again when the user leaves it, not on each key. */
  readonly #edit = (document: Document | undefined): void => {
    if (this.#beingEdited && this.#beingEdited !== document) this.#touch(this.#beingEdited);
    this.#beingEdited = document;
  };

  #sweep(): void {
    this.#catalogue.sweep++;
    this.#sweptAt = performance.now();
  }

  #changedOnDisk(path: string, name: string): void {
    const folder = this.#catalogue.folders.get(path);
    if (RULES.test(name) || basename(path) === ".bonk") this.#sweep();
    else if (folder && !skipsFile(name)) folder.stale = true;
    else return;
    this.#background.request(BURST_MS);
  }

  *#update(): Steps {
    const { workspace } = this;
    for (const document of this.#visited) {
      this.#visited.delete(document);
      const place = placeOf(workspace, document.path);
      const focus = place && focusOn(place);
      const others = this.#foci.filter((it) => (it.top ?? it.folder) !== (focus?.top ?? focus?.folder));
      if (focus) this.#foci = [focus, ...others].slice(0, MAX_PROJECTS);
      yield;
    }
    this.#foci = this.#foci.filter((focus) => workspace.rootOf(focus.root) === focus.root);
    const touched = [...this.#touched];
    this.#touched.clear();
    const crawl = new Crawl(workspace, this.#catalogue, this.#watchers, this.limits);
    yield* crawl.noteBuffers(touched);
    yield* crawl.run(this.#foci, () => this.#background.overtaken);
    this.#hasCrawled ||= this.#foci.length > 0 ? !this.#background.overtaken : this.#current !== undefined;
  }
}

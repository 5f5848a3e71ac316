import { dirname } from "node:path";
import { isInside, shortPath } from "../../util/paths.ts";
import type { Document } from "../document.ts";
import { gitFolderOf } from "../git/folders.ts";
import type { Workspace } from "../workspace.ts";
import type { Steps } from "./background.ts";
import type { FileCatalogue, Folder } from "./catalogue.ts";
import { type Focus, nearestFirst, placeOf } from "./places.ts";
import { skipsFolder } from "./skips.ts";
import type { Watchers } from "./watchers.ts";

export interface IndexLimits {
  /** The size of the index, for all roots together. A folder counts as one, and a file as one for each 4 KB begun. */
  load: number;
  watchers: number;
}

/** A walk gives way to a newer one only after this much new load, or constant changes would starve the sweep. */
const MIN_PROGRESS = 100;

/** One walk outwards from the user. It scans only the folders that are due, so starting again is cheap. */
export class Crawl {
  readonly #reached = new Set<string>();
  readonly #watched = new Set<string>();
  /** The folders of the last walk, furthest last. When the index is full, they are dropped from the end. */
  readonly #spare: string[];
  #load = 0;
  #progress = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly catalogue: FileCatalogue,
    private readonly watchers: Watchers,
    private readonly limits: IndexLimits,
  ) {
    this.#spare = [...catalogue.folders.keys()];
  }

  /** Records the open buffers by their paths in the index, and marks the folders of the `touched` ones for a scan. */
  *noteBuffers(touched: Document[]): Steps {
    const { workspace, catalogue } = this;
    catalogue.buffers = new Map();
    for (const document of new Set([...touched, ...workspace.documents.all()])) {
      const place = document.path && !document.isCopy ? placeOf(workspace, document.path) : undefined;
      if (!place || skipsFolder(shortPath(place.root, dirname(place.path)))) continue;
      if (workspace.documents.get(document.uri) === document) catalogue.buffers.set(place.path, document);
      const folder = catalogue.folders.get(dirname(place.path));
      if (folder && touched.includes(document)) folder.stale = true;
      yield;
    }
  }

  *run(foci: Focus[], overtaken: () => boolean): Steps {
    for (const { path, root } of this.#route(foci)) {
      if (this.#load >= this.limits.load) break;
      if (this.#reached.has(path)) continue;
      this.#reached.add(path);
      const folder = this.catalogue.enter(path, root);
      if (this.#watch(path)) folder.stale = true;
      yield* this.#scanIfDue(path, folder);
      this.#load += folder.load;
      if (this.#progress >= MIN_PROGRESS && overtaken()) return this.watchers.keepOnly(this.#watched);
      yield;
    }
    this.watchers.keepOnly(this.#watched);
    for (const path of this.#spare) if (!this.#reached.has(path)) yield* this.catalogue.drop(path);
  }

  /** The folder that the user is in, those of the open buffers, and then outwards; one project after another. */
  *#route(foci: Focus[]): Generator<{ path: string; root: string }> {
    const { folders, buffers } = this.catalogue;
    for (const focus of foci) {
      const { root, top, folder } = focus;
      const gitFolder = top && gitFolderOf(top);
      if (gitFolder) this.#watch(gitFolder);
      const open = [...buffers.keys()].map(dirname).filter((it) => top && isInside(top, it));
      for (const path of [folder, ...open.reverse()]) yield { path, root };
      for (const path of nearestFirst(focus, (it) => folders.get(it)?.subfolders ?? [])) yield { path, root };
    }
  }

  #watch(path: string): boolean {
    if (this.#watched.size >= this.limits.watchers) return false;
    this.#watched.add(path);
    return this.watchers.add(path);
  }

  *#scanIfDue(path: string, folder: Folder): Steps {
    const { catalogue } = this;
    const room = this.limits.load - this.#load;
    const swept = folder.sweep === catalogue.sweep;
    if (swept && !folder.stale && folder.load <= room) return;
    // The flags are reset before the scan, so that a change during it makes the folder due again.
    folder.sweep = catalogue.sweep;
    folder.stale = false;
    for (const _ of catalogue.scan(path, folder, room)) {
      yield;
      yield* this.#makeRoom();
    }
    // A scan that the size limit cut short is repeated, because there may be more room next time.
    if (folder.load >= room) folder.stale = true;
    if (!swept) this.#progress += folder.load;
  }

  *#makeRoom(): Steps {
    while (this.catalogue.load > this.limits.load && this.#spare.length > 0) {
      const path = this.#spare.pop() as string;
      if (!this.#reached.has(path)) yield* this.catalogue.drop(path);
    }
  }
}

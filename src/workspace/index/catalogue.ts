import { type Dir, opendirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { shortPath } from "../../util/paths.ts";
import { stampOf, statOf } from "../../util/text-file.ts";
import type { Document } from "../document.ts";
import type { Workspace } from "../workspace.ts";
import type { Steps } from "./background.ts";
import { MAX_INDEXED_BYTES, skipsFile, skipsFolder } from "./skips.ts";

/** Receives each file's filtered text. `learn` replaces what was learned of that path before. */
export interface Reader {
  learn(path: string, text: string): void;
  forget(path: string): void;
}

interface IndexedFile {
  stamp: string;
  /** The sweep in which the filter last passed it. */
  sweep: number;
  /** How many readers have this text: none when it was refused. */
  told: number;
  usable: boolean;
  isTooLarge: boolean;
  load: number;
}

export interface Folder {
  root: string;
  files: Map<string, IndexedFile>;
  subfolders: string[];
  /** Its share of the index's size limit: one for itself, and for each file one for each 4 KB begun. */
  load: number;
  /** The sweep in which it was last scanned. */
  sweep?: number;
  /** Whether it may have changed since. */
  stale?: boolean;
}

const BYTES_PER_LOAD = 4096;
const MAX_LISTED = 50_000;

/** Records which files the readers have, folder by folder, and brings one folder up to date at a time. */
export class FileCatalogue {
  readonly readers: Reader[] = [];
  readonly folders = new Map<string, Folder>();
  /** The open buffers, by their paths in the index. */
  buffers = new Map<string, Document>();
  /** The number of the current sweep. Raising it makes every folder be scanned, and every file filtered, again. */
  sweep = 0;
  load = 0;
  readonly #serials = new WeakMap<Document, number>();
  #lastSerial = 0;

  constructor(private readonly workspace: Workspace) {}

  /** The folder's record, which also moves to the end of `folders`. */
  enter(path: string, root: string): Folder {
    const folder = this.folders.get(path) ?? { root, files: new Map(), subfolders: [], load: 1 };
    if (!this.folders.delete(path)) this.load++;
    this.folders.set(path, folder);
    folder.root = root;
    return folder;
  }

  /** Takes in as many files as `room` allows. */
  *scan(path: string, folder: Folder, room: number): Steps {
    const { names, subfolders } = yield* this.#list(path, folder.root);
    const allowed: string[] = [];
    for (const subfolder of subfolders) {
      if (this.workspace.allows(subfolder, "folder", folder.root)) allowed.push(subfolder);
      yield;
    }
    folder.subfolders = allowed;
    const gone = new Set(folder.files.keys());
    let load = 1;
    for (const name of names) {
      if (load >= room) break;
      gone.delete(name);
      load += yield* this.#refresh(join(path, name), folder);
      yield;
    }
    yield* this.#forget(path, folder, gone);
  }

  *drop(path: string): Steps {
    const folder = this.folders.get(path);
    if (!folder) return;
    yield* this.#forget(path, folder, folder.files.keys());
    this.folders.delete(path);
    this.load--;
  }

  /** Links are passed over: a target inside the root is met under its own name, and one outside is not allowed. */
  *#list(path: string, root: string): Steps<{ names: string[]; subfolders: string[] }> {
    const names = new Set([...this.buffers.keys()].filter((it) => dirname(it) === path).map((it) => basename(it)));
    const subfolders: string[] = [];
    let listing: Dir | undefined;
    try {
      listing = opendirSync(path);
      for (let n = 0, entry = listing.readSync(); entry && n < MAX_LISTED; n++, entry = listing.readSync()) {
        if (entry.isFile()) names.add(entry.name);
        else if (entry.isDirectory()) subfolders.push(join(path, entry.name));
        if (n % 256 === 255) yield;
      }
    } catch {
      // Removed or unreadable: it holds nothing but its open buffers.
    } finally {
      listing?.closeSync();
    }
    return {
      names: [...names].filter((name) => !skipsFile(name)).sort(),
      subfolders: subfolders.filter((it) => !skipsFolder(shortPath(root, it))).sort(),
    };
  }

  /** Returns the file's load. */
  *#refresh(path: string, folder: Folder): Steps<number> {
    const { workspace, readers, sweep } = this;
    const { stamp, size, buffer } = this.#versionOf(path);
    const known = folder.files.get(basename(path));
    const same = known?.stamp === stamp;
    if (same && known.usable && known.told === readers.length && (known.sweep === sweep || workspace.allows(path))) {
      known.sweep = sweep;
      return known.load;
    }
    if (same && !known.usable && known.sweep === sweep) return known.load;

    const fits = size <= MAX_INDEXED_BYTES;
    const text = !fits ? undefined : buffer?.path ? workspace.read(buffer.path) : workspace.readOnce(path);
    if (text === undefined) yield* this.#forget(dirname(path), folder, [basename(path)]);
    const load = Math.ceil((text?.length || 1) / BYTES_PER_LOAD);
    const usable = text !== undefined;
    const entry = { stamp, sweep, told: same && usable ? known.told : 0, usable, isTooLarge: !fits, load };
    this.#account(folder, load - (folder.files.get(basename(path))?.load ?? 0));
    folder.files.set(basename(path), entry);
    while (usable && entry.told < readers.length) {
      yield;
      readers[entry.told++]?.learn(path, text);
    }
    return load;
  }

  #versionOf(path: string): { stamp: string; size: number; buffer?: Document } {
    const masks = this.workspace.settingsAt(path).settings.privacy.redact;
    const buffer = this.buffers.get(path);
    if (buffer) {
      if (!this.#serials.has(buffer)) this.#serials.set(buffer, ++this.#lastSerial);
      return { stamp: [this.#serials.get(buffer), buffer.revision, masks].join(), size: buffer.text.length, buffer };
    }
    const stats = statOf(path);
    return { stamp: [stats && stampOf(stats), masks].join(), size: stats?.size ?? 0 };
  }

  *#forget(path: string, folder: Folder, names: Iterable<string>): Steps {
    for (const name of names) {
      const entry = folder.files.get(name);
      folder.files.delete(name);
      this.#account(folder, -(entry?.load ?? 0));
      if (!entry?.usable) continue;
      for (const reader of this.readers) reader.forget(join(path, name));
      yield;
    }
  }

  #account(folder: Folder, load: number): void {
    folder.load += load;
    this.load += load;
  }
}

import { type Dirent, lstatSync, readdirSync, readlinkSync, type Stats } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { LRUCache } from "lru-cache";
import { realPath } from "../../util/paths.ts";
import { statOf, TickCache } from "../../util/text-file.ts";
import { isDependencyPath } from "../dependencies.ts";
import type { Document } from "../document.ts";
import type { Documents } from "../documents.ts";
import type { Roots } from "../roots.ts";

/**
 * The most files that one search visits, since it blocks the server. Only a hard-linked or missing file needs a search.
 */
const MAX_SEARCHED = 20_000;
const MAX_LINKS_FOLLOWED = 40;

/**
 * Finds a file's other paths, which may be excluded: a symbolic link's target, hard links, or where it was moved to.
 */
export class OtherNames {
  readonly #statsNow = new TickCache(linkStatOf);
  readonly #realNow: TickCache<string> = new TickCache((path): string => {
    const folder = dirname(path);
    // Files share their folders, and few are links.
    if (folder === path || this.#statsNow.get(path)?.isSymbolicLink()) return targetOf(path);
    return join(this.#realNow.get(folder), basename(path));
  });
  /** For each open buffer, its file as last seen, and once that is gone, where it went. */
  readonly #seen = new WeakMap<Document, { stats: Stats; movedTo?: string[] }>();
  /** For each root, the names of its hard-linked files by inode. */
  readonly #hardLinks = new LRUCache<string, { names: Map<number, string[]>; searchedAt: number }>({ max: 16 });

  constructor(
    private readonly roots: Roots,
    private readonly documents: Documents,
  ) {
    // Records the file's inode when its buffer opens, so that the file can be found if it is moved.
    documents.on("open", ({ path }) => path && this.#movedTo(path));
  }

  /** `path` with its symbolic links followed. */
  real(path: string): string {
    return this.#realNow.get(path);
  }

  /** Whether `path` leads to a plain file. A yes is remembered until the event loop turns, and costs no extra stat. */
  isFile(path: string): boolean {
    return Boolean((this.#statsNow.get(this.real(path)) ?? statOf(path))?.isFile());
  }

  /** Every known name of the file at `path`, starting with `path`. */
  of(path: string): string[] {
    const real = this.real(path);
    return [...new Set([path, real, ...this.#hardLinksOf(real), ...this.#movedTo(path), ...this.#localTwinsOf(path)])];
  }

  /**
   * For a remote buffer, or one whose URI holds only a relative path, the files in open projects whose paths end
   * the same way. `scp://host/srv/app/config/prod.py` is likely a copy of the project's `config/prod.py`.
   */
  #localTwinsOf(name: string): string[] {
    const isRemote = ({ uri, path, name: own }: Document): boolean => own === name && !path && !/^untitled:/.test(uri);
    if (this.roots.outerRootOf(name) || !this.documents.all().some(isRemote)) return [];
    const parts = name.split(sep).slice(1);
    return this.roots.all.flatMap((root) =>
      parts
        .map((_, i) => join(root, ...parts.slice(i)))
        .filter((twin) => this.#statsNow.get(dirname(twin) === root ? twin : dirname(twin))),
    );
  }

  #hardLinksOf(path: string): string[] {
    const stats = this.#statsNow.get(path);
    // Package managers hard-link every file that they install.
    const root = stats?.isFile() && stats.nlink > 1 && !isDependencyPath(path) && this.roots.widestProjectOf(path);
    if (!stats || !root) return [];
    const known = this.#hardLinks.get(root);
    const names = known?.names.get(stats.ino) ?? [];
    // Making or renaming a link changes the file's ctime. Renaming a folder does not, but leaves a name that is gone.
    const isComplete = known && (names.length === stats.nlink || stats.ctimeMs < known.searchedAt);
    if (isComplete && names.every((it) => this.#statsNow.get(it)?.ino === stats.ino)) return names;
    const found = { names: new Map<number, string[]>(), searchedAt: Date.now() };
    for (const [name, { ino, nlink }] of filesUnder(root))
      if (nlink > 1) found.names.set(ino, [...(found.names.get(ino) ?? []), name]);
    this.#hardLinks.set(root, found);
    return found.names.get(stats.ino) ?? [];
  }

  /** Where the file of the buffer that is open at `path` may be, if it is no longer there. */
  #movedTo(path: string): string[] {
    const document = this.documents.at(path);
    if (!document) return [];
    const stats = this.#statsNow.get(this.real(path));
    if (stats) this.#seen.set(document, { stats });
    const seen = this.#seen.get(document);
    if (stats || !seen) return [];
    if (!seen.movedTo?.every((it) => this.#statsNow.get(it))) {
      const root = this.roots.widestProjectOf(path);
      // Many editors save by replacing the file, which gives it a new inode that may not have been seen.
      const isIt = ([name, { ino, ctimeMs }]: [string, Stats]): boolean =>
        ino === seen.stats.ino || (basename(name) === basename(path) && ctimeMs >= seen.stats.ctimeMs);
      seen.movedTo = (root ? [...filesUnder(root)] : []).filter(isIt).map(([name]) => name);
    }
    return seen.movedTo ?? [];
  }
}

/** The nearest files first, without git's folder and dependencies. */
function* filesUnder(root: string): Generator<[string, Stats]> {
  const folders = [root];
  let count = 0;
  for (const folder of folders) {
    for (const entry of entriesOf(folder)) {
      if (++count > MAX_SEARCHED) return;
      const path = join(folder, entry.name);
      if (entry.isDirectory() && entry.name !== ".git" && !isDependencyPath(`/${entry.name}/`)) folders.push(path);
      const stats = entry.isFile() && linkStatOf(path);
      if (stats) yield [path, stats];
    }
  }
}

/** The entries of a folder, or none if it can't be read. */
export function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** As `realPath`, but it also follows a link to a file that does not exist yet, which saving the buffer would create. */
function targetOf(link: string): string {
  let path = realPath(link);
  for (let i = 0; i < MAX_LINKS_FOLLOWED && linkStatOf(path)?.isSymbolicLink(); i++)
    path = realPath(resolve(dirname(path), readlinkSync(path)));
  return path;
}

/** As `statOf`, but for a link it describes the link itself. */
export function linkStatOf(path: string): Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

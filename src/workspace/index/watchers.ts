import { type FSWatcher, watch } from "node:fs";
import { statOf } from "../../util/text-file.ts";

/** Keeps one watcher for each folder. If a folder can't be watched, the periodic sweep finds its changes later. */
export class Watchers {
  readonly #open = new Map<string, { watcher: FSWatcher; identity: string }>();

  constructor(private readonly changed: (folder: string, name: string) => void) {}

  /** Returns whether the watch is new, in which case earlier changes went unseen. */
  add(folder: string): boolean {
    const stats = statOf(folder);
    // A watcher follows the inode, so a folder that was removed and made again needs a new one.
    const identity = `${stats?.ino}:${stats?.birthtimeMs}`;
    if (this.#open.get(folder)?.identity === identity) return false;
    this.#remove(folder);
    try {
      const watcher = watch(folder, { persistent: false }, (_, name) => this.changed(folder, name ?? ""));
      this.#open.set(folder, { watcher: watcher.on("error", () => this.#remove(folder)), identity });
      return true;
    } catch {
      return false;
    }
  }

  keepOnly(folders: Set<string>): void {
    for (const folder of this.#open.keys()) if (!folders.has(folder)) this.#remove(folder);
  }

  #remove(folder: string): void {
    this.#open.get(folder)?.watcher.close();
    this.#open.delete(folder);
  }
}

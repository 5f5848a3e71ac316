import type { Stats } from "node:fs";
import { dirname } from "node:path";
import { statOf } from "../../util/text-file.ts";
import { getOrCreate } from "./caches.ts";

/** Two changes this close together may leave the same time stamp: usually, and on the coarsest file systems. */
const TICK_MS = 20;
const COARSE_TICK_MS = 2000;

function isSame(a: Stats | undefined, b: Stats | undefined): boolean {
  return a?.ino === b?.ino && a?.size === b?.size && a?.mtimeMs === b?.mtimeMs && a?.ctimeMs === b?.ctimeMs;
}

function changedWithin(stats: Stats | undefined, ms: number): boolean {
  return stats !== undefined && Math.abs(Date.now() - stats.ctimeMs) < ms;
}

/** The paths that one folder lacks. `checked` is the folder as it was when they were last seen to be absent. */
interface Absent {
  paths: string[];
  checked?: { stats: Stats | undefined };
}

/** Remembers what `stat` said of each path, and can tell cheaply whether it would say the same again. */
export class StatLog {
  readonly #answers = new Map<string, Stats | undefined>();
  readonly #absent = new Map<string, Absent>();
  #isTrusted = true;

  get(path: string): Stats | undefined {
    return getOrCreate(this.#answers, path, () => {
      const stats = statOf(path);
      if (!stats) this.#noteAbsent(path);
      if (changedWithin(stats, TICK_MS)) this.#isTrusted = false;
      return stats;
    });
  }

  #noteAbsent(path: string): void {
    const folder = dirname(path);
    if (folder !== path && !statOf(folder)) this.get(folder);
    else getOrCreate(this.#absent, folder, (): Absent => ({ paths: [] })).paths.push(path);
  }

  isCurrent(): boolean {
    for (const [path, stats] of this.#answers) if (stats && !isSame(stats, statOf(path))) return false;
    // Most paths that were tried don't exist. Creating one changes its folder, so one `stat` covers them all.
    for (const [folder, absent] of this.#absent) {
      const stats = statOf(folder);
      if (absent.checked && isSame(stats, absent.checked.stats)) continue;
      if (absent.paths.some(statOf)) return false;
      absent.checked = changedWithin(stats, COARSE_TICK_MS) ? undefined : { stats };
    }
    return this.#isTrusted;
  }
}

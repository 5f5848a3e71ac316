import { EventEmitter } from "node:events";
import { mkdirSync, readFileSync, renameSync, rmdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type * as z from "zod";
import { writeWhole } from "../util/files.ts";
import { messageOf } from "../util/log.ts";
import { valueAt } from "../util/table.ts";
import { stampOf, statOf } from "../util/text-file.ts";

/** A lock is held for one read and one write. One this old was left by a process that was killed. */
const STALE_LOCK_MS = 2000;
const RETRY_MS = 3;

/** The folder of what bonk keeps between runs. Trouble with it is announced, and never thrown. */
export class State extends EventEmitter<{ problem: [message: string] }> {
  constructor(readonly folder: string) {
    super();
  }

  /** `shape` gives every field but `version` a default, which is what a missing file holds. */
  file<T extends { version: number }>(name: string, version: T["version"], shape: z.ZodType<T>): StateFile<T> {
    return new StateFile(join(this.folder, name), version, shape, this);
  }
}

/** One JSON file that several processes may change. */
export class StateFile<T extends { version: number }> {
  #known: { stamp: string; value: T } | undefined;
  /** It is there, but unreadable or of a later format, so it must not be replaced. */
  #isOutOfReach = false;

  constructor(
    readonly path: string,
    private readonly version: number,
    private readonly shape: z.ZodType<T>,
    private readonly state: State,
  ) {}

  /** The same object comes back until the file changes. */
  read(): T {
    const stats = statOf(this.path);
    const stamp = stats ? stampOf(stats) : "";
    if (this.#known?.stamp !== stamp) {
      this.#isOutOfReach = false;
      this.#known = { stamp, value: (stats && this.#load()) ?? this.shape.parse({ version: this.version }) };
    }
    return this.#known.value;
  }

  /**
   * Lets `change` alter the content while no other process can, and saves it unless that returns false. `onSaved` runs
   * before any other code can. Resolves to whether it was saved.
   */
  async update(change: (value: T) => unknown, onSaved?: () => void): Promise<boolean> {
    for (; ; await sleep(RETRY_MS)) {
      const outcome = this.#tryUpdate(change);
      if (outcome === true) onSaved?.();
      if (outcome !== "locked") return outcome;
    }
  }

  /** As `update`, for a process that is exiting. */
  updateNow(change: (value: T) => unknown): boolean {
    for (; ; Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS)) {
      const outcome = this.#tryUpdate(change);
      if (outcome !== "locked") return outcome;
    }
  }

  #tryUpdate(change: (value: T) => unknown): boolean | "locked" {
    const lock = `${this.path}.lock`;
    try {
      if (!takeLock(lock)) return "locked";
      try {
        const value = this.read();
        this.#known = undefined;
        if (this.#isOutOfReach || change(value) === false) return false;
        writeWhole(this.path, JSON.stringify(value));
        return true;
      } finally {
        rmdirSync(lock);
      }
    } catch (error) {
      const cause = (error as NodeJS.ErrnoException).code ?? messageOf(error);
      const fix = "Free some space, or check its permissions. Until then, what bonk counts lasts only while it runs.";
      this.state.emit("problem", `Can't write to ${this.state.folder} (${cause}). ${fix}`);
      return false;
    }
  }

  #load(): T | undefined {
    let raw: unknown;
    try {
      raw = JSON.parse(readFileSync(this.path, "utf8"));
    } catch (error) {
      if (!(error instanceof SyntaxError)) return this.#leave(`can't be read (${messageOf(error)})`);
    }
    if (Number(valueAt(raw, ["version"])) > this.version) return this.#leave("is from a later bonk, so upgrade");
    return this.shape.safeParse(raw).data ?? this.#setAside();
  }

  #leave(why: string): undefined {
    this.#isOutOfReach = true;
    this.state.emit("problem", `${this.path} ${why}. It is left as it is, and not counted.`);
  }

  #setAside(): undefined {
    const aside = `${this.path}.corrupt-${Date.now()}`;
    try {
      renameSync(this.path, aside);
      this.state.emit("problem", `${this.path} was damaged, so it was set aside as ${aside}. The rest is intact.`);
    } catch {
      // Another process has just done it, or else the next write will say what is wrong.
    }
  }
}

function takeLock(lock: string): boolean {
  mkdirSync(dirname(lock), { recursive: true, mode: 0o700 });
  try {
    mkdirSync(lock, 0o700);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    const age = Math.abs(Date.now() - (statOf(lock)?.mtimeMs ?? Date.now()));
    if (age > STALE_LOCK_MS) rmSync(lock, { recursive: true, force: true });
    return false;
  }
}

import { EventEmitter } from "node:events";
import { readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type * as z from "zod";
import { writeWhole } from "../util/files.ts";
import { LOCK_RETRY_MS, tryLock } from "../util/lock.ts";
import { messageOf } from "../util/log.ts";
import { valueAt } from "../util/table.ts";
import { stampOf, statOf } from "../util/text-file.ts";

/** The state folder: what bonk keeps between runs. A failure to read or write it is emitted, and never thrown. */
export class State extends EventEmitter<{ problem: [message: string] }> {
  constructor(readonly folder: string) {
    super();
  }

  /** Opens one state file. `schema` gives every field but `version` a default, which is what a missing file holds. */
  file<T extends { version: number }>(name: string, version: T["version"], schema: z.ZodType<T>): StateFile<T> {
    return new StateFile(join(this.folder, name), version, schema, this);
  }
}

/** One JSON file that several processes may change. */
export class StateFile<T extends { version: number }> {
  #known: { stamp: string; value: T } | undefined;
  /** The file exists, but is unreadable or of a later format, so it must not be replaced. */
  #isUnreadable = false;

  constructor(
    readonly path: string,
    private readonly version: number,
    private readonly schema: z.ZodType<T>,
    private readonly state: State,
  ) {}

  /** The file's content. The same object is returned until the file changes. */
  read(): T {
    const stats = statOf(this.path);
    const stamp = stats ? stampOf(stats) : "";
    if (this.#known?.stamp !== stamp) {
      this.#isUnreadable = false;
      this.#known = { stamp, value: (stats && this.#load()) ?? this.schema.parse({ version: this.version }) };
    }
    return this.#known.value;
  }

  /**
   * Lets `change` alter the content while no other process can, and saves it unless that returns false. `onSaved` runs
   * before any other code can. Resolves to whether it was saved.
   */
  async update(change: (value: T) => unknown, onSaved?: () => void): Promise<boolean> {
    for (; ; await sleep(LOCK_RETRY_MS)) {
      const outcome = this.#tryUpdate(change);
      if (outcome === true) onSaved?.();
      if (outcome !== "locked") return outcome;
    }
  }

  /** As `update`, but synchronous, for a process that is exiting. */
  updateNow(change: (value: T) => unknown): boolean {
    for (; ; Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, LOCK_RETRY_MS)) {
      const outcome = this.#tryUpdate(change);
      if (outcome !== "locked") return outcome;
    }
  }

  #tryUpdate(change: (value: T) => unknown): boolean | "locked" {
    try {
      const release = tryLock(`${this.path}.lock`);
      if (!release) return "locked";
      try {
        const value = this.read();
        this.#known = undefined;
        if (this.#isUnreadable || change(value) === false) return false;
        writeWhole(this.path, JSON.stringify(value));
        return true;
      } finally {
        release();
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
      if (!(error instanceof SyntaxError)) return this.#reportUnreadable(`can't be read (${messageOf(error)})`);
    }
    if (Number(valueAt(raw, ["version"])) > this.version)
      return this.#reportUnreadable("is from a later bonk, so upgrade");
    return this.schema.safeParse(raw).data ?? this.#setAside();
  }

  #reportUnreadable(why: string): undefined {
    this.#isUnreadable = true;
    this.state.emit("problem", `${this.path} ${why}. It is left as it is, and not counted.`);
  }

  #setAside(): undefined {
    const aside = `${this.path}.corrupt-${Date.now()}`;
    try {
      renameSync(this.path, aside);
      this.state.emit("problem", `${this.path} was damaged, so it was set aside as ${aside}. The rest is intact.`);
    } catch {
      // Another process has just set the file aside, or else the next write will report the problem.
    }
  }
}

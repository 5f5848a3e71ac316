import { rmSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import type { State, StateFile } from "../../config/state.ts";
import { digest, namesIn, removeAbandonedFiles } from "../../util/files.ts";
import { statOf } from "../../util/text-file.ts";
import type { FileEdit } from "../patch/patch.ts";
import { type Entry, entrySchema, type NewEntry } from "./entry.ts";

const counterSchema = z.object({ version: z.literal(1), last: z.int().default(0) });
const bytes = z.base64().optional();
const backupSchema = z.object({
  version: z.literal(1),
  swaps: z.array(z.object({ path: z.string(), before: bytes, after: bytes })).default([]),
});

export const HISTORY_FOLDER = "history";
const MAX_BYTES = 50_000_000;

/** One folder of history: a file for each entry, and beside each entry that wrote files, a backup of their bytes. */
export class HistoryStore {
  /** `name` is the digest of the real path of the root that the entries were made in. */
  constructor(
    private readonly state: State,
    readonly name: string,
  ) {}

  static at(state: State, realRoot: string): HistoryStore {
    return new HistoryStore(state, digest(realRoot));
  }

  /** The ids of the entries, newest first. */
  ids(): number[] {
    return namesIn(this.#folder)
      .flatMap((it) => Number(/^(\d+)\.json$/.exec(it)?.[1]) || [])
      .sort((a, b) => b - a);
  }

  /** The entries, newest first. */
  entries(): Entry[] {
    return this.ids().flatMap((id) => this.read(id) ?? []);
  }

  read(id: number): Entry | undefined {
    const entry = this.#entryFile(id).read();
    return entry.id === id ? entry : undefined;
  }

  /** Stores the backup, and then the entry, under a new id above `floor`. Undefined if that fails. */
  async add(fields: NewEntry, edits: FileEdit[], floor = 0): Promise<Entry | undefined> {
    let id = 0;
    const isNumbered = await this.#file("counter", counterSchema).update((it) => {
      it.last = id = Math.max(it.last, floor, ...this.ids()) + 1;
    });
    if (!isNumbered) return undefined;
    const wrote = edits.length > 0 || undefined;
    const entry = entrySchema.parse({ ...fields, version: 1, id, at: new Date().toISOString(), wrote });
    const swaps = edits.map((it) => ({
      path: it.path,
      before: it.before?.toString("base64"),
      after: it.after?.toString("base64"),
    }));
    if (wrote && !(await this.#backupFile(id).update((it) => Object.assign(it, { swaps })))) return undefined;
    if (await this.#entryFile(id).update((it) => Object.assign(it, entry))) return entry;
    this.delete(id);
    return undefined;
  }

  /** Changes a stored entry. It is synchronous, because a process that is exiting calls it too. */
  amend(id: number, change: NewEntry): void {
    this.#entryFile(id).updateNow((it) => it.id === id && Object.assign(it, change));
  }

  backupPath(id: number): string {
    return this.#backupFile(id).path;
  }

  backupOf(id: number): FileEdit[] {
    const decoded = (it: string | undefined): Buffer | undefined =>
      it === undefined ? undefined : Buffer.from(it, "base64");
    const { swaps } = this.#backupFile(id).read();
    return swaps.map((it) => ({ path: it.path, before: decoded(it.before), after: decoded(it.after) }));
  }

  /** Deletes the backup of a step whose files have been restored. */
  dropBackup(id: number): void {
    this.amend(id, { wrote: undefined });
    rmSync(this.backupPath(id), { force: true });
  }

  delete(id: number): void {
    for (const path of this.#pathsOf(id)) rmSync(path, { force: true });
  }

  /**
   * Deletes the oldest entries beyond the limits, sparing the run that `added` belongs to. Entries with and without a
   * backup are counted apart, so that a command that only reads never pushes a backup out.
   */
  trim(added: Entry, maxEntries: number): void {
    const alike = this.ids().filter((id) => Boolean(statOf(this.backupPath(id))) === Boolean(added.wrote));
    let size = 0;
    for (const [i, id] of alike.entries()) {
      size += this.#pathsOf(id).reduce((sum, path) => sum + (statOf(path)?.size ?? 0), 0);
      if (id < (added.run ?? added.id) && (i >= maxEntries || size > MAX_BYTES)) this.delete(id);
    }
  }

  /**
   * Removes backups with no entry, which a killed process leaves. This is safe under the write lock, which every backup
   * is made under.
   */
  removeLeftovers(): void {
    removeAbandonedFiles(this.#folder);
    const ids = new Set(this.ids());
    for (const name of namesIn(this.#folder)) {
      const id = Number(/^(\d+)\.files\.json(?:\.lock|\.\d+\.tmp)?$/.exec(name)?.[1]);
      if (id && !ids.has(id)) rmSync(join(this.#folder, name), { recursive: true, force: true });
    }
  }

  get #folder(): string {
    return join(this.state.folder, HISTORY_FOLDER, this.name);
  }

  #pathsOf(id: number): string[] {
    return [this.#entryFile(id).path, this.backupPath(id)];
  }

  #entryFile(id: number): StateFile<Entry> {
    return this.#file(String(id), entrySchema);
  }

  #backupFile(id: number): StateFile<z.output<typeof backupSchema>> {
    return this.#file(`${id}.files`, backupSchema);
  }

  #file<T extends { version: number }>(name: string, shape: z.ZodType<T>): StateFile<T> {
    return this.state.file(join(HISTORY_FOLDER, this.name, `${name}.json`), 1, shape);
  }
}

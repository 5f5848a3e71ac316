import { rmSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import type { Settings } from "../../config/schema.ts";
import type { StateFile } from "../../config/state.ts";
import { digest } from "../../util/files.ts";
import { statOf } from "../../util/text-file.ts";
import { UserError } from "../../util/user-error.ts";
import { realPath, type Workspace } from "../../workspace/workspace.ts";
import type { FileEdit } from "../patch/patch.ts";
import { type Entry, entrySchema, type Fresh } from "./entry.ts";

const counterSchema = z.object({ version: z.literal(1), last: z.int().default(0) });
const bytes = z.base64().optional();
const swapsSchema = z.object({
  version: z.literal(1),
  swaps: z.array(z.object({ path: z.string(), before: bytes, after: bytes })).default([]),
});

const MAX_BYTES = 50_000_000;

/** One project's results, a file each, and beside a step that wrote files, their exact bytes. */
export class History {
  readonly #folder: string;

  constructor(
    private readonly workspace: Workspace,
    readonly root: string,
  ) {
    this.#folder = join("history", digest(realPath(root)));
  }

  get settings(): Settings["history"] {
    return this.workspace.settingsAt(join(this.root, "_")).settings.history;
  }

  /**
   * Undefined if it was not stored. Swaps are kept even when history is off, so that a kill loses nothing; the caller
   * deletes them once it has finished.
   */
  async add(fresh: Fresh, swaps: FileEdit[] = []): Promise<Entry | undefined> {
    if (!this.settings.enabled && swaps.length === 0) return undefined;
    let id = 0;
    const counter = this.#file("counter", counterSchema);
    const isNumbered = await counter.update((it) => {
      it.last = id = Math.max(it.last, ...this.#ids()) + 1;
    });
    const entry = entrySchema.parse({
      ...fresh,
      version: 1,
      id,
      at: new Date().toISOString(),
      wrote: swaps.length > 0 || undefined,
    });
    const stored = swaps.map((it) => ({
      path: it.path,
      before: it.before?.toString("base64"),
      after: it.after?.toString("base64"),
    }));
    const hasSwaps =
      isNumbered &&
      (swaps.length === 0 ||
        (await this.#file(`${id}.files`, swapsSchema).update((it) => Object.assign(it, { swaps: stored }))));
    if (!hasSwaps || !(await this.#file(id, entrySchema).update((it) => Object.assign(it, entry)))) return undefined;
    this.#trim(fresh.run ?? id);
    return entry;
  }

  async amend(id: number, change: Fresh): Promise<void> {
    await this.#file(id, entrySchema).update((it) => it.id === id && Object.assign(it, change));
  }

  /** Newest first. */
  list(): Entry[] {
    return this.#ids().flatMap((id) => this.#read(id) ?? []);
  }

  get(id: number): Entry {
    const entry = this.#read(id);
    if (!entry) throw new UserError(`This project's history has no entry ${id}.`);
    return entry;
  }

  swapsOf(id: number): FileEdit[] {
    const decoded = (it: string | undefined): Buffer | undefined =>
      it === undefined ? undefined : Buffer.from(it, "base64");
    const { swaps } = this.#file(`${id}.files`, swapsSchema).read();
    return swaps.map((it) => ({ path: it.path, before: decoded(it.before), after: decoded(it.after) }));
  }

  delete(id: number): void {
    for (const path of this.#pathsOf(id)) rmSync(path, { force: true });
  }

  dropSwaps(id: number): Promise<void> {
    rmSync(this.#pathsOf(id)[1], { force: true });
    return this.amend(id, { wrote: undefined });
  }

  /** Returns how many there were. */
  clear(): number {
    return this.#ids().map((id) => this.delete(id)).length;
  }

  #read(id: number): Entry | undefined {
    const entry = this.#file(id, entrySchema).read();
    // Settings that are broken exclude everything, but only until they are mended.
    const isExcluded = (file: string): boolean =>
      !this.workspace.settingsAt(file).problems.some((it) => it.blocks) && Boolean(this.workspace.exclusion(file));
    if (!entry.files.some(isExcluded)) return entry.id === id ? entry : undefined;
    this.delete(id);
    return undefined;
  }

  /** The run that is going on stays whole, whatever its size. */
  #trim(keptFrom: number): void {
    let size = 0;
    for (const [i, id] of this.#ids().entries()) {
      size += this.#pathsOf(id).reduce((sum, path) => sum + (statOf(path)?.size ?? 0), 0);
      if (id < keptFrom && (i >= this.settings.max_entries || size > MAX_BYTES)) this.delete(id);
    }
  }

  #ids(): number[] {
    const names = this.workspace.list(join(this.workspace.configuration.state.folder, this.#folder));
    return names.flatMap((it) => Number(/^(\d+)\.json$/.exec(it.name)?.[1]) || []).sort((a, b) => b - a);
  }

  #pathsOf(id: number): [entry: string, swaps: string] {
    return [this.#file(id, entrySchema).path, this.#file(`${id}.files`, swapsSchema).path];
  }

  #file<T extends { version: number }>(name: string | number, shape: z.ZodType<T>): StateFile<T> {
    return this.workspace.configuration.state.file(join(this.#folder, `${name}.json`), 1, shape);
  }
}

import { join } from "node:path";
import type { Settings } from "../../config/schema.ts";
import { digest, namesIn } from "../../util/files.ts";
import { ancestors, isInside, realPath } from "../../util/paths.ts";
import { UserError } from "../../util/user-error.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { masked } from "../file-access.ts";
import type { FileEdit } from "../patch/patch.ts";
import type { Attachments, Entry, NewEntry } from "./entry.ts";
import { HISTORY_FOLDER, HistoryStore } from "./store.ts";

/** An entry and where it is kept. `id` is the number that the user sees; `entry.id` is the store's own. */
export interface StoredEntry {
  id: number;
  entry: Entry;
  store: HistoryStore;
}

/** Added to an entry's number, as often as needed, when an entry of a nearer store has the same one. */
const ID_OFFSET = 10_000;
const WITHHELD = "Its text is withheld, because it used a file that is excluded. It can still be undone.";

/**
 * One project's history. An entry is stored under the root that its command ran in, so this also shows the entries
 * about its files that were made from a folder above or below. `nested` adds those of the projects inside it.
 */
export class History {
  /** Where new entries go. */
  readonly store: HistoryStore;
  readonly #realRoot: string;

  constructor(
    private readonly workspace: Workspace,
    readonly root: string,
    private readonly scope: { nested?: boolean } = {},
  ) {
    this.#realRoot = realPath(root);
    this.store = HistoryStore.at(workspace.configuration.state, this.#realRoot);
  }

  get settings(): Settings["history"] {
    return this.workspace.settingsAt(join(this.root, "_")).settings.history;
  }

  /**
   * Stores an entry, and returns it unless it was not stored. A backup of `edits` is kept even when history is off, so
   * that nothing is lost if the process is killed. The caller deletes that backup once it has finished.
   */
  async add(fields: NewEntry, edits: FileEdit[] = []): Promise<Entry | undefined> {
    if (!this.settings.enabled && edits.length === 0) return undefined;
    const attachments = fields.attachments && this.#masked(fields.attachments);
    const floor = this.store.ids().length > 0 ? 0 : Math.max(0, ...this.#above().map((it) => it.entry.id));
    const entry = await this.store.add({ ...fields, attachments, root: this.#realRoot }, edits, floor);
    if (entry) this.store.trim(entry, this.settings.max_entries);
    return entry;
  }

  /** Deletes the backup of a step whose files this process has restored. With history off, the entry is deleted too. */
  discardBackup(id: number): void {
    if (this.settings.enabled) this.store.dropBackup(id);
    else this.store.delete(id);
  }

  /** Every entry as it is stored, newest first. */
  stored(): StoredEntry[] {
    const taken = new Set<number>();
    const all = [...entriesIn(this.store), ...this.#above(), ...this.#below(this.scope.nested)];
    for (const it of all) {
      while (taken.has(it.id)) it.id += ID_OFFSET;
      taken.add(it.id);
    }
    // Within a store the ids give the order, which holds even if the clock was set back.
    return all.sort((a, b) => (a.store === b.store ? b.entry.id - a.entry.id : b.entry.at.localeCompare(a.entry.at)));
  }

  /** Every entry as it may be shown, newest first. */
  list(): Entry[] {
    return this.stored().flatMap((it) => this.#shown(it) ?? []);
  }

  find(id: number): StoredEntry {
    return this.stored().find((it) => it.id === id) ?? missing(id);
  }

  get(id: number): Entry {
    return this.#shown(this.find(id)) ?? missing(id);
  }

  delete(id: number): void {
    const found = this.stored().find((it) => it.id === id);
    found?.store.delete(found.entry.id);
  }

  /** Returns how many entries there were. Nested projects keep theirs. */
  clear(): number {
    const all = [...entriesIn(this.store), ...this.#above(), ...this.#below(false)];
    for (const { store, entry } of all) store.delete(entry.id);
    this.store.removeLeftovers();
    return all.length;
  }

  /** An entry that may quote an excluded file is deleted, unless it has a backup: then only its text is hidden. */
  #shown({ id, entry, store }: StoredEntry): Entry | undefined {
    // While a rule can't be read, everything counts as excluded. That is no reason to lose an entry.
    const isExcluded = (file: string): boolean => !this.workspace.brokenRule(file) && !!this.workspace.exclusion(file);
    if (entry.kind === "undo" || !entry.files.some(isExcluded)) return { ...entry, id };
    if (entry.wrote) return { ...entry, id, input: "", parts: [], attachments: undefined, problem: WITHHELD };
    store.delete(entry.id);
    return undefined;
  }

  /** The entries about this project that were made with a root above it. */
  #above(): StoredEntry[] {
    const folders = new Set([...ancestors(this.#realRoot), ...ancestors(this.root).map(realPath)]);
    folders.delete(this.#realRoot);
    // An entry that names no file and no root could be any project's, so each of them shows it.
    const isOurs = ({ entry: { files, root } }: StoredEntry): boolean =>
      files.length > 0 ? files.some((it) => isInside(this.#realRoot, realPath(it))) : root === undefined;
    const stores = [...folders].reverse().map((it) => HistoryStore.at(this.workspace.configuration.state, it));
    return stores.flatMap(entriesIn).filter(isOurs);
  }

  /** The entries that were made with a root below this one: one that is part of this project, unless `nested`. */
  #below(nested = false): StoredEntry[] {
    const { state } = this.workspace.configuration;
    const stores = namesIn(join(state.folder, HISTORY_FOLDER)).map((name) => new HistoryStore(state, name));
    const isBelow = (store: HistoryStore): boolean => {
      const root = rootOfStore(store);
      if (!root || root === this.#realRoot || !isInside(this.#realRoot, root)) return false;
      return nested || this.workspace.sharesRoot(join(root, "_"), join(this.root, "_"));
    };
    return stores.filter(isBelow).flatMap(entriesIn);
  }

  /** Command lines and addresses often carry a token. */
  #masked({ exec, url, ...rest }: Attachments): Attachments {
    const mask = (text: string): string => masked(this.workspace, join(this.root, "attachment.txt"), text);
    return { ...rest, exec: exec?.map(mask), url: url?.map(mask) };
  }
}

function entriesIn(store: HistoryStore): StoredEntry[] {
  return store.entries().map((entry) => ({ id: entry.id, entry, store }));
}

/** A store's name is a digest, so its root is found by trying the folders that its entries mention. */
function rootOfStore(store: HistoryStore): string | undefined {
  for (const id of store.ids()) {
    const { root, files = [] } = store.read(id) ?? {};
    const found = (root ? [root] : files.flatMap(ancestors).map(realPath)).find((it) => digest(it) === store.name);
    if (found) return found;
  }
  return undefined;
}

function missing(id: number): never {
  throw new UserError(`This project's history has no entry ${id}.`);
}

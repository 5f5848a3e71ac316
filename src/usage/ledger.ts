import { LRUCache } from "lru-cache";
import * as z from "zod";
import type { State, StateFile } from "../config/state.ts";
import { type Account, addTo, type Counts, type Row, rowSchema, spendOf } from "./counts.ts";

const daySchema = z.object({ version: z.literal(1), rows: z.array(rowSchema).default(() => []) });
type Day = z.output<typeof daySchema>;

export interface Spent {
  day: number;
  month: number;
}

/** Typing changes the counts many times a second, so they are saved in batches this far apart. */
const SAVE_AFTER_MS = 1000;

/** The local date `daysAgo` days ago, as YYYY-MM-DD. */
export function dateOf(daysAgo = 0): string {
  const now = new Date();
  return new Date(Date.UTC(now.getFullYear(), now.getMonth(), now.getDate() - daysAgo)).toISOString().slice(0, 10);
}

/** The counts of every editor and command on this machine, in one file a day. */
export class Ledger {
  readonly #files = new LRUCache<string, StateFile<Day>>({ max: 40 });
  /** Counts not yet saved, by date. If saving fails they stay here, and still count towards the limits. */
  readonly #unsaved = new Map<string, Row[]>();
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly state: State) {
    process.on("exit", () => {
      for (const date of this.#unsaved.keys()) this.#fileOf(date).updateNow((day) => this.#addUnsaved(date, day));
    });
  }

  add(account: Account, counts: Counts, date = dateOf()): void {
    const rows = this.#unsaved.get(date) ?? [];
    this.#unsaved.set(date, rows);
    addTo(rows, account, counts);
    this.#timer ??= setTimeout(() => this.save(), SAVE_AFTER_MS).unref();
  }

  async save(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    for (const date of [...this.#unsaved.keys()]) await this.#save(date, () => true);
  }

  /**
   * Reserves `usd` if `allows` accepts what is spent so far. No other process can spend between the check and the
   * booking.
   */
  async book(account: Account, usd: number, date: string, allows: (spent: Spent) => boolean): Promise<boolean> {
    let isAllowed: boolean | undefined;
    const decide = (): boolean => {
      isAllowed = allows(this.spent());
      if (isAllowed) this.add(account, { usd }, date);
      return isAllowed;
    };
    await this.#save(date, decide);
    return isAllowed ?? decide();
  }

  spent(): Spent {
    return { day: spendOf(this.rows(1)), month: spendOf(this.rows(new Date().getDate())) };
  }

  /** The rows of the last `days` days, today included. */
  rows(days: number): Row[] {
    return Array.from({ length: days }, (_, daysAgo) => dateOf(daysAgo)).flatMap((date) => [
      ...this.#fileOf(date).read().rows,
      ...(this.#unsaved.get(date) ?? []),
    ]);
  }

  async #save(date: string, whileLocked: () => boolean): Promise<void> {
    await this.#fileOf(date).update(
      (day) => whileLocked() && this.#addUnsaved(date, day),
      () => this.#unsaved.delete(date),
    );
  }

  #addUnsaved(date: string, day: Day): boolean {
    for (const row of this.#unsaved.get(date) ?? []) addTo(day.rows, row, row);
    return this.#unsaved.has(date);
  }

  #fileOf(date: string): StateFile<Day> {
    const file = this.#files.get(date) ?? this.state.file(`usage/${date}.json`, 1, daySchema);
    this.#files.set(date, file);
    return file;
  }
}

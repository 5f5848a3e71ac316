import { LRUCache } from "lru-cache";
import type { Document } from "../../workspace/document.ts";
import type { Suggestion } from "../suggestion.ts";
import { linesAround } from "./lines.ts";

const MAX_DISMISSALS = 500;

/** The edits that the user turned down. An edit is known by its lines' text, so that it stays dismissed as they move. */
export class Dismissals {
  readonly #keys = new LRUCache<string, true>({ max: MAX_DISMISSALS });
  /** The time of the newest change that led to a dismissed edit. */
  #silencedUntil = 0;

  add(key: string, cause = 0): void {
    this.#keys.set(key, true);
    this.#silencedUntil = Math.max(this.#silencedUntil, cause);
  }

  has(document: Document, edit: Suggestion): boolean {
    return this.#keys.size > 0 && this.#keys.has(dismissalKey(document, edit));
  }

  /** After a dismissal, the same rename or repeat is not offered at its other places until the user makes it again. */
  silences(cause: number | undefined): boolean {
    return cause !== undefined && cause <= this.#silencedUntil;
  }
}

export function dismissalKey(document: Document, edit: Suggestion): string {
  const { before, after } = linesAround(document.text, edit);
  const [old, now] = [before, after].map((it) => it.split("\n").map((line) => line.trim()));
  // The line beside an added one, such as an import, may change without making it another edit.
  return JSON.stringify([
    document.uri,
    old?.filter((it) => !now?.includes(it)),
    now?.filter((it) => !old?.includes(it)),
  ]);
}

import type { Table } from "../../util/table.ts";
import { ProviderError } from "../errors.ts";

/** Remembers the optional request fields that a service has rejected. Learning of each costs one extra request. */
export class RefusedFields {
  readonly #refused: Set<string>;

  /** `optional` lists the fields that a request works without. `renamed` gives another name to try for a field. */
  constructor(
    private readonly optional: string[],
    known: string[] = [],
    private readonly renamed: Record<string, string> = {},
  ) {
    this.#refused = new Set(known);
  }

  /** Sends `body` without the refused fields, and sends it again whenever the service refuses another. */
  async *without<T>(body: Table, send: (body: Table) => AsyncIterable<T>): AsyncGenerator<T> {
    const sent = { ...body };
    for (const field of this.#refused) {
      const other = this.renamed[field];
      if (other && sent[field] !== undefined) sent[other] = sent[field];
      delete sent[field];
    }
    try {
      yield* send(sent);
    } catch (error) {
      const said = error instanceof ProviderError && error.fault === "refused" ? error.message : "";
      const named = this.optional.find((it) => sent[it] !== undefined && new RegExp(`\\b${it}\\b`).test(said));
      if (!named) throw error;
      this.#refused.add(named);
      yield* this.without(body, send);
    }
  }
}

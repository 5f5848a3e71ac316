import type { Document } from "../../workspace/document.ts";
import type { NameIndex } from "../../workspace/index/name-index.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Snippet } from "../snippet.ts";
import { NameCounts } from "./name-counts.ts";
import { Ranking } from "./ranking.ts";
import { CursorResolver, OutlineCache } from "./resolver.ts";
import { snippetsOf } from "./snippets.ts";

/** The definitions in other files that the code at a cursor may need. */
export class Definitions {
  readonly #resolver: CursorResolver;
  readonly #counts = new NameCounts();

  /** Without `index`, only what the file imports is found. */
  constructor(
    private readonly workspace: Workspace,
    private readonly index?: NameIndex,
    outlines = new OutlineCache(),
  ) {
    this.#resolver = new CursorResolver(workspace, outlines, index);
  }

  /** Best first. */
  async near(document: Document, offset: number): Promise<Snippet[]> {
    const candidates = await this.#resolver.resolve(document, offset, offset, (cursor) =>
      new Ranking(cursor, this.#counts, this.index).candidates(),
    );
    return snippetsOf(candidates ?? [], this.workspace);
  }

  limitsReached(document: Document): string[] {
    return this.#resolver.limitsReached(document);
  }
}

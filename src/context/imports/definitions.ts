import { dirname, join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Document } from "../../workspace/document.ts";
import { loadGrammar } from "../../workspace/syntax.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Snippet } from "../snippet.ts";
import { BufferOutline } from "./buffer.ts";
import { Cursor } from "./cursor.ts";
import { Cache, Disk } from "./disk.ts";
import { definitionsAmong, Names } from "./names.ts";
import { Ranking } from "./ranking.ts";
import { snippetsOf } from "./snippets.ts";
import { hasModules } from "./source.ts";
import { Types } from "./types.ts";

/** Each pass follows imports one file further. */
const MAX_PASSES = 12;

/** The definitions in other files that the code at a cursor may need. */
export class Definitions {
  readonly #cache = new Cache();
  readonly #buffers = new WeakMap<Document, BufferOutline>();

  constructor(private readonly workspace: Workspace) {}

  /** Best first. With nothing new to parse, it never leaves the current turn of the event loop. */
  async near(document: Document, offset: number): Promise<Snippet[]> {
    const { workspace } = this;
    const { language, text } = document;
    const [firstRoot] = workspace.roots;
    // A buffer with no name imports as a new file in the root would.
    const path = document.path ?? (firstRoot && join(firstRoot, "untitled"));
    if (!path || !hasModules(language)) return [];
    await loadGrammar(language);
    const buffer = this.#buffers.get(document) ?? new BufferOutline(path, language);
    this.#buffers.set(document, buffer);
    const { source, around } = await buffer.at(text, offset);

    for (let pass = 1; ; pass++) {
      const disk = new Disk(workspace, this.#cache, workspace.rootOf(path) ?? dirname(path));
      const names = new Names(disk, source);
      const types = new Types(names);
      const holder = around?.owner ?? (around?.members && around.name);
      const self = holder ? definitionsAmong(names.lookup(source, holder)) : [];
      const candidates = new Ranking(types, new Cursor(types, text, offset, self)).candidates();
      const snippets = snippetsOf(candidates, names, workspace);
      if (disk.missing.size === 0 || pass === MAX_PASSES) return snippets;
      for (const file of disk.missing) {
        await nextTurn();
        await disk.load(file, language);
      }
    }
  }
}

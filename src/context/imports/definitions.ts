import { join } from "node:path";
import type { Document } from "../../workspace/document.ts";
import { loadGrammar } from "../../workspace/syntax.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Snippet } from "../snippet.ts";
import { BufferOutline } from "./buffer.ts";
import { Cursor } from "./cursor.ts";
import { Disk } from "./disk.ts";
import { definitionsAmong, Names } from "./names.ts";
import { pacer } from "./pacer.ts";
import { Ranking } from "./ranking.ts";
import { snippetsOf } from "./snippets.ts";
import { hasModules, type ModularLanguage, type Source } from "./source.ts";
import { Sources, sourceCache } from "./sources.ts";
import { Types } from "./types.ts";
import { Usage } from "./usage.ts";

/** Each pass follows imports one file further. */
const MAX_PASSES = 12;
/** What is known gathers leftovers as the cursor moves on, so it is dropped now and then: sooner when it is full. */
const MAX_USES = 200;

/** What is known around the buffer that was asked about last. */
interface Surroundings {
  document: Document;
  sources: Sources;
  uses: number;
  resolved?: { types: Types; version: number };
}

/** The definitions in other files that the code at a cursor may need. */
export class Definitions {
  readonly #cache = sourceCache();
  readonly #buffers = new WeakMap<Document, { outline: BufferOutline; usage: Usage }>();
  #last: Surroundings | undefined;

  constructor(private readonly workspace: Workspace) {}

  /** Best first. */
  async near(document: Document, offset: number): Promise<Snippet[]> {
    const { language, text } = document;
    const [firstRoot] = this.workspace.roots;
    // A buffer with no name imports as a new file in the root would.
    const path = document.path ?? (firstRoot && join(firstRoot, "untitled"));
    if (!path || !hasModules(language)) return [];
    await loadGrammar(language);
    const buffer = this.#buffers.get(document) ?? { outline: new BufferOutline(path, language), usage: new Usage() };
    this.#buffers.set(document, buffer);
    const { source, holder } = await buffer.outline.at(text, offset);
    const surroundings = this.#surroundingsOf(document, path, language);

    const breathe = pacer();
    for (let pass = 1; ; pass++) {
      const types = typesIn(surroundings, source);
      const cursor = new Cursor(
        types,
        text,
        offset,
        holder ? definitionsAmong(types.names.lookup(source, holder)) : [],
      );
      buffer.usage.moveTo(text, offset - cursor.typed.length, types.names.siblings(source));
      const candidates = new Ranking(types, cursor, buffer.usage).candidates();
      if (surroundings.sources.missing.size === 0 || pass === MAX_PASSES) return snippetsOf(candidates, this.workspace);
      await surroundings.sources.load();
      await breathe();
    }
  }

  #surroundingsOf(document: Document, path: string, language: ModularLanguage): Surroundings {
    const last = this.#last;
    if (last) last.uses += last.sources.isFull ? 5 : 1;
    if (last?.document === document && last.uses < MAX_USES && last.sources.disk.isCurrent()) return last;
    this.#last = { document, sources: new Sources(new Disk(this.workspace, path), language, this.#cache), uses: 0 };
    return this.#last;
  }
}

function typesIn(surroundings: Surroundings, current: Source): Types {
  const { sources, resolved } = surroundings;
  if (resolved?.version === sources.version && resolved.types.names.current === current) return resolved.types;
  surroundings.resolved = { types: new Types(new Names(sources, current)), version: sources.version };
  return surroundings.resolved.types;
}

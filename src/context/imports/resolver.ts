import { join } from "node:path";
import { timeSlicer } from "../../util/time-slicer.ts";
import type { Document } from "../../workspace/document.ts";
import type { NameIndex } from "../../workspace/index/name-index.ts";
import { loadGrammar } from "../../workspace/syntax.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { BufferOutline } from "./buffer.ts";
import { CursorAnalysis } from "./cursor.ts";
import { Disk } from "./disk.ts";
import { definitionsAmong, NameResolver } from "./names.ts";
import { hasModules, type ModularLanguage, type Source } from "./source.ts";
import { Sources, sourceCache } from "./sources.ts";
import { TypeInference } from "./types.ts";

/** Each pass follows imports one file further. */
const MAX_PASSES = 12;
/** Files that only earlier cursors needed pile up, so the loaded files are dropped after this many cursors. */
const MAX_CURSORS = 200;
/** Typing an argument alternates between two places: the start of the word, and the call's bracket. */
const KEPT_ANALYSES = 2;

/** The outlines of files and buffers. Resolvers share one, so that nothing is parsed twice. */
export class OutlineCache {
  readonly files = sourceCache();
  readonly buffers = new WeakMap<Document, BufferOutline>();
}

/** The files loaded for one buffer, and what was worked out from them. */
interface LoadedFiles {
  document: Document;
  sources: Sources;
  cursors: number;
  inference?: {
    types: TypeInference;
    /** The `Sources.version` that `types` holds for. */
    version: number;
    analyses: { above: string; below: string; analysis: CursorAnalysis }[];
  };
}

/** Answers questions about a cursor, and parses the files that the answers turn out to need. */
export class CursorResolver {
  #loaded: LoadedFiles | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly outlines: OutlineCache,
    private readonly index: NameIndex | undefined,
  ) {}

  /** The limits that kept a file, or part of one, from being read for `document`. One sentence each. */
  limitsReached(document: Document): string[] {
    return this.#loaded?.document === document ? [...this.#loaded.sources.disk.limitsReached] : [];
  }

  /** Drops the loaded files if no more fit, so that the next question can load those that it needs. */
  makeRoom(): void {
    if (this.#loaded?.sources.isFull) this.#loaded = undefined;
  }

  /**
   * Calls `ask` until it needs no file that is not loaded, and returns its last answer. The analysis is reused while
   * only the text from `offset` to `typedTo` changes. Undefined for a language whose imports bonk can't follow.
   */
  async resolve<T>(
    document: Document,
    offset: number,
    typedTo: number,
    ask: (cursor: CursorAnalysis) => T,
  ): Promise<T | undefined> {
    const { language, text } = document;
    const [firstRoot] = this.workspace.roots;
    // A buffer with no name imports as a new file in the root would.
    const path = document.path ?? (firstRoot && join(firstRoot, "untitled"));
    if (!path || !hasModules(language)) return undefined;
    await loadGrammar(language);
    const buffer = this.outlines.buffers.get(document) ?? new BufferOutline(path, language);
    this.outlines.buffers.set(document, buffer);
    const { source, enclosingType } = await buffer.at(text, typedTo);
    const loaded = this.#loadedFor(document, path, language);
    const [above, below] = [text.slice(0, offset), text.slice(typedTo)];

    const yieldIfDue = timeSlicer();
    for (let pass = 1; ; pass++) {
      const { types, analyses } = inferenceIn(loaded, source);
      let analysis = analyses.find((it) => it.above === above && it.below === below)?.analysis;
      if (!analysis) {
        const self = enclosingType ? definitionsAmong(types.names.lookup(source, enclosingType)) : [];
        analysis = new CursorAnalysis(types, text, offset, self);
        analyses.splice(0, analyses.push({ above, below, analysis }) - KEPT_ANALYSES);
        if (pass === 1) loaded.cursors += loaded.sources.isFull ? 5 : 1;
      }
      const answer = ask(analysis);
      if (loaded.sources.missing.size === 0 || pass === MAX_PASSES) return answer;
      await loaded.sources.load();
      await yieldIfDue();
    }
  }

  #loadedFor(document: Document, path: string, language: ModularLanguage): LoadedFiles {
    const last = this.#loaded;
    if (last?.document === document && last.cursors < MAX_CURSORS && last.sources.disk.isCurrent()) return last;
    const disk = new Disk(this.workspace, path, this.index?.visibleFrom(document.path, language));
    this.#loaded = { document, sources: new Sources(disk, language, this.outlines.files), cursors: 0 };
    return this.#loaded;
  }
}

function inferenceIn(loaded: LoadedFiles, current: Source): NonNullable<LoadedFiles["inference"]> {
  const { sources, inference } = loaded;
  if (inference?.version === sources.version && inference.types.names.current === current) return inference;
  const types = new TypeInference(new NameResolver(sources, current));
  loaded.inference = { types, version: sources.version, analyses: [] };
  return loaded.inference;
}

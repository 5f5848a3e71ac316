import { extname } from "node:path";
import { LRUCache } from "lru-cache";
import { timeSlicer } from "../../util/time-slicer.ts";
import { languageOf } from "../../workspace/languages/index.ts";
import { loadGrammar } from "../../workspace/syntax.ts";
import type { Disk } from "./disk.ts";
import { hasModules, type ModularLanguage, outlineOf, Source } from "./source.ts";

/** A parse blocks the server, so only the start of a huge file is parsed. */
const MAX_PARSED_CHARS = 300_000;
const MAX_CHARS = 3_000_000;
const MAX_FILES = 400;
const FULL_MESSAGE = `Imports are followed into at most ${MAX_FILES} files, or ${MAX_CHARS / 1_000_000} MB of them.`;

export function sourceCache(): LRUCache<string, Source> {
  return new LRUCache({ maxSize: 2 * MAX_CHARS, sizeCalculation: (source) => source.text.length + 1000 });
}

/** The parsed files that one buffer reaches. Looking one up never parses: it is noted as missing, for `load`. */
export class Sources {
  readonly missing = new Set<string>();
  readonly #loaded = new Map<string, Source | undefined>();
  #chars = 0;

  /** `cache` outlives this object. An entry is used only if its text is still exactly what the filter gives. */
  constructor(
    readonly disk: Disk,
    private readonly language: ModularLanguage,
    private readonly cache: LRUCache<string, Source>,
  ) {}

  /** Changes whenever `get` may answer differently. */
  get version(): number {
    return this.#loaded.size;
  }

  get isFull(): boolean {
    return this.#loaded.size >= MAX_FILES || this.#chars >= MAX_CHARS;
  }

  get(path: string): Source | undefined {
    if (this.#loaded.has(path)) return this.#loaded.get(path);
    if (this.isFull) this.disk.noteLimit(FULL_MESSAGE);
    else this.missing.add(path);
    return undefined;
  }

  async load(): Promise<void> {
    const yieldIfDue = timeSlicer();
    for (const path of this.missing) {
      const language = this.#languageOf(path);
      await loadGrammar(language);
      await yieldIfDue();
      if (this.missing.delete(path) && !this.isFull) this.#loaded.set(path, this.#parse(path, language));
    }
  }

  /** A C header that C++ includes is C++. */
  #languageOf(path: string): ModularLanguage {
    const named = languageOf(path);
    return hasModules(named) && extname(path) !== ".h" ? named : this.language;
  }

  #parse(path: string, language: ModularLanguage): Source | undefined {
    const text = this.disk.read(path);
    if (text === undefined) return undefined;
    this.#chars += text.length;
    if (text.length > MAX_PARSED_CHARS)
      this.disk.noteLimit(`Only the first ${MAX_PARSED_CHARS / 1000} KB of ${this.disk.nameOf(path)} are read.`);
    const known = this.cache.get(path);
    if (known?.text === text && known.language === language) return known;
    const source = new Source(path, language, text, outlineOf(language, text.slice(0, MAX_PARSED_CHARS)));
    this.cache.set(path, source);
    return source;
  }
}

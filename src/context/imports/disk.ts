import { type Dirent, realpathSync, type Stats } from "node:fs";
import { basename, dirname, join } from "node:path";
import { LRUCache } from "lru-cache";
import { ancestors } from "../../config/paths.ts";
import { stampOf, statOf } from "../../config/text-file.ts";
import { languageOf } from "../../workspace/languages/index.ts";
import type { Files } from "../../workspace/languages/modules.ts";
import { loadGrammar } from "../../workspace/syntax.ts";
import { goModuleCache, type Workspace } from "../../workspace/workspace.ts";
import { remember } from "./memo.ts";
import { hasModules, type ModularLanguage, outlineOf, Source } from "./source.ts";

/** Parsing blocks, so a huge file is known by its start. */
const MAX_PARSED_CHARS = 300_000;
/** What one request may look at: well under what the cache holds, or it would evict its own files. */
const MAX_REQUEST_CHARS = 3_000_000;
const MAX_REQUEST_FILES = 400;

/** What lasts from one request to the next. */
export class Cache {
  readonly sources = new LRUCache<string, { stamp?: string; source: Source }>({
    maxSize: 2 * MAX_REQUEST_CHARS,
    sizeCalculation: ({ source }) => source.text.length + 1000,
  });
  readonly configs = new LRUCache<string, { text: string; parse: unknown; value: unknown }>({
    maxSize: 2_000_000,
    sizeCalculation: ({ text }) => text.length + 1000,
  });
}

/**
 * The files as one pass over a request sees them. It never parses: what it lacks goes into `missing`, to be loaded
 * before the next pass. The privacy filter costs ten times a `stat`, so a cached file is checked for freshness when
 * it is searched, and against the filter, by `admits`, when something is found in it.
 */
export class Disk implements Files {
  readonly goModuleCache = goModuleCache();
  readonly missing = new Set<string>();
  readonly #stats = new Map<string, Stats | undefined>();
  readonly #lists = new Map<string, ReturnType<Files["list"]>>();
  readonly #texts = new Map<string, string | undefined>();
  readonly #sources = new Map<string, Source | undefined>();
  readonly #answers = new Map<string, unknown>();
  #chars = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly cache: Cache,
    readonly root: string,
  ) {}

  isFile(path: string): boolean {
    return this.#stat(path)?.isFile() ?? this.workspace.documents.at(path) !== undefined;
  }

  isFolder(path: string): boolean {
    return this.#stat(path)?.isDirectory() ?? false;
  }

  real(path: string): string {
    return this.once(`real ${path}`, () => (this.#stat(path) ? realpathSync.native(path) : path));
  }

  list(folder: string): { files: string[]; folders: string[] } {
    return remember(this.#lists, folder, () => {
      const entries = this.workspace.list(folder);
      const isFolder = (it: Dirent) =>
        it.isDirectory() || (it.isSymbolicLink() && this.isFolder(join(folder, it.name)));
      const open = this.workspace.documents
        .all()
        .flatMap(({ path }) => (path && dirname(path) === folder ? [basename(path)] : []));
      const files = new Set([...entries.filter((it) => !isFolder(it)).map((it) => it.name), ...open]);
      return {
        files: [...files].sort(),
        folders: entries
          .filter(isFolder)
          .map((it) => it.name)
          .sort(),
      };
    });
  }

  above(path: string): string[] {
    return ancestors(path).reverse();
  }

  once<T>(key: string, work: () => T): T {
    return remember(this.#answers, key, work) as T;
  }

  parsed<T>(path: string, parse: (text: string) => T): T | undefined {
    const text = this.#read(path);
    if (text === undefined) return undefined;
    const known = this.cache.configs.get(path);
    if (known?.text === text && known.parse === parse) return known.value as T;
    const value = parse(text);
    this.cache.configs.set(path, { text, parse, value });
    return value;
  }

  source(path: string): Source | undefined {
    return remember(this.#sources, path, () => {
      if (this.#sources.size >= MAX_REQUEST_FILES || this.#chars > MAX_REQUEST_CHARS) return undefined;
      const known = this.cache.sources.get(path);
      const isFresh = known !== undefined && known.stamp === this.#stamp(path);
      this.#chars += (isFresh ? known.source.text : this.#want(path))?.length ?? 0;
      return isFresh ? known.source : undefined;
    });
  }

  /** Whether the filter still gives the text that `source` was made from. */
  admits(source: Source): boolean {
    if (this.#read(source.path) === source.text) return true;
    this.cache.sources.delete(source.path);
    this.#want(source.path);
    return false;
  }

  /** `importer` decides the language of a file whose name does not. */
  async load(path: string, importer: ModularLanguage): Promise<void> {
    const named = languageOf(path);
    const language = hasModules(named) && !(path.endsWith(".h") && named !== importer) ? named : importer;
    await loadGrammar(language);
    this.#stats.delete(path);
    const stamp = this.#stamp(path);
    const text = this.workspace.read(path, "import");
    if (text === undefined) return;
    const source = new Source(path, language, text, outlineOf(language, text.slice(0, MAX_PARSED_CHARS)));
    this.cache.sources.set(path, { stamp, source });
  }

  #want(path: string): string | undefined {
    const text = this.#read(path);
    if (text !== undefined) this.missing.add(path);
    return text;
  }

  #read(path: string): string | undefined {
    return remember(this.#texts, path, () => (this.isFile(path) ? this.workspace.read(path, "import") : undefined));
  }

  #stat(path: string): Stats | undefined {
    return remember(this.#stats, path, () => statOf(path));
  }

  #stamp(path: string): string | undefined {
    const stats = this.#stat(path);
    return this.workspace.documents.at(path)?.text ?? (stats && stampOf(stats));
  }
}

import type { FileFinder } from "./file-finder.ts";
import {
  bannerName,
  grepPrefixesOf,
  isPossibleName,
  looksLikePath,
  possiblePrefixesOf,
  referencesIn,
  unquoted,
} from "./references.ts";

/** The file that a line of output says it comes from, or is about. */
export interface LineSource {
  /**
   * A "banner" (from `head`) and a "heading" (a name alone) stand above a file's lines. A "match" is grep's, and a
   * "location" a compiler's or a traceback's. A "label" is a name and a colon within a message.
   */
  kind: "banner" | "heading" | "match" | "location" | "label";
  /** The path of the file, if it is excluded. */
  excluded?: string;
  /** The name also fits an excluded file in another folder. */
  isAmbiguous?: boolean;
}

export interface LineReading {
  source?: LineSource;
  /** The excluded files that the line names, which nearby lines may quote. */
  named: string[];
}

/** An import names a file without quoting it, and code that is piped in shares ordinary lines with what it imports. */
const IMPORT = /^\s*(?:import|export|from|#\s*include)\b|\brequire(?:_relative|_once)?\b/;

/** Works out which file each line of a program's output comes from, outside its diffs. */
export class LineSources {
  /**
   * Files by the prefix of their matching lines. Grep's context lines (`NAME-text`) look like ordinary text, and are
   * recognized only by a name that also had a match.
   */
  readonly #byGrepPrefix = new Map<string, LineSource>();

  constructor(
    private readonly finder: FileFinder,
    private readonly isExcluded: (path: string) => boolean,
  ) {}

  /** Records the file name of a grep match. Call this for every line before the first `read`. */
  learnGrepPrefix(line: string): void {
    for (const { prefix, name, isCertain, isInRevision } of grepPrefixesOf(line)) {
      const source = this.#sourceOf("match", name, isCertain, isInRevision && /\.\w+$/.test(name));
      if (!source) continue;
      this.#byGrepPrefix.set(prefix, source);
      return;
    }
  }

  read(line: string, nextLine = ""): LineReading {
    const banner = bannerName(line);
    const matches = possiblePrefixesOf(line).flatMap((it) => this.#byGrepPrefix.get(it) ?? []);
    const sources = [banner ? this.#sourceOf("banner", banner, true, true) : undefined];
    const names = [banner ?? "", ...grepPrefixesOf(line).map((it) => it.name)];
    if (/^\S/.test(line) && isPossibleName(line) && matches.length === 0) {
      const name = unquoted(line);
      const isAboveNumberedLine = /^\s*\d+[:-]/.test(nextLine) && /^\S*(?:\/|$)/.test(name);
      const isCertain = isAboveNumberedLine || (looksLikePath(name) && /^[\w./\\-]+$/.test(name));
      if (isCertain || this.finder.mayExist(name)) sources.push(this.#sourceOf("heading", name, isCertain));
      names.push(name);
    }
    const isImport = IMPORT.test(line);
    for (const { names: spellings, kind, isCertain } of referencesIn(line)) {
      const name = spellings.findLast((it) => this.finder.mayExist(it) && this.finder.find(it).exists);
      if (!(name || isCertain) || (kind !== "location" && isImport)) continue;
      // The text of a matching line is its own file's, whatever names are in it, unless it cites a line of another.
      if (kind === "location" || (kind === "label" && matches.length === 0))
        sources.push(this.#sourceOf(kind, name ?? spellings[0] ?? "", isCertain));
      names.push(name ?? "");
    }
    const all = [...sources, ...matches].filter((it) => it !== undefined);
    const named = [...new Set(names)]
      .filter((it) => this.finder.mayExist(it))
      .flatMap((it) => this.#excludedFilesNamed(it));
    return {
      source: all.find((it) => it.excluded) ?? sources[0] ?? matches[0] ?? all.find((it) => it.kind !== "label"),
      named,
    };
  }

  /** The source for a name. One that is not excluded must exist or have `isFile` set, since it could be any word. */
  #sourceOf(kind: LineSource["kind"], name: string, isCertain: boolean, isFile = false): LineSource | undefined {
    const { exists, paths, namesakes } = this.finder.find(name);
    const excluded = exists || isCertain ? paths.find(this.isExcluded) : undefined;
    if (excluded) return { kind, excluded };
    return exists || isFile ? { kind, isAmbiguous: namesakes.some(this.isExcluded) } : undefined;
  }

  #excludedFilesNamed(name: string): string[] {
    const { exists, paths, namesakes } = this.finder.find(name);
    return exists ? [...paths, ...namesakes].filter(this.isExcluded) : [];
  }
}

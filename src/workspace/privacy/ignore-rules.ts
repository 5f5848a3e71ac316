import { readFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import {
  type Configuration,
  type EffectiveSettings,
  ignorePatterns,
  type SourcedLayer,
} from "../../config/configuration.ts";
import { defaultStateFolder } from "../../config/paths.ts";
import { ancestors, isInside, realPath, shortPath } from "../../util/paths.ts";
import { FileCache, TickCache } from "../../util/text-file.ts";
import { repositoryOf } from "../git/folders.ts";
import { WHOLE_REVISION } from "../identity.ts";
import type { Roots } from "../roots.ts";
import { withOriginals } from "./backup-names.ts";
import { isCredentialFile } from "./credential-files.ts";
import { IgnoreFile } from "./ignore-file.ts";
import { linkStatOf } from "./other-names.ts";
import { Patterns } from "./patterns.ts";

const STORED_BY_BONK = /^(?:history|running|style|trust|usage|shown|bonk\.log[^/]*)(?:\/|$)/;

/** Judges one name of a file by the built-in rules, `privacy.ignore` and `.bonkignore`. It follows no link. */
export class IgnoreRules {
  readonly #stateFolders: string[];
  readonly #userFiles: string[];
  readonly #fromSettings = new WeakMap<SourcedLayer, Patterns>();
  readonly #files = new FileCache((text, path) => new IgnoreFile(path, text === undefined ? text : bytesOf(path)));
  /** For a folder, the `.bonkignore` files in it and above it. */
  readonly #filesDownTo: TickCache<IgnoreFile[]> = new TickCache((folder) => {
    const path = join(folder, ".bonkignore");
    // A link whose target is missing counts as a file that can't be read.
    const own = linkStatOf(path) && (this.#files.get(path) ?? new IgnoreFile(path, undefined));
    return [...(dirname(folder) === folder ? [] : this.#filesDownTo.get(dirname(folder))), ...(own ? [own] : [])];
  });

  constructor(
    private readonly roots: Roots,
    { state, userFile }: Configuration,
  ) {
    const spellings = (path: string): string[] => [resolve(path), realPath(resolve(path))];
    this.#stateFolders = [...new Set([state.folder, defaultStateFolder()].flatMap(spellings))];
    this.#userFiles = spellings(userFile);
  }

  /** Why the rules for `path` are unknown, and the fix. */
  problem(path: string, { problems, layers }: EffectiveSettings): string | undefined {
    const wrongLayer = layers.find((it) => this.#patternsOf(it).problem);
    return (
      problems.find((it) => it.blocks)?.message ??
      (wrongLayer && `privacy.ignore in ${wrongLayer.source} ${this.#patternsOf(wrongLayer).problem}`) ??
      this.#filesDownTo.get(dirname(path)).find((it) => it.problem)?.problem
    );
  }

  /** Why `path` must never be sent, if there is a reason. A backup is judged as its original too. */
  exclusion(path: string, isFolder: boolean, effective: EffectiveSettings): string | undefined {
    const problem = this.problem(path, effective);
    if (problem) return problem;
    for (const name of isFolder ? [path] : withOriginals(path)) {
      const reason = this.#match(name, isFolder, effective.layers);
      if (reason) return reason;
    }
    return undefined;
  }

  #match(path: string, isFolder: boolean, layers: SourcedLayer[]): string | undefined {
    if (isCredentialFile(path, isFolder)) return "it is named like a file of secrets";
    if (basename(path) === WHOLE_REVISION) return "it shows a whole revision, which may hold excluded files";
    if (this.#userFiles.includes(path)) return "it holds bonk's settings, which may include keys";
    if (this.#isState(path)) return "it is in bonk's state folder, which holds copies of other files";
    for (const layer of layers) {
      if (ignorePatterns(layer).length === 0) continue;
      const bases = layer.folder ? [layer.folder] : this.#basesOf(path);
      if (this.#patternsOf(layer).matches(path, isFolder, bases)) return "privacy.ignore excludes it";
    }
    // Each file counts by itself, so that a nested one can't undo an outer one.
    for (const file of this.#filesDownTo.get(dirname(path))) {
      const reason = file.exclusion(path, isFolder);
      if (reason) return reason;
    }
    return undefined;
  }

  /** A flag may put the state folder above a project. Then only what bonk stores there is excluded. */
  #isState(path: string): boolean {
    const folder = this.#stateFolders.findLast((it) => isInside(it, path));
    if (!folder) return false;
    return STORED_BY_BONK.test(shortPath(folder, path)) || !this.roots.spellings.some((it) => isInside(folder, it));
  }

  /** The user's patterns count from each root and repository around `path`. With no root, they count from any folder. */
  #basesOf(path: string): string[] {
    const folders = ancestors(path);
    const roots = folders.filter((it) => this.roots.spellings.includes(it));
    return roots.length > 0 ? folders.filter((it) => roots.includes(it) || repositoryOf(it) === it) : folders;
  }

  #patternsOf(layer: SourcedLayer): Patterns {
    const patterns = this.#fromSettings.get(layer) ?? new Patterns(ignorePatterns(layer));
    this.#fromSettings.set(layer, patterns);
    return patterns;
  }
}

function bytesOf(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}

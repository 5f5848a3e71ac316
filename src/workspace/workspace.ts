import { type Dirent, lstatSync, readdirSync, realpathSync } from "node:fs";
import { homedir } from "node:os";
import { basename, delimiter, dirname, join, resolve, sep } from "node:path";
import type { Configuration, EffectiveSettings, Picked } from "../config/configuration.ts";
import { ancestors, isInside, shortPath } from "../util/paths.ts";
import { FileCache, MAX_FILE_BYTES, readText, statOf, TickCache } from "../util/text-file.ts";
import type { Document } from "./document.ts";
import { Documents } from "./documents.ts";
import { languageOf } from "./languages/index.ts";
import { IgnoreRules } from "./privacy/ignore-rules.ts";
import { maskSecrets } from "./privacy/secrets.ts";
import { countLines } from "./text.ts";

/** How a file came to be wanted. An import may reach into dependencies; nothing else may. */
export type Reach = "context" | "import" | "folder";

const DEPENDENCY_FOLDER = /[\\/](?:node_modules|site-packages|vendor)[\\/]/;
const PROJECT_MARKERS = [".git", ".bonk", "package.json", "go.mod", "pyproject.toml", "Cargo.toml"];

/** The roots, the open buffers, and the privacy filter: the only way to text that a model may see. */
export class Workspace {
  readonly documents = new Documents();
  #roots: string[] = [];
  #realRoots: string[] = [];
  readonly #rules = new IgnoreRules();
  readonly #disk = new FileCache((text, path) => new Source(path, text));
  readonly #buffers = new WeakMap<Document, { revision: number; source: Source }>();
  readonly #realNow: TickCache<string> = new TickCache((path): string => {
    const folder = dirname(path);
    // Files share their folders, and few are links.
    return folder === path || isLink(path) ? realPath(path) : join(this.#realNow.get(folder), basename(path));
  });
  readonly #settingsNow = new TickCache((folder) => this.#settingsOfFolder(folder));

  constructor(readonly configuration: Configuration) {}

  get roots(): string[] {
    return this.#roots;
  }

  set roots(folders: string[]) {
    this.#roots = [...new Set(folders.map((it) => resolve(it)))].sort((a, b) => a.length - b.length);
    this.#realRoots = this.#roots.map(realPath);
    this.#settingsNow.clear();
  }

  /** Returns whether the editor's settings differ from its last ones. */
  configure(...editorSettings: unknown[]): boolean {
    this.#settingsNow.clear();
    return this.configuration.setEditorSettings(...editorSettings);
  }

  pick(picked: Picked): void {
    this.#settingsNow.clear();
    this.configuration.pick(picked);
  }

  /** The outermost root that holds `path`. */
  rootOf(path: string | undefined): string | undefined {
    if (!path) return undefined;
    return this.#roots.find((it) => isInside(it, path)) ?? this.#realRoots.find((it) => isInside(it, path));
  }

  /** `path` as a prompt or a message names it: never with the folders above its root. */
  nameOf(path: string): string {
    const root = this.rootOf(path);
    return root
      ? shortPath(root, path)
      : path
          .split(sep)
          .slice(DEPENDENCY_FOLDER.test(path) ? -3 : -1)
          .join("/");
  }

  settingsAt(path?: string): EffectiveSettings {
    const folder = path ? dirname(path) : this.#roots[0];
    return folder ? this.#settingsNow.get(folder) : this.configuration.at();
  }

  #settingsOfFolder(folder: string): EffectiveSettings {
    return this.configuration.at(join(folder, "_"), this.rootOf(folder) ?? projectRootOf(join(folder, "_")));
  }

  /** Why nothing of `path` may be sent, even while it is being edited. A link answers for its target too. */
  exclusion(path: string, isFolder = false): string | undefined {
    const roots = [...this.#roots, ...this.#realRoots];
    for (const name of new Set([path, this.#realNow.get(path)])) {
      const effective = this.settingsAt(name);
      const reason =
        effective.problems.find((problem) => problem.blocks)?.message ??
        this.#rules.forbids(name, isFolder, roots, effective);
      if (reason) return reason;
    }
    return undefined;
  }

  isLocalOnly(path: string): boolean {
    return [path, this.#realNow.get(path)].some((name) => this.settingsAt(name).settings.privacy.local_only);
  }

  /** Whether `path` (absolute) may serve as context for another file. */
  allows(path: string, reach: Reach = "context"): boolean {
    const isFolder = reach === "folder";
    const within = [...new Set([path, this.#realNow.get(path)])].every((name) => {
      if (reach === "import" && this.#isDependency(name)) return true;
      const root = this.rootOf(name);
      return root !== undefined && !this.#rules.gitIgnores(name, isFolder, root);
    });
    return within && !this.exclusion(path, isFolder);
  }

  /**
   * A file's text as a model may see it: the open buffer before the disk, with secrets masked.
   * Undefined when it is excluded, missing, binary, minified or huge. Unchanged text is the same string again.
   */
  read(path: string, reach: Reach = "context"): string | undefined {
    const document = this.documents.at(path) ?? this.documents.at(this.#realNow.get(path));
    if ((!document && !statOf(path)?.isFile()) || !this.allows(path, reach)) return undefined;
    return (document ? this.#sourceOf(document) : this.#disk.get(path))?.text(this.#redacts(path));
  }

  /** As `read`, but from the disk and with nothing cached: for a sweep over many files. */
  readOnce(path: string): string | undefined {
    return this.allows(path) ? new Source(path, readText(path)).text(this.#redacts(path)) : undefined;
  }

  /** A slice of a buffer, or of an earlier text of it, with secrets masked. The caller has checked `exclusion`. */
  excerpt(
    document: Document,
    from: number,
    to: number,
    text = document.text,
    maskOf?: (secret: string) => string,
  ): string {
    // Under its scissors line, `git commit -v` puts the raw diff of every staged file, excluded ones too.
    const scissors = document.language.id === "git-commit" ? text.search(/^. -+ >8 -+$/m) : -1;
    const end = scissors < 0 ? to : Math.max(from, Math.min(to, scissors));
    return this.#redacts(document.path)
      ? maskSecrets(text, document.language, from, end, maskOf)
      : text.slice(from, end);
  }

  /** The entries of a folder, unfiltered: names to try with `read`, not to send. */
  list(folder: string): Dirent[] {
    try {
      return readdirSync(folder, { withFileTypes: true });
    } catch {
      return [];
    }
  }

  #redacts(path: string | undefined): boolean {
    return this.settingsAt(path).settings.privacy.redact;
  }

  #sourceOf(document: Document): Source {
    const known = this.#buffers.get(document);
    if (known?.revision === document.revision) return known.source;
    const source = new Source(document.path ?? "", document.text);
    this.#buffers.set(document, { revision: document.revision, source });
    return source;
  }

  #isDependency(path: string): boolean {
    if (this.rootOf(path)) return DEPENDENCY_FOLDER.test(path);
    const hoisted = [...this.#roots, ...this.#realRoots].flatMap(ancestors).map((it) => join(it, "node_modules"));
    return [...hoisted, goModuleCache()].some((folder) => isInside(folder, path));
  }
}

/** A file's text, masked when first asked for. */
class Source {
  readonly #plain: string | undefined;
  #masked: string | undefined;

  constructor(
    private readonly path: string,
    text: string | undefined,
  ) {
    const usable = text !== undefined && text.length <= MAX_FILE_BYTES && !isMinified(path, text);
    this.#plain = usable ? text.replace(/^\uFEFF/, "") : undefined;
  }

  text(redact: boolean): string | undefined {
    if (!redact || this.#plain === undefined) return this.#plain;
    this.#masked ??= maskSecrets(this.#plain, languageOf(this.path));
    return this.#masked;
  }
}

function isMinified(path: string, text: string): boolean {
  // Declaration files are generated with very long import lines, and never minified.
  if (/\.d\.[cm]?ts$/.test(path)) return false;
  const sample = text.slice(0, 20_000);
  const longest = languageOf(path).kind === "prose" ? 2000 : 300;
  return /\.min\.\w+$/.test(path) || (sample.length > 2000 && sample.length / countLines(sample) > longest);
}

/** Where a path really leads. A file that is not saved yet still lies in a real folder. */
export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(realPath(dirname(path)), basename(path));
  }
}

function isLink(path: string): boolean {
  try {
    return lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() ?? false;
  } catch {
    return false;
  }
}

export function goModuleCache(): string {
  const goPath = process.env.GOPATH?.split(delimiter)[0] || join(homedir(), "go");
  return process.env.GOMODCACHE || join(goPath, "pkg", "mod");
}

/** The project that a file belongs to when no editor says: its repository, or else the nearest package. */
export function projectRootOf(path: string): string | undefined {
  const folders = ancestors(path).filter((folder) => folder !== homedir());
  const holding = (markers: string[]) => folders.findLast((it) => markers.some((name) => statOf(join(it, name))));
  return holding([".git"]) ?? holding(PROJECT_MARKERS);
}

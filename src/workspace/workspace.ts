import type { Dirent } from "node:fs";
import { dirname, join, sep } from "node:path";
import type { Configuration, EffectiveSettings, Picked } from "../config/configuration.ts";
import { isInside, shortPath } from "../util/paths.ts";
import { FileCache, readText, TickCache } from "../util/text-file.ts";
import { isDependencyPath, isOutsideDependency } from "./dependencies.ts";
import type { Document } from "./document.ts";
import { Documents } from "./documents.ts";
import { EditHistory } from "./edit-history.ts";
import { GitIgnores } from "./git/ignores.ts";
import { FileText } from "./privacy/file-text.ts";
import { IgnoreRules } from "./privacy/ignore-rules.ts";
import { entriesOf, OtherNames } from "./privacy/other-names.ts";
import { maskSecrets } from "./privacy/secrets.ts";
import { projectRootOf, Roots } from "./roots.ts";

/** Why a file or folder is wanted. Only an import may reach into dependencies. */
export type Reach = "context" | "import" | "folder";

/** The roots, the open buffers, and the privacy filter: the only way to text that a model may see. */
export class Workspace {
  readonly documents = new Documents();
  readonly edits: EditHistory = new EditHistory(this.documents, this);
  readonly #roots = new Roots();
  readonly #rules: IgnoreRules;
  readonly #gitIgnores = new GitIgnores();
  readonly #names: OtherNames;
  readonly #disk = new FileCache((text, path) => new FileText(path, text));
  readonly #buffers = new WeakMap<Document, { revision: number; file: FileText }>();
  readonly #settingsNow = new TickCache((folder) => {
    const entry = join(folder, "_");
    return this.configuration.at(entry, this.outerRootOf(folder) ?? projectRootOf(entry));
  });

  constructor(readonly configuration: Configuration) {
    this.#rules = new IgnoreRules(this.#roots, configuration);
    this.#names = new OtherNames(this.#roots, this.documents);
    this.documents.on("open", (document) => this.#findRoots([document]));
  }

  /** Outermost first. It is the same array until the roots change. */
  get roots(): string[] {
    return this.#roots.all;
  }

  /** Sets the folders to start with. With none, each file that is opened brings its project. */
  set roots(folders: string[]) {
    this.#roots.start(folders);
    this.#findRoots();
  }

  changeRoots(added: string[], removed: string[]): void {
    this.#roots.change(added, removed);
    this.#findRoots();
  }

  /** Sets the editor's current folder, which becomes a root when a file under it is in no project. */
  setWorkingFolder(folder: string | undefined): void {
    if (folder === this.#roots.workingFolder) return;
    this.#roots.workingFolder = folder;
    this.#findRoots();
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

  /** The project that `path` belongs to, for context and history: its innermost repository, or else its folder. */
  rootOf(path: string | undefined): string | undefined {
    return path ? this.#roots.rootOf(path) : undefined;
  }

  /** The outermost root that holds `path`. Project settings and commands count from here down. */
  outerRootOf(path: string | undefined): string | undefined {
    return path ? this.#roots.outerRootOf(path) : undefined;
  }

  /** Whether two files, with links followed, belong to one project. A buffer with no `path` is in the first root. */
  sharesRoot(other: string, path: string | undefined): boolean {
    const [a, b] = [other, path ?? this.roots[0]].map((it) => it && this.rootOf(this.#names.real(it)));
    return a !== undefined && b !== undefined && this.#names.real(a) === this.#names.real(b);
  }

  /** `path` as a prompt or a message names it: from `fromRoot` if that holds it, else from its own root. */
  nameOf(path: string, fromRoot?: string): string {
    const root = fromRoot && isInside(fromRoot, path) ? fromRoot : this.#roots.openRootOf(path);
    if (root) return shortPath(root, path);
    const parts = path.split(sep);
    return parts.slice(isDependencyPath(path) ? -3 : -1).join("/");
  }

  settingsAt(path?: string): EffectiveSettings {
    const folder = path ? dirname(path) : this.roots[0];
    return folder ? this.#settingsNow.get(folder) : this.configuration.at();
  }

  /** Why nothing of `path` may be sent, even while it is being edited. It need not exist. All its names are judged. */
  exclusion(path: string, isFolder = false): string | undefined {
    for (const name of this.#names.of(path)) {
      const reason = this.#rules.exclusion(name, isFolder, this.settingsAt(name));
      if (reason) return reason;
    }
    return undefined;
  }

  /**
   * The reason, if `path` is excluded only because a rule is broken. Its stored history must not be deleted for that.
   */
  brokenRule(path: string): string | undefined {
    const problems = this.#names.of(path).map((name) => this.#rules.problem(name, this.settingsAt(name)));
    return problems.find(Boolean);
  }

  isLocalOnly(path: string): boolean {
    return this.#names.of(path).some((name) => this.settingsAt(name).settings.privacy.local_only);
  }

  /** Whether `path` (absolute) may serve as context for another file: one in `fromRoot`, if that is given. */
  allows(path: string, reach: Reach = "context", fromRoot?: string): boolean {
    const isFolder = reach === "folder";
    const isReachable = [...new Set([path, this.#names.real(path)])].every((name) => {
      const root = this.#roots.openRootOf(isFolder ? name : dirname(name));
      if (reach === "import" && (root ? isDependencyPath(name) : isOutsideDependency(name, this.#roots.spellings)))
        return true;
      if (!root) return false;
      return !this.#gitIgnores.ignores(name, isFolder, fromRoot && isInside(fromRoot, root) ? fromRoot : root);
    });
    return isReachable && !this.exclusion(path, isFolder);
  }

  /** The files, besides the user's settings, whose change could alter what `allows` says of an entry of `folder`. */
  ruleFiles(folder: string): string[] {
    return [join(folder, ".bonkignore"), join(folder, ".bonk", "config.json"), ...this.#gitIgnores.ruleFiles(folder)];
  }

  /**
   * A file's text as a model may see it: the open buffer before the disk, with secrets masked.
   * Undefined when it is excluded, missing, binary, minified or huge. Unchanged text is the same string again.
   */
  read(path: string, reach: Reach = "context", fromRoot?: string): string | undefined {
    const document = this.documents.at(path) ?? this.documents.at(this.#names.real(path));
    if ((!document && !this.#names.isFile(path)) || !this.allows(path, reach, fromRoot)) return undefined;
    return (document ? this.#textOf(document) : this.#disk.get(path))?.text(this.#redacts(path));
  }

  /** As `read`, but from the disk and with nothing cached: for a sweep over many files. */
  readOnce(path: string): string | undefined {
    return this.allows(path) ? new FileText(path, readText(path)).text(this.#redacts(path)) : undefined;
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
    return entriesOf(folder);
  }

  /** Adds the projects of open files as roots. A virtual copy adds none, so that viewing a diff changes nothing. */
  #findRoots(documents = this.documents.all()): void {
    for (const { path, isCopy } of documents) if (path && !isCopy) this.#roots.include(path);
    this.#settingsNow.clear();
  }

  #redacts(path: string | undefined): boolean {
    return this.settingsAt(path).settings.privacy.redact;
  }

  #textOf(document: Document): FileText {
    const known = this.#buffers.get(document);
    if (known?.revision === document.revision) return known.file;
    const file = new FileText(document.path ?? "", document.text);
    this.#buffers.set(document, { revision: document.revision, file });
    return file;
  }
}

import { type Dirent, realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { ancestors } from "../../util/paths.ts";
import { MAX_FILE_BYTES } from "../../util/text-file.ts";
import { goModuleCache } from "../../workspace/dependencies.ts";
import type { ProjectNames } from "../../workspace/index/name-index.ts";
import type { Files } from "../../workspace/languages/modules.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { getOrCreate } from "./caches.ts";
import { StatLog } from "./stats.ts";

/**
 * A cached view of the files. The privacy filter costs twenty times a `stat`, so its answers are kept from one key to
 * the next. `isCurrent` checks that no file, rule or setting that they depend on has changed.
 */
export class Disk implements Files {
  readonly goModuleCache = goModuleCache();
  /** One sentence for each limit that kept something from being read, for `--explain`. */
  readonly limitsReached = new Set<string>();
  readonly #stats = new StatLog();
  readonly #texts = new Map<string, string | undefined>();
  readonly #answers = new Map<string, unknown>();
  readonly #parsed = new Map<unknown, Map<string, unknown>>();
  readonly #inputs: unknown[];
  readonly #declaring = new Map<string, string[]>();
  /** The version of the index of names that `#declaring` was last checked against. */
  #indexVersion: number | undefined;

  /** `edited` is the file being typed in. Changes to its buffer don't invalidate the answers. */
  constructor(
    private readonly workspace: Workspace,
    readonly edited: string,
    readonly project?: ProjectNames,
  ) {
    this.#inputs = this.#inputsNow();
  }

  get root(): string {
    return this.workspace.rootOf(this.edited) ?? dirname(this.edited);
  }

  isCurrent(): boolean {
    const inputs = this.#inputsNow();
    const isSame = inputs.length === this.#inputs.length && inputs.every((it, i) => it === this.#inputs[i]);
    return isSame && this.#stats.isCurrent() && this.#isIndexCurrent();
  }

  /** The project's files that declare `name` at their top level, nearest first, as far as the index knows yet. */
  declaring(name: string): string[] {
    return getOrCreate(this.#declaring, name, () => this.project?.declaring(name) ?? []);
  }

  noteLimit(message: string): void {
    this.limitsReached.add(message);
  }

  /** `path` as a message names it. */
  nameOf(path: string): string {
    return this.workspace.nameOf(path);
  }

  /** The text that the privacy filter gives. */
  read(path: string): string | undefined {
    return getOrCreate(this.#texts, path, () => {
      if (!this.isFile(path)) return undefined;
      for (const folder of [path, this.real(path)].flatMap(ancestors))
        this.once(`rules ${folder}`, () => this.#watchRules(folder));
      if ((this.#stats.get(path)?.size ?? 0) > MAX_FILE_BYTES && this.workspace.allows(path, "import", this.root))
        this.noteLimit(`${this.nameOf(path)} is not read, because it is over ${MAX_FILE_BYTES / 1_000_000} MB.`);
      return this.workspace.read(path, "import", this.root);
    });
  }

  isFile(path: string): boolean {
    return this.#stats.get(path)?.isFile() ?? this.workspace.documents.at(path) !== undefined;
  }

  isFolder(path: string): boolean {
    return this.#stats.get(path)?.isDirectory() ?? false;
  }

  real(path: string): string {
    try {
      return realpathSync.native(path);
    } catch {
      return path;
    }
  }

  list(folder: string): { files: string[]; folders: string[] } {
    return this.once(`list ${folder}`, () => {
      const entries = this.isFolder(folder) ? this.workspace.list(folder) : [];
      const isFolder = (it: Dirent) => (it.isSymbolicLink() ? this.isFolder(join(folder, it.name)) : it.isDirectory());
      const namesOf = (some: Dirent[]) => some.map((it) => it.name);
      const open = this.workspace.documents
        .all()
        .flatMap(({ path, isCopy }) => (path && !isCopy && dirname(path) === folder ? path : []));
      const files = new Set([...namesOf(entries.filter((it) => !isFolder(it))), ...open.map((it) => basename(it))]);
      return { files: [...files].sort(), folders: namesOf(entries.filter(isFolder)).sort() };
    });
  }

  above(path: string): string[] {
    return ancestors(path).reverse();
  }

  once<T>(key: string, work: () => T): T {
    return getOrCreate(this.#answers, key, work) as T;
  }

  parsed<T>(path: string, parse: (text: string) => T): T | undefined {
    const text = this.read(path);
    const values = getOrCreate(this.#parsed, parse, () => new Map<string, unknown>());
    return text === undefined ? undefined : (getOrCreate(values, path, () => parse(text)) as T);
  }

  #isIndexCurrent(): boolean {
    const { project } = this;
    if (!project || project.index.version === this.#indexVersion) return true;
    const isSame = [...this.#declaring].every(([name, paths]) => project.declaring(name).join() === paths.join());
    if (isSame) this.#indexVersion = project.index.version;
    return isSame;
  }

  #inputsNow(): unknown[] {
    const others = this.workspace.documents.all().filter((it) => it.path !== this.edited);
    return [
      this.workspace.roots,
      this.workspace.settingsAt(this.edited),
      ...others.flatMap((it) => (it.path ? [it, it.revision] : [])),
    ];
  }

  #watchRules(folder: string): void {
    for (const file of this.workspace.ruleFiles(folder)) this.#stats.get(file);
  }
}

import { type Dirent, realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { ancestors } from "../../util/paths.ts";
import { goModuleCache } from "../../workspace/dependencies.ts";
import type { Files } from "../../workspace/languages/modules.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { remember } from "./memo.ts";
import { StatLog } from "./stats.ts";

/**
 * The files as they were when first asked for. The privacy filter costs twenty times a `stat`, so answers are kept
 * from one key to the next, and `isCurrent` checks everything that they rest on.
 */
export class Disk implements Files {
  readonly goModuleCache = goModuleCache();
  readonly #stats = new StatLog();
  readonly #texts = new Map<string, string | undefined>();
  readonly #answers = new Map<string, unknown>();
  readonly #parsed = new Map<unknown, Map<string, unknown>>();
  readonly #inputs: unknown[];

  /** `edited` is the file being typed in. Changes to its buffer don't invalidate the answers. */
  constructor(
    private readonly workspace: Workspace,
    readonly edited: string,
  ) {
    this.#inputs = this.#inputsNow();
  }

  get root(): string {
    return this.workspace.rootOf(this.edited) ?? dirname(this.edited);
  }

  isCurrent(): boolean {
    const inputs = this.#inputsNow();
    const isSame = inputs.length === this.#inputs.length && inputs.every((it, i) => it === this.#inputs[i]);
    return isSame && this.#stats.isCurrent();
  }

  /** The text that the privacy filter gives. */
  read(path: string): string | undefined {
    return remember(this.#texts, path, () => {
      if (!this.isFile(path)) return undefined;
      for (const folder of [path, this.real(path)].flatMap(ancestors))
        this.once(`rules ${folder}`, () => this.#watchRules(folder));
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
    return remember(this.#answers, key, work) as T;
  }

  parsed<T>(path: string, parse: (text: string) => T): T | undefined {
    const text = this.read(path);
    const values = remember(this.#parsed, parse, () => new Map<string, unknown>());
    return text === undefined ? undefined : (remember(values, path, () => parse(text)) as T);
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

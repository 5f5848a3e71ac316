import { LRUCache } from "lru-cache";
import { Disk } from "../../../context/imports/disk.ts";
import { outlineAt } from "../../../context/imports/graph.ts";
import { isDependencyPath } from "../../../workspace/dependencies.ts";
import type { ProjectNames } from "../../../workspace/index/name-index.ts";
import type { ModuleFile } from "../../../workspace/languages/import-writers/writer.ts";
import { ALL, type Declaration, type Import, type Modules, WHOLE } from "../../../workspace/languages/modules.ts";
import type { Workspace } from "../../../workspace/workspace.ts";

const MAX_CACHED_CHARS = 2_000_000;
/** How many files one search may follow re-exports through. */
const MAX_VISITS = 200;

export function moduleCache(): LRUCache<string, ModuleFile> {
  return new LRUCache({ maxSize: MAX_CACHED_CHARS, sizeCalculation: (file) => file.text.length + 1000 });
}

/** The project's modules as one file sees them. An excluded file or a dependency is never one of them. */
export class ProjectModules {
  readonly disk: Disk;

  constructor(
    private readonly workspace: Workspace,
    path: string,
    names: ProjectNames,
    private readonly language: Modules,
    private readonly cache: LRUCache<string, ModuleFile>,
  ) {
    this.disk = new Disk(workspace, path, names);
  }

  isUsable(path: string): boolean {
    const { disk, workspace } = this;
    return disk.once(`usable ${path}`, () => {
      return !isDependencyPath(path) && workspace.sharesRoot(path, disk.edited) && disk.read(path) !== undefined;
    });
  }

  /** The project's files that make up `module`. They may be excluded. */
  resolve(module: string, from: string): string[] {
    const { disk, language } = this;
    return disk.once(`resolve ${module} from ${from}`, () =>
      language.resolve(module, from, disk).filter((it) => !isDependencyPath(it)),
    );
  }

  async fileAt(path: string): Promise<ModuleFile | undefined> {
    const text = this.isUsable(path) ? this.disk.read(path) : undefined;
    if (text === undefined) return undefined;
    const known = this.cache.get(path);
    const file = known?.text === text ? known : { path, text, outline: await outlineAt(path, text) };
    this.cache.set(path, file);
    return file;
  }

  /**
   * The file that declares what an import in `from` takes, found through any re-exports. `member` picks among the files
   * of a package.
   */
  async originOf(
    { module, name }: Pick<Import, "module" | "name">,
    from: string,
    member?: string,
    visited = new Set<string>(),
  ): Promise<ModuleFile | undefined> {
    const paths = this.resolve(module, from);
    const sought = name ?? member;
    for (const path of paths) {
      const isLikely = paths.length === 1 || !sought || this.disk.read(path)?.includes(sought);
      const file = isLikely ? await this.fileAt(path) : undefined;
      if (file && !name && (!sought || !file.outline.package || declarationOf(file, sought))) return file;
      const origin = file && name && (await this.#originIn(file, name, visited));
      if (origin) return origin;
    }
    const submodule = name && this.language.submodule?.(module, name);
    const [path] = submodule ? this.resolve(submodule, from) : [];
    return path ? this.fileAt(path) : undefined;
  }

  async #originIn(file: ModuleFile, name: string, visited: Set<string>): Promise<ModuleFile | undefined> {
    const { aliases, imports } = file.outline;
    const step = `${name} in ${file.path}`;
    if (visited.has(step) || visited.size > MAX_VISITS) return undefined;
    visited.add(step);
    const alias = aliases?.get(name) ?? (name === "default" ? aliases?.get(WHOLE) : undefined);
    const local = alias ?? name;
    if (declarationOf(file, local)) return file;
    const named = imports.filter((it) => it.local === local && (it.exported || alias));
    const starred = imports.filter((it) => it.name === ALL && it.exported).map(({ module }) => ({ module, name }));
    for (const reexport of [...named, ...starred]) {
      // Parsing every file of a large barrel would be slow, so those that can't lead to the name are passed over.
      const texts = this.resolve(reexport.module, file.path).map((it) => this.disk.read(it) ?? "");
      if (named.length === 0 && !texts.some((it) => it.includes(name) || /(?:export|import) \*|::\*/.test(it)))
        continue;
      const origin = await this.originOf(reexport, file.path, undefined, visited);
      if (origin) return origin;
    }
    return undefined;
  }
}

/** Java imports the members of a class too. */
export function declarationOf({ path, outline }: ModuleFile, name: string): Declaration | undefined {
  const members = path.endsWith(".java") ? outline.declarations.flatMap((it) => it.members ?? []) : [];
  return [...outline.declarations, ...members].find((it) => it.name === name && !it.owner && !it.partial);
}

import { dirname } from "node:path";
import { type Import, WHOLE } from "../../workspace/languages/modules.ts";
import type { Disk } from "./disk.ts";
import { firstFound, Memo } from "./memo.ts";
import { Definition, type Source } from "./source.ts";

/** A module as one file names it. Its files are found when first needed. */
export interface Module {
  specifier: string;
  from: Source;
}

export type Meaning = Definition | Module;

export function definitionsAmong(meanings: Meaning[]): Definition[] {
  return meanings.filter((it) => it instanceof Definition);
}

/** Follows names through imports, re-exports and packages, for one pass over a request. */
export class Names {
  readonly #files = new Memo<Source, Source>();
  readonly #siblings = new Memo<string, Source>();
  readonly #inScope = new Memo<Source, Meaning>();
  readonly #exported = new Memo<Source, Meaning>();
  readonly #everything = new Memo<Source, Definition>();

  constructor(
    private readonly disk: Disk,
    readonly current: Source,
  ) {}

  /** What `name` means at the top level of `source`. */
  lookup(source: Source, name: string): Meaning[] {
    return this.#inScope.get(source, name, () => {
      const follow = (imports: Import[] = []) => firstFound(imports, (it) => this.imported(source, it));
      const steps = [
        () => source.byName.get(name) ?? [],
        () => follow(source.importsByName.get(name)),
        () => firstFound(this.siblings(source), (it) => this.#admitted(it, it.byName.get(name) ?? [])),
        () => firstFound(source.starImports, (it) => this.#declaredIn({ specifier: it.module, from: source }, name)),
        () => follow(source.language.modules.implied?.(name, source.outline)),
      ];
      return firstFound(steps, (step) => step());
    });
  }

  imported(from: Source, { module: specifier, name }: Import): Meaning[] {
    const module = { specifier, from };
    const found = name ? this.inModule(module, name) : [];
    return found.length > 0 || (name && name !== "default") ? found : [module];
  }

  inModule(module: Module, name: string): Meaning[] {
    const found = this.#declaredIn(module, name);
    const specifier = found.length === 0 && module.from.language.modules.submodule?.(module.specifier, name);
    return specifier ? [{ specifier, from: module.from }] : found;
  }

  /** What the module itself stands for, if anything. */
  whole(module: Module): Meaning[] {
    return this.#declaredIn(module, WHOLE);
  }

  /** Every definition that an importer of `module` can name. */
  everything(module: Module): Definition[] {
    return this.filesOf(module).flatMap((source) =>
      this.#everything.get(source, "", () => {
        const aliased = [...(source.outline.aliases?.keys() ?? [])].flatMap((name) => this.#exportOf(source, name));
        const passedOn = source.outline.imports
          .filter((it) => it.exported)
          .flatMap((it) =>
            it.local ? this.imported(source, it) : this.everything({ specifier: it.module, from: source }),
          );
        const borrowed = this.#admitted(source, definitionsAmong([...aliased, ...passedOn]));
        return [...new Set([...source.definitions.filter((it) => !it.declaration.hidden), ...borrowed])];
      }),
    );
  }

  filesOf({ specifier, from }: Module): Source[] {
    return this.#files.get(from, specifier, () =>
      this.#sourcesAt(from.language.modules.resolve(specifier, from.path, this.disk)),
    );
  }

  /** The files of the same package, which `source` may be one of. */
  siblings(source: Source): Source[] {
    const { modules } = source.language;
    if (!modules.siblings) return [];
    const { package: name } = source.outline;
    return this.#siblings.get(dirname(source.path), name ?? "", () => {
      const paths = new Set([source.path, ...(modules.siblings?.(source.path, this.disk) ?? [])]);
      return this.#sourcesAt([...paths]).filter((it) => !name || it.outline.package === name);
    });
  }

  admits(source: Source): boolean {
    return source === this.current || this.disk.admits(source);
  }

  #sourcesAt(paths: string[]): Source[] {
    return paths.flatMap((path) => (path === this.current.path ? this.current : (this.disk.source(path) ?? [])));
  }

  #declaredIn(module: Module, name: string): Meaning[] {
    return firstFound(this.filesOf(module), (source) => this.#exportOf(source, name));
  }

  #exportOf(source: Source, name: string): Meaning[] {
    const alias = source.outline.aliases?.get(name);
    const imports = source.importsByName.get(name)?.filter((it) => it.exported);
    if (!alias && !imports && source.starImports.length === 0)
      return this.#admitted(source, source.byName.get(name) ?? []);
    return this.#exported.get(source, name, () => {
      const stars = source.starImports.filter((it) => it.exported);
      const steps = [
        () => (alias ? this.lookup(source, alias) : (source.byName.get(name) ?? [])),
        () => firstFound(imports ?? [], (it) => this.imported(source, it)),
        () => firstFound(stars, (it) => this.#declaredIn({ specifier: it.module, from: source }, name)),
      ];
      return this.#admitted(
        source,
        firstFound(steps, (step) => step()),
      );
    });
  }

  #admitted<T>(source: Source, found: T[]): T[] {
    return found.length > 0 && this.admits(source) ? found : [];
  }
}

import { dirname } from "node:path";
import { isDependencyPath } from "../../workspace/dependencies.ts";
import type { ProjectNames } from "../../workspace/index/name-index.ts";
import { ALL, type Import, WHOLE } from "../../workspace/languages/modules.ts";
import { CycleSafeCache, firstFound } from "./caches.ts";
import { Definition, type Source } from "./source.ts";
import type { Sources } from "./sources.ts";
import { STANDARD_NAMES } from "./standard-names.ts";

/** A module as one file names it. Its files are found when first needed. */
export interface Module {
  specifier: string;
  from: Source;
}

/** What a name refers to. */
export type ResolvedSymbol = Definition | Module;

/** How many of the files that declare a name are parsed to find it. */
const MAX_UNIMPORTED_FILES = 2;

const isPublic = (definition: Definition): boolean => !definition.declaration.hidden;

export function definitionsAmong(symbols: ResolvedSymbol[]): Definition[] {
  return symbols.filter((it) => it instanceof Definition);
}

/** As `firstFound`, but it goes on collecting while all that it has found is partial, such as `impl` blocks. */
function gather<T>(items: T[], find: (item: T) => ResolvedSymbol[]): ResolvedSymbol[] {
  const found: ResolvedSymbol[] = [];
  for (const item of items) {
    found.push(...find(item).filter((it) => !found.includes(it)));
    if (found.some((it) => !(it instanceof Definition && it.declaration.partial))) break;
  }
  return found;
}

/** Follows names through imports, re-exports and packages. It caches its answers. */
export class NameResolver {
  readonly #files = new CycleSafeCache<Source, Source>();
  readonly #siblings = new CycleSafeCache<string, Source>();
  readonly #inScope = new CycleSafeCache<Source, ResolvedSymbol>();
  readonly #declared = new CycleSafeCache<Source, ResolvedSymbol>();
  readonly #exported = new CycleSafeCache<Source, ResolvedSymbol>();
  readonly #everything = new CycleSafeCache<Source, Definition>();
  readonly #unqualified = new CycleSafeCache<Source, Definition>();

  constructor(
    private readonly sources: Sources,
    readonly current: Source,
  ) {}

  get project(): ProjectNames | undefined {
    return this.sources.disk.project;
  }

  /** What `name` means at the top level of `source`. */
  lookup(source: Source, name: string): ResolvedSymbol[] {
    return this.#inScope.get(source, name, () => {
      const steps = [
        () => source.byName.get(name) ?? [],
        () => this.#throughImport(source, name),
        () => source.nested.get(name) ?? [],
        () => gather(this.siblings(source), (it) => it.byName.get(name) ?? []),
        () => this.#throughWildcards(source, source.starImports, name),
        () => gather(source.language.modules.implied?.(name, source.outline) ?? [], (it) => this.imported(source, it)),
        // People write `fmt.` first and let the editor add the import.
        () => gather(source === this.current ? this.siblings(source) : [], (it) => this.#throughImport(it, name)),
      ];
      const found = gather(steps, (step) => step());
      // In a finished file, a type can lack an import only where the language finds types by itself.
      const mayLackImport =
        source === this.current || (source.language.modules.implied && !isDependencyPath(source.path));
      if (!mayLackImport || !/^[A-Z]../.test(name) || found.some((it) => this.exists(it))) return found;
      return [...this.unimported(source, name), ...found];
    });
  }

  /** The nearest definition of `name` in the index of names, unless `source` imports the name or it is a standard one. */
  unimported(source: Source, name: string): Definition[] {
    if (source.importsByName.has(name) || STANDARD_NAMES.has(name)) return [];
    const files = this.#sourcesAt(this.sources.disk.declaring(name).slice(0, MAX_UNIMPORTED_FILES));
    return firstFound(files, (it) => (it.byName.get(name) ?? it.nested.get(name) ?? []).filter(isPublic));
  }

  /** False for a module whose files can't be found. */
  exists(symbol: ResolvedSymbol): boolean {
    return symbol instanceof Definition || this.filesOf(symbol).length > 0;
  }

  /** The definitions in the other files of the current file's package. */
  inPackage(): Definition[] {
    return this.#unqualified.get(this.current, "package", () =>
      this.siblings(this.current).flatMap((it) => (it === this.current ? [] : it.definitions)),
    );
  }

  /** The definitions that the current file's wildcard imports bring in. */
  wildcardImported(): Definition[] {
    return this.#unqualified.get(this.current, "wildcards", () =>
      this.current.starImports.flatMap((it) => definitionsAmong(this.imported(this.current, it))),
    );
  }

  imported(from: Source, { module: specifier, name, owner }: Import): ResolvedSymbol[] {
    const module = { specifier, from };
    if (owner) {
      return definitionsAmong(this.#declaredIn(module, owner))
        .flatMap((it) => [...it.members, ...(it.source.byOwner.get(it.name) ?? [])])
        .filter((it) => (name === ALL ? !it.declaration.hidden : it.name === name));
    }
    if (name === ALL) return this.everything(module);
    const found = name ? this.inModule(module, name) : [];
    // With no default export, a default import is the module.
    const hasDefault = (it: Source) => it.importsByName.has("default") || it.outline.aliases?.has("default");
    const isModule = name === "default" ? found.length === 0 && !this.filesOf(module).some(hasDefault) : !name;
    return isModule ? [module] : found;
  }

  inModule(module: Module, name: string): ResolvedSymbol[] {
    const ways = [
      () => this.#declaredIn(module, name),
      () => this.imported(module.from, { module: module.specifier, name, owner: WHOLE }),
    ];
    const found = gather(ways, (way) => way());
    const specifier = found.length === 0 && module.from.language.modules.submodule?.(module.specifier, name);
    return specifier ? [{ specifier, from: module.from }] : found;
  }

  /** The module's own value, as `module.exports = Cart` sets it. */
  whole(module: Module): ResolvedSymbol[] {
    return this.#declaredIn(module, WHOLE);
  }

  /** Every definition that an importer of `module` can name. A `prefix` spares loading the files of other names. */
  everything(module: Module, prefix = ""): Definition[] {
    return this.filesOf(module).flatMap((source) =>
      this.#everything.get(source, prefix, () => {
        const aliased = [...(source.outline.aliases?.keys() ?? [])].flatMap((name) => this.#exportOf(source, name));
        const reexported = source.outline.imports.flatMap((it) => {
          if (!it.exported || it.local?.startsWith(prefix) === false) return [];
          const isWildcard = it.name === ALL && !it.owner;
          return isWildcard
            ? this.everything({ specifier: it.module, from: source }, prefix)
            : this.imported(source, it);
        });
        return [...new Set([...source.definitions.filter(isPublic), ...definitionsAmong([...aliased, ...reexported])])];
      }),
    );
  }

  filesOf({ specifier, from }: Module): Source[] {
    return this.#files.get(from, specifier, () =>
      this.#sourcesAt(from.language.modules.resolve(specifier, from.path, this.sources.disk)),
    );
  }

  /** The files of the package that `source` is in, itself included. */
  siblings(source: Source): Source[] {
    const { modules } = source.language;
    if (!modules.siblings) return [];
    const { package: name } = source.outline;
    return this.#siblings.get(dirname(source.path), name ?? "", () => {
      const paths = new Set([source.path, ...(modules.siblings?.(source.path, this.sources.disk) ?? [])]);
      return this.#sourcesAt([...paths]).filter((it) => !name || it.outline.package === name);
    });
  }

  #throughImport(source: Source, name: string): ResolvedSymbol[] {
    return gather(source.importsByName.get(name) ?? [], (it) => this.imported(source, it));
  }

  #sourcesAt(paths: string[]): Source[] {
    return paths.flatMap((path) => (path === this.current.path ? this.current : (this.sources.get(path) ?? [])));
  }

  #declaredIn(module: Module, name: string): ResolvedSymbol[] {
    return this.#declared.get(module.from, `${module.specifier} ${name}`, () =>
      gather(this.filesOf(module), (source) => this.#exportOf(source, name)),
    );
  }

  #exportOf(source: Source, name: string): ResolvedSymbol[] {
    return this.#exported.get(source, name, () => {
      const alias = source.outline.aliases?.get(name);
      const reexportsAmong = (imports: Import[] = []) => imports.filter((it) => it.exported);
      const steps = [
        () => (alias ? this.lookup(source, alias) : (source.byName.get(name) ?? [])),
        () => gather(reexportsAmong(source.importsByName.get(name)), (it) => this.imported(source, it)),
        () => this.#throughWildcards(source, reexportsAmong(source.starImports), name),
      ];
      return gather(steps, (step) => step());
    });
  }

  #throughWildcards(from: Source, imports: Import[], name: string): ResolvedSymbol[] {
    return gather(imports, (it) =>
      it.owner ? this.imported(from, { ...it, name }) : this.#declaredIn({ specifier: it.module, from }, name),
    );
  }
}

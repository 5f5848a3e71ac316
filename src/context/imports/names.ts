import { dirname } from "node:path";
import { ALL, type Import, WHOLE } from "../../workspace/languages/modules.ts";
import { Memo } from "./memo.ts";
import { Definition, type Source } from "./source.ts";
import type { Sources } from "./sources.ts";

/** A module as one file names it. Its files are found when first needed. */
export interface Module {
  specifier: string;
  from: Source;
}

export type Meaning = Definition | Module;

export function definitionsAmong(meanings: Meaning[]): Definition[] {
  return meanings.filter((it) => it instanceof Definition);
}

/** The first answer that is not empty, and those after it for as long as all that was found is partial. */
function gather<T>(items: T[], find: (item: T) => Meaning[]): Meaning[] {
  const found: Meaning[] = [];
  for (const item of items) {
    found.push(...find(item).filter((it) => !found.includes(it)));
    if (found.some((it) => !(it instanceof Definition && it.declaration.partial))) break;
  }
  return found;
}

/** Follows names through imports, re-exports and packages. It remembers its answers. */
export class Names {
  readonly #files = new Memo<Source, Source>();
  readonly #siblings = new Memo<string, Source>();
  readonly #inScope = new Memo<Source, Meaning>();
  readonly #declared = new Memo<Source, Meaning>();
  readonly #exported = new Memo<Source, Meaning>();
  readonly #everything = new Memo<Source, Definition>();

  constructor(
    private readonly sources: Sources,
    readonly current: Source,
  ) {}

  /** What `name` means at the top level of `source`. */
  lookup(source: Source, name: string): Meaning[] {
    return this.#inScope.get(source, name, () => {
      const steps = [
        () => source.byName.get(name) ?? [],
        () => this.#bound(source, name),
        () => source.nested.get(name) ?? [],
        () => gather(this.siblings(source), (it) => it.byName.get(name) ?? []),
        () => this.#starred(source, source.starImports, name),
        () => gather(source.language.modules.implied?.(name, source.outline) ?? [], (it) => this.imported(source, it)),
        // People write `fmt.` first and let the editor add the import.
        () => gather(source === this.current ? this.siblings(source) : [], (it) => this.#bound(it, name)),
      ];
      return gather(steps, (step) => step());
    });
  }

  imported(from: Source, { module: specifier, name, owner }: Import): Meaning[] {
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

  inModule(module: Module, name: string): Meaning[] {
    const ways = [
      () => this.#declaredIn(module, name),
      () => this.imported(module.from, { module: module.specifier, name, owner: WHOLE }),
    ];
    const found = gather(ways, (way) => way());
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
        const passedOn = source.outline.imports.filter((it) => it.exported).flatMap((it) => this.imported(source, it));
        const borrowed = definitionsAmong([...aliased, ...passedOn]);
        return [...new Set([...source.definitions.filter((it) => !it.declaration.hidden), ...borrowed])];
      }),
    );
  }

  filesOf({ specifier, from }: Module): Source[] {
    return this.#files.get(from, specifier, () =>
      this.#sourcesAt(from.language.modules.resolve(specifier, from.path, this.sources.disk)),
    );
  }

  /** The files of the same package, which `source` may be one of. */
  siblings(source: Source): Source[] {
    const { modules } = source.language;
    if (!modules.siblings) return [];
    const { package: name } = source.outline;
    return this.#siblings.get(dirname(source.path), name ?? "", () => {
      const paths = new Set([source.path, ...(modules.siblings?.(source.path, this.sources.disk) ?? [])]);
      return this.#sourcesAt([...paths]).filter((it) => !name || it.outline.package === name);
    });
  }

  #bound(source: Source, name: string): Meaning[] {
    return gather(source.importsByName.get(name) ?? [], (it) => this.imported(source, it));
  }

  #sourcesAt(paths: string[]): Source[] {
    return paths.flatMap((path) => (path === this.current.path ? this.current : (this.sources.get(path) ?? [])));
  }

  #declaredIn(module: Module, name: string): Meaning[] {
    return this.#declared.get(module.from, `${module.specifier} ${name}`, () =>
      gather(this.filesOf(module), (source) => this.#exportOf(source, name)),
    );
  }

  #exportOf(source: Source, name: string): Meaning[] {
    return this.#exported.get(source, name, () => {
      const alias = source.outline.aliases?.get(name);
      const passedOn = (imports: Import[] = []) => imports.filter((it) => it.exported);
      const steps = [
        () => (alias ? this.lookup(source, alias) : (source.byName.get(name) ?? [])),
        () => gather(passedOn(source.importsByName.get(name)), (it) => this.imported(source, it)),
        () => this.#starred(source, passedOn(source.starImports), name),
      ];
      return gather(steps, (step) => step());
    });
  }

  #starred(from: Source, imports: Import[], name: string): Meaning[] {
    return gather(imports, (it) =>
      it.owner ? this.imported(from, { ...it, name }) : this.#declaredIn({ specifier: it.module, from }, name),
    );
  }
}

import type { Language } from "../../workspace/languages/language.ts";
import { ALL, type Declaration, type Import, type Modules, type Outline } from "../../workspace/languages/modules.ts";
import { withTree } from "../../workspace/syntax.ts";
import { getOrCreate } from "./caches.ts";
import { namesIn, wordsOf } from "./words.ts";

export type ModularLanguage = Language & { modules: Modules };

export function hasModules(language: Language): language is ModularLanguage {
  return language.modules !== undefined;
}

/** Empty when the text takes too long to parse. */
export function outlineOf(language: ModularLanguage, text: string): Outline {
  return (
    withTree(language, language.modules.prepare?.(text) ?? text, language.modules.outline) ?? {
      imports: [],
      declarations: [],
    }
  );
}

function groupBy<T>(items: T[], keyOf: (item: T) => string | undefined): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (key !== undefined) getOrCreate(groups, key, () => []).push(item);
  }
  return groups;
}

/** A declaration, with its file and the declaration that holds it. */
export class Definition {
  #members: Definition[] | undefined;
  #words: string[] | undefined;
  #typeNames: string[] | undefined;

  constructor(
    readonly declaration: Declaration,
    readonly source: Source,
    readonly parent?: Definition,
  ) {}

  get name(): string {
    return this.declaration.name;
  }

  /** The members written in its body, without inherited ones. */
  get members(): Definition[] {
    this.#members ??= this.declaration.members?.map((it) => new Definition(it, this.source, this)) ?? [];
    return this.#members;
  }

  /** Its own name, and those in its type. */
  get typeNames(): string[] {
    this.#typeNames ??= [this.name, ...namesIn(this.declaration.type ?? "")];
    return this.#typeNames;
  }

  get words(): string[] {
    this.#words ??= wordsOf(this.name);
    return this.#words;
  }
}

/** One version of a file, indexed by name. */
export class Source {
  /** The top-level definitions, without methods that are declared outside their type. */
  readonly definitions: Definition[];
  readonly byName: Map<string, Definition[]>;
  readonly byOwner: Map<string, Definition[]>;
  readonly importsByName: Map<string, Import[]>;
  readonly starImports: Import[];
  /** Every identifier in its text. Empty in a language without packages, where nothing needs it. */
  readonly names: string[];
  #nested: Map<string, Definition[]> | undefined;

  constructor(
    readonly path: string,
    readonly language: ModularLanguage,
    readonly text: string,
    readonly outline: Outline,
  ) {
    const all = outline.declarations.map((it) => new Definition(it, this));
    this.definitions = all.filter((it) => !it.declaration.owner);
    this.byName = groupBy(this.definitions, (it) => it.name);
    this.byOwner = groupBy(all, (it) => it.declaration.owner);
    this.importsByName = groupBy(outline.imports, (it) => it.local);
    const wildcards = outline.imports.filter((it) => it.name === ALL);
    // Each piece of an edited buffer may repeat an implicit import.
    this.starImports = [...new Map(wildcards.map((it) => [`${it.module} ${it.owner} ${it.exported}`, it])).values()];
    this.names = language.modules.siblings ? [...new Set(namesIn(text))] : [];
  }

  /** The types that are declared inside its top-level types. */
  get nested(): Map<string, Definition[]> {
    this.#nested ??= groupBy(
      this.definitions.flatMap((it) => it.members),
      (it) => (it.declaration.kind === "type" ? it.name : undefined),
    );
    return this.#nested;
  }
}

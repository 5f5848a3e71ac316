import type { Declaration, Files, Import, Outline } from "../modules.ts";

/** One name that an import statement brings in. */
export interface ImportedName extends Pick<Import, "module" | "name"> {
  /** The name that the file uses, or `ALL` for a wildcard. */
  local: string;
  /** The keyword that marks the import, as in `import type` and `import static`. */
  modifier?: "type" | "static";
}

/** An import statement as written. It covers whole lines, and `to` is before the last one's line end. */
export interface ImportStatement {
  from: number;
  to: number;
  text: string;
  /** What statements are sorted by. */
  module: string;
  names: ImportedName[];
}

export interface ImportEdit {
  range: { from: number; to: number };
  text: string;
}

/** A file that may export a name. */
export interface ModuleFile {
  path: string;
  text: string;
  outline: Outline;
}

/** An import of a project file, to learn the spelling of paths from. */
export interface ResolvedImport {
  importer: string;
  module: string;
  target: string;
}

/** The file that needs an import, and the examples of its style. */
export interface ImportingFile {
  path: string;
  text: string;
  statements: ImportStatement[];
  /** The statements of the nearest files, for what this one has no example of. */
  nearby: ImportStatement[];
  /** How other files import the same name, nearest first. */
  precedents: ImportedName[];
  /** Where the name was typed. */
  usedAt: number;
  /** Every use of the name is in a type annotation. */
  isOnlyType: boolean;
  /** The name's declaration, unless the name stands for a module. */
  declaration?: Declaration;
  /** Where the first import of a file goes: below its opening comments, docstring and package clause. */
  headerEnd: number;
  isInProject(module: string): boolean;
}

/** How one language's imports are written. `Modules` says what they mean. */
export interface ImportWriter {
  /** A quick scan with no grammar, since it runs on every file of the project. */
  statements(text: string): ImportStatement[];
  /** Whether the name needs no import. */
  isBuiltin(name: string): boolean;
  /** The files that mark the top of a package, whose own names are nearer than another package's. */
  manifests: string[];
  /** Files that re-export for their folder, whose own modules are often private. */
  facades?: string[];
  /** Whether every import is of a package, so that a use of it is always `local.member`. */
  importsOnlyPackages?: boolean;
  /** Whether a file sees the names of `exporter` with no import of them. */
  sharesScope?(exporter: ModuleFile, file: { path: string; text: string }): boolean;
  /**
   * How `local` would be imported from `file`, if that exports it. `member` is the name after it, as in `local.member`.
   * The result's `name` is what `Import.name` would be. If `local` is the file's module itself, `via` is its parent's file.
   */
  exportOf(file: ModuleFile, local: string, member?: string): (Pick<Import, "name"> & { via?: string }) | undefined;
  /** The ways in which `from` might name the module of `target`, best first. The caller checks that they resolve. */
  spellings(target: ModuleFile, name: string, from: string, files: Files, examples: ResolvedImport[]): string[];
  /** Whether the meaning of a module's path depends on the file that it is written in. */
  isRelative(module: string): boolean;
  write(wanted: ImportedName, file: ImportingFile): ImportEdit;
}

export function statementAt(match: RegExpExecArray, module: string, names: ImportedName[]): ImportStatement {
  return { from: match.index, to: match.index + match[0].length, text: match[0], module, names };
}

export function declares({ outline }: ModuleFile, name: string | undefined): boolean {
  return outline.declarations.some((it) => it.name === name && !it.hidden && !it.owner);
}

/** Tests for the words of a list that is separated by white space. */
export function oneOf(words: string): (name: string) => boolean {
  const set = new Set(words.split(/\s+/));
  return (name) => set.has(name);
}

/** The endings of a list, shortest first. */
export function tailsOf(parts: string[]): string[][] {
  return parts.map((_, i) => parts.slice(-1 - i));
}

import type { Node } from "web-tree-sitter";

/** How a language's files declare names and reach each other's. */
export interface Modules {
  /** Rewrites what the grammar cannot read, such as macros, before parsing. Every line keeps its number. */
  prepare?(text: string): string;
  /** Also gets half-typed code, and runs of top-level statements cut from the file being edited. */
  outline(root: Node): Outline;
  /** The files that make up `module`, as written in an import of `from`. They need not be readable. */
  resolve(module: string, from: string, files: Files): string[];
  /** Files whose names `from` sees with no import, nearest first. One with another `Outline.package` is dropped. */
  siblings?(from: string, files: Files): string[];
  /** The module that `name` stands for when `module` declares no such name. */
  submodule?(module: string, name: string): string;
  /** Imports to try for a name that nothing binds: a crate's name, a class that is loaded by convention. */
  implied?(name: string, outline: Outline): Import[];
  /**
   * Global patterns for where a local variable gets its meaning. They run on the text above the cursor, which seldom
   * parses. Groups: `names` (one or several), and either `type` or `value`, as in `Declaration`. With a `keys` group
   * in place of `names`, each is a member of that value or type.
   */
  bindings: RegExp[];
  /** The words for the enclosing type or its instance. */
  self?: string[];
  /** Whether a method may name its type's members with no receiver. */
  implicitSelf?: boolean;
  /** What a run of statements needs before it to parse. */
  preamble?: string;
}

export interface Outline {
  imports: Import[];
  /** Several may share a name: overloads, partial classes, a type and its `impl` blocks. */
  declarations: Declaration[];
  /** Names that importers use for a name of this file. `WHOLE` is for what the module itself stands for. */
  aliases?: Map<string, string>;
  package?: string;
}

/** As `Import.name`: every name of the module, unqualified. */
export const ALL = "*";
/** As a key of `Outline.aliases`: `module.exports = Cart`, `return M`. */
export const WHOLE = "=";

export interface Import {
  module: string;
  /** The name taken from the module, or `ALL`. Without one, `local` stands for the module. */
  name?: string;
  /** The declaration of the module, or `WHOLE`, whose members `name` is taken from: `import static a.Owner.name`. */
  owner?: string;
  /** What this file calls it. Not for `ALL`. */
  local?: string;
  /** Whether this file's importers see it too. */
  exported?: boolean;
}

export interface Declaration {
  name: string;
  /** A namespace is any value or block that is only there to hold its members. */
  kind: "type" | "namespace" | "function" | "constructor" | "value";
  /** The line of its name, from 0. */
  line: number;
  /** One line, with no body. With `members`, the line that opens them: `class Cart {`. */
  signature: string;
  members?: Declaration[];
  /** The line that ends `members`. */
  close?: string;
  /** The first sentence of its comment, without the markers. */
  doc?: string;
  /** A value's type or a function's result, as written. Every type named in it counts: `Promise<Cart[]>` is a `Cart`. */
  type?: string;
  /** With no `type`: the expression that it is set to. */
  value?: string;
  /** The types whose members a type has too, as written: base classes, embedded fields, what an alias stands for. */
  bases?: string;
  /** The type that a top-level declaration is a member of: `func (c *Cart) Add()`, `function M.add()`. */
  owner?: string;
  /** Other files may declare more of it: an `impl` block, a partial class. */
  partial?: boolean;
  /** Private to its file, to its siblings, or to its type. */
  hidden?: boolean;
}

/** The disk and the open buffers, for finding modules. Paths are absolute. */
export interface Files {
  /** The file being edited. */
  edited: string;
  /** The workspace root of the file being edited, or else its folder. */
  root: string;
  /** The one folder of dependencies that may lie away from the workspace. */
  goModuleCache: string;
  isFile(path: string): boolean;
  isFolder(path: string): boolean;
  /** Where a link leads. */
  real(path: string): string;
  /** The names in a folder, sorted. */
  list(folder: string): { files: string[]; folders: string[] };
  /** The folders that hold `path`, nearest first. */
  above(path: string): string[];
  /** Does `work` once for each `key`, however many imports need it. */
  once<T>(key: string, work: () => T): T;
  /** What `parse` makes of a file that the privacy filter lets through. Cached by `parse`: pass a lasting function. */
  parsed<T>(path: string, parse: (text: string) => T): T | undefined;
}

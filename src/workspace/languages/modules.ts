import type { Node } from "web-tree-sitter";

/** How a language's files declare names and import them from each other. */
export interface Modules {
  /** Rewrites what the grammar cannot read, such as macros, before parsing. Every line keeps its number. */
  prepare?(text: string): string;
  /**
   * Lists a file's imports and declarations. It also gets half-typed code, and groups of statements from the edited
   * file.
   */
  outline(root: Node): Outline;
  /** The files that make up `module`, as written in an import of `from`. They need not be readable. */
  resolve(module: string, from: string, files: Files): string[];
  /**
   * Files whose names `from` can use with no import, nearest first. Those with another `Outline.package` are dropped.
   */
  siblings?(from: string, files: Files): string[];
  /** The submodule that `name` may refer to, when `module` declares no such name. */
  submodule?(module: string, name: string): string;
  /** Imports to try for a name that is neither declared nor imported, such as a crate or an autoloaded class. */
  implied?(name: string, outline: Outline): Import[];
  /**
   * Global patterns for where a local variable gets its meaning. They run on the text above the cursor, which seldom
   * parses. Groups: `names` (one or several), and either `type` or `value`, as in `Declaration`. With a `keys` group
   * in place of `names`, each is a member of that value or type.
   */
  bindings: RegExp[];
  /** A global pattern for an import that is written as an expression, such as `require("a")`. Group 1 is the module. */
  inlineImport?: RegExp;
  /** The keywords for the enclosing type or its instance, such as `this` and `self`. */
  self?: string[];
  /** Whether a method may name its type's members with no receiver. */
  implicitSelf?: boolean;
  /** Text to put before a fragment of a file so that it parses, such as `<?php`. */
  preamble?: string;
}

export interface Outline {
  imports: Import[];
  /** Several may share a name: overloads, partial classes, a type and its `impl` blocks. */
  declarations: Declaration[];
  /** Maps each exported name to its name in this file. The key `WHOLE` gives the module's own value. */
  aliases?: Map<string, string>;
  package?: string;
}

export type OutlineWithAliases = Required<Omit<Outline, "package">>;

/** The `Import.name` of a wildcard import, which brings in every name of the module. */
export const ALL = "*";
/** The key in `Outline.aliases` for the module's own value: `module.exports = Cart`, or Lua's `return M`. */
export const WHOLE = "=";

export interface Import {
  module: string;
  /** The name taken from the module, or `ALL`. Without one, `local` stands for the module. */
  name?: string;
  /** The declaration of the module, or `WHOLE`, whose members `name` is taken from: `import static a.Owner.name`. */
  owner?: string;
  /** The name that this file uses for the import. Unset for `ALL`. */
  local?: string;
  /** Whether files that import this one can use the name too. */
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
  /** The expression assigned to it, if no `type` is written. */
  value?: string;
  /** The types that it inherits members from, as written: base classes, embedded fields, or an alias's target. */
  bases?: string;
  /** The type that a top-level declaration is a member of: `func (c *Cart) Add()`, `function M.add()`. */
  owner?: string;
  /** Whether other files may add members to it, as with an `impl` block or a partial class. */
  partial?: boolean;
  /** Whether it is private to its file, its package or its type. */
  hidden?: boolean;
}

/** The disk and the open buffers, for finding modules. Paths are absolute. */
export interface Files {
  /** The file being edited. */
  edited: string;
  /** The workspace root of the file being edited, or else its folder. */
  root: string;
  /** Go's module cache, which may lie outside the workspace. */
  goModuleCache: string;
  isFile(path: string): boolean;
  isFolder(path: string): boolean;
  /** The path with symbolic links resolved. */
  real(path: string): string;
  /** The names in a folder, sorted. */
  list(folder: string): { files: string[]; folders: string[] };
  /** The folders that hold `path`, nearest first. */
  above(path: string): string[];
  /** The project's files that seem to declare `name`, nearest first. Empty until they have been indexed. */
  declaring(name: string): string[];
  /** Records that a limit has cut a search short. `--explain` prints the message. */
  noteLimit(message: string): void;
  /** Does `work` once for each `key`, however many imports need it. */
  once<T>(key: string, work: () => T): T;
  /**
   * Parses a file, unless the privacy filter excludes it. The cache is keyed by `parse`, so don't pass a new closure.
   */
  parsed<T>(path: string, parse: (text: string) => T): T | undefined;
}

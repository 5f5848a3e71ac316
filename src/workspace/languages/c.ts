import type { Node } from "web-tree-sitter";
import { declarationsOf, isPlainEnum, WRAPPERS } from "./c/declarations.ts";
import { resolve, SAME_FILE, TRANSLATION_UNIT } from "./c/resolve.ts";
import { ALL, type Modules, type Outline } from "./modules.ts";
import { field } from "./nodes.ts";
import { closeBraces, statementsOf, TYPE_FIRST_BINDINGS } from "./statements.ts";

const MARKER = String.raw`(?:[A-Z][A-Z\d_]*_)?(?:API|EXPORT|EXTERN|PUBLIC|INLINE|CONSTEXPR\d*|NODISCARD|NOEXCEPT|DECL)`;

/** Macro uses that can't be parsed without the preprocessor, each with its replacement. */
const MACRO_NOISE: [RegExp, string][] = [
  [/^#[ \t]*if.*__cplusplus.*(\s+)(?:extern "C"\s*\{|\}).*(\s+)#[ \t]*endif/gm, "$1$2"],
  [/^[A-Z_]*(?:BEGIN|END)_[A-Z_]+(?:\(\w*\))?[ \t]*$/gm, ""],
  [/\b(class|struct) [A-Z][A-Z\d_]+ (?=\w+(?: final)?\s*(?:\{|:[^:]))(?!final\b)/g, "$1 "],
  [new RegExp(String.raw`^([ \t]*)${MARKER}\(([^()\n]+)\)`, "gm"), "$1$2"],
  [/(?<!#define )\b[A-Z]+_CALLBACK\((\w+)\)(?=\()/g, "(*$1)"],
  [new RegExp(String.raw`\b(?=[A-Z\d]+_)(?<!#.{0,200})${MARKER}\b(?![(,}]| =) ?`, "g"), ""],
];

/** C and C++. Every name in an included file counts as visible, whatever its namespace. */
export const c: Modules = {
  prepare: (text) => closeBraces(MACRO_NOISE.reduce((code, [noise, plain]) => code.replace(noise, plain), text)),
  outline,
  resolve,
  self: ["this"],
  implicitSelf: true,
  bindings: TYPE_FIRST_BINDINGS,
};

function outline(root: Node): Outline {
  const collected: Outline = { imports: [], declarations: [] };
  const namespaces = new Set<string>();
  for (const node of root.descendantsOfType([
    "preproc_include",
    "namespace_definition",
    "namespace_alias_definition",
  ])) {
    const path = field(node, "path");
    if (path) collected.imports.push({ module: path.text.trim(), name: ALL, exported: true });
    else for (const name of field(node, "name")?.text.split("::") ?? []) namespaces.add(name);
  }
  namespaces.delete("std");
  for (const local of namespaces) collected.imports.push({ module: TRANSLATION_UNIT, local, exported: true });
  // The branches of an `#if` often declare the same thing, so duplicates are dropped.
  const declarations = statementsOf(root, WRAPPERS).flatMap(declarationsOf);
  collected.declarations = [...new Map(declarations.map((it) => [`${it.name} ${it.signature}`, it])).values()];
  for (const { name: owner } of collected.declarations.filter(isPlainEnum)) {
    collected.imports.push({ module: SAME_FILE, owner, name: ALL, exported: true });
  }
  return collected;
}

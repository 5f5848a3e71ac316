import { dirname, join, sep } from "node:path";
import type { Node } from "web-tree-sitter";
import { filesIn, firstFile, foldersAbove, subfolders } from "./folders.ts";
import { ALL, type Declaration, type Files, type Import, type Modules, type Outline } from "./modules.ts";
import { childrenOf, declare, documented, field, oneLine } from "./nodes.ts";
import {
  braced,
  closeBraces,
  splitLast,
  statementsOf,
  TYPE_FIRST_BINDINGS,
  withoutTypeArguments,
} from "./statements.ts";

const MAX_PACKAGE_FILES = 60;
const MAX_SOURCE_ROOTS = 60;
const ANNOTATION = /@(?!interface\b|Deprecated\b|Nullable\b)[\w.]+(?:\((?:[^()]|\([^()]*\))*\))?\s*/g;

/** Java. An import's `module` is a class, `a.b.C`, or a package, `a.b.*`. */
export const java: Modules = {
  prepare: closeBraces,
  outline,
  resolve,
  implied,
  self: ["this", "super"],
  implicitSelf: true,
  bindings: TYPE_FIRST_BINDINGS,
};

function packageOf(text: string): string {
  return /^package\s+([\w.]+)/m.exec(text)?.[1] ?? "";
}

function outline(root: Node): Outline {
  const statements = statementsOf(root);
  const name = statements.find((it) => it.type === "package_declaration")?.lastNamedChild?.text;
  const imports = statements.filter((it) => it.type === "import_declaration").flatMap(importOf);
  return {
    package: name,
    imports: name ? [{ module: `${name}.*`, name: ALL }, ...imports] : imports,
    declarations: statements.flatMap((it) => (field(it, "body") ? documented(it, declarationsOf(it)) : [])),
  };
}

function importOf(statement: Node): Import[] {
  const path = statement.text.replace(/^import\s+(?:static\s+)?|[\s;]/g, "");
  if (/^java\./.test(path)) return [];
  const [start, name] = splitLast(path, ".");
  const local = name === ALL ? undefined : name;
  const [, owner] = splitLast(start, ".");
  return [/^[A-Z]/.test(owner) ? { module: start, owner, name, local } : { module: path, name, local }];
}

/** The imports to try for a class that no import names: its file in this package, or in one imported with `*`. */
function implied(name: string, { imports, package: own }: Outline): Import[] {
  if (!/^[A-Z]/.test(name)) return [];
  const packages = imports.filter((it) => it.module.endsWith("*")).map((it) => it.module.slice(0, -1));
  return (own ? packages : ["", ...packages]).map((it) => ({ module: it + name, name }));
}

function resolve(module: string, from: string, files: Files): string[] {
  const roots = files.once("source roots", () => sourceRoots(files));
  const parts = module.replace(/((?:^|\.)[A-Z]\w*)\..*/, "$1").split(".");
  const name = parts.pop();
  const folders = files.once(`package ${parts}`, () =>
    roots.map((it) => join(it, ...parts)).filter((it) => files.isFolder(it)),
  );
  // The edited file's folder counts for its own package, even if the folder's path doesn't match the package's name.
  const isOwn = from === files.edited && files.parsed(from, packageOf) === parts.join(".");
  const all = isOwn ? [...new Set([dirname(from), ...folders])] : folders;
  if (name !== ALL)
    return firstFile(
      all.map((it) => join(it, `${name}.java`)),
      files,
    );
  // Only the edited file gets a list of files. Others need just the classes that they name, which `implied` finds.
  return from === files.edited ? all.flatMap((it) => filesIn(it, ".java", files)).slice(0, MAX_PACKAGE_FILES) : [];
}

/**
 * The source roots to search: the edited file's, its module's, then nearby modules'. Test roots count only for a test.
 */
function sourceRoots(files: Files): string[] {
  const { edited } = files;
  const depth = files.parsed(edited, packageOf)?.match(/\w+/g)?.length ?? 0;
  const own = files.above(edited)[depth] ?? dirname(edited);
  const layouts = ["src/main/java", ...(own.includes(`${sep}src${sep}test`) ? ["src/test/java"] : []), "src"];
  const modules = foldersAbove(join(own, "_"), files).flatMap((it) => [it, ...subfolders(it, files)]);
  const others = modules
    .filter((it) => files.isFolder(join(it, "src")))
    .flatMap((module) => layouts.map((it) => join(module, it)));
  return [...new Set([own, ...others])].filter((it) => files.isFolder(it)).slice(0, MAX_SOURCE_ROOTS);
}

function head(node: Node, body?: Node): string {
  const code = node.text.slice(0, body && body.startIndex - node.startIndex).slice(0, 5000);
  return oneLine(code.replace(ANNOTATION, "")).replace(/^public |;$/g, "");
}

function declarationsOf(node: Node): Declaration[] {
  const [name, body, type] = [field(node, "name"), field(node, "body"), field(node, "type")?.text];
  const hidden = childrenOf(node, "modifiers")[0]?.children.some((it) => it.type === "private");
  switch (node.type) {
    case "class_declaration":
    case "interface_declaration":
    case "enum_declaration":
    case "record_declaration":
    case "annotation_type_declaration": {
      const components = childrenOf(field(node, "parameters")).flatMap(declarationsOf);
      const members = statementsOf(body, /^enum_body_declarations$/).flatMap((it) =>
        documented(it, declarationsOf(it)),
      );
      const bases = childrenOf(node, "superclass", "super_interfaces", "extends_interfaces").map((it) => it.text);
      const block = braced(head(node, body), [...components, ...members]);
      return declare(name, { kind: "type", ...block, bases: withoutTypeArguments(bases.join(" ")), hidden });
    }
    case "method_declaration":
    case "annotation_type_element_declaration":
    case "constructor_declaration":
      return declare(name, {
        kind: type ? "function" : "constructor",
        signature: `${head(node, body)};`,
        type,
        hidden,
      });
    case "formal_parameter":
      return declare(name, { kind: "function", signature: `${head(node)}();`, type });
    case "enum_constant":
      return declare(name, { kind: "value", signature: `${name?.text},`, type: "this" });
    case "field_declaration":
    case "constant_declaration": {
      const declarators = childrenOf(node, "variable_declarator");
      return declarators.flatMap((it) => {
        const signature = `${head(node, declarators[0])} ${oneLine(it.text, 60)};`;
        return declare(field(it, "name"), { kind: "value", signature, type, hidden });
      });
    }
    default:
      return [];
  }
}

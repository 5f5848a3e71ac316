import type { Node } from "web-tree-sitter";
import { GLOBAL_USINGS, resolve } from "./csharp/resolve.ts";
import { ALL, type Declaration, type Import, type Modules, type Outline } from "./modules.ts";
import { childrenOf, declare, docOf, field, oneLine } from "./nodes.ts";
import {
  braced,
  closeBraces,
  splitLast,
  statementsOf,
  TYPE_FIRST_BINDINGS,
  withoutTypeArguments,
} from "./statements.ts";

const WRAPPERS = /^(?:preproc_(?:if|el)\w*|namespace_declaration|declaration_list)$/;
const TYPE = /^(?:class|struct|interface|record|enum)_declaration$/;

/** C#. An import's `module` is a namespace, or `A,B/Name` for the type `Name` in any of the namespaces A and B. */
export const csharp: Modules = {
  prepare: closeBraces,
  outline,
  resolve,
  submodule: (module, name) => `${module}.${name}`,
  implied,
  self: ["this", "base"],
  implicitSelf: true,
  bindings: TYPE_FIRST_BINDINGS,
};

function outline(root: Node): Outline {
  const statements = statementsOf(root, WRAPPERS);
  const name = /^[ \t]*namespace\s+([\w.]+)/m.exec(root.text)?.[1];
  const enclosing = name?.split(".").map((_, i, parts) => parts.slice(0, parts.length - i).join(".")) ?? [];
  const usings = statements.filter((it) => it.type === "using_directive").flatMap(importOf);
  return {
    package: name,
    imports: [...enclosing.map((module) => ({ module, name: ALL })), ...usings, ...globalUsingsImport(name, usings)],
    declarations: statements
      .filter((it) => TYPE.test(it.type) || it.type === "delegate_declaration")
      .flatMap(documented),
  };
}

/**
 * The import of the global usings. It is added only for text with a namespace or a `using`, so only once for each file.
 */
function globalUsingsImport(namespace: string | undefined, usings: Import[]): Import[] {
  return namespace || usings.length > 0 ? [{ module: GLOBAL_USINGS, name: ALL }] : [];
}

function importOf(directive: Node): Import[] {
  const path = withoutTypeArguments(directive.lastNamedChild?.text).replace("global::", "");
  if (/^System\b/.test(path)) return [];
  const [module, name] = splitLast(path, ".");
  const local = field(directive, "name")?.text;
  if (directive.children.some((it) => it.type === "static")) return [{ module, owner: name, name: ALL }];
  if (local) return [module ? { module, name, local } : { module: name, local }];
  return [{ module: path, name: ALL }];
}

function implied(name: string, { imports }: Outline): Import[] {
  if (!/^[A-Z]/.test(name)) return [];
  if (imports.some((it) => it.module.split(".")[0] === name)) return [{ module: name, local: name }];
  const namespaces = imports.filter((it) => it.name === ALL && !it.owner).map((it) => it.module);
  return [{ module: `${[...new Set([...namespaces, GLOBAL_USINGS])]}/${name}`, name }];
}

function documented(node: Node): Declaration[] {
  const doc = docOf(node)
    ?.replace(/<\w+ (?:cref|name|langword)="(?:\w:)?([^"]*)" ?\/>/g, "$1")
    .replace(/<(?:param|returns|remarks|typeparam)\b.*|<[^>]*>?/g, "");
  return declarationsOf(node).map((it) => ({ ...it, doc: doc?.trim() || undefined }));
}

/** The text of `node` from after its attributes up to `end`. */
function head(node: Node, end?: Node): string {
  const first = node.children.find((it) => !/^(?:attribute_list|comment|preproc)/.test(it.type)) ?? node;
  const code = node.text.slice(first.startIndex - node.startIndex, end && end.startIndex - node.startIndex);
  return oneLine(code.replace(/^[ \t]*#.*/gm, "")).replace(/ ?[;=]$/, "");
}

function declarationsOf(node: Node): Declaration[] {
  const name = field(node, "name");
  const type = (field(node, "returns") ?? field(node, "type"))?.text;
  if (TYPE.test(node.type)) return typeOf(node);
  switch (node.type) {
    case "method_declaration":
    case "delegate_declaration":
    case "constructor_declaration": {
      const end = childrenOf(node, "constructor_initializer")[0] ?? field(node, "body");
      return declare(name, { kind: type ? "function" : "constructor", signature: `${head(node, end)};`, type });
    }
    case "property_declaration":
    case "event_declaration":
    case "indexer_declaration": {
      const list = field(node, "accessors");
      const accessors = childrenOf(list, "accessor_declaration").map((it) => `${head(it, field(it, "body"))};`);
      const signature = `${head(node, list ?? field(node, "value"))} { ${accessors.join(" ") || "get;"} }`;
      return declare(name ?? node.children.find((it) => it.type === "this"), { kind: "value", signature, type });
    }
    case "field_declaration":
    case "event_field_declaration": {
      const [variables] = childrenOf(node, "variable_declaration");
      const declarators = childrenOf(variables, "variable_declarator");
      return declarators.flatMap((it) => {
        const signature = `${head(node, declarators[0])} ${oneLine(it.text, 60)};`;
        return declare(field(it, "name"), { kind: "value", signature, type: field(variables, "type")?.text });
      });
    }
    case "enum_member_declaration":
      return declare(name, { kind: "value", signature: `${head(node)},`, type: "this" });
    default:
      return [];
  }
}

function typeOf(node: Node): Declaration[] {
  const body = field(node, "body");
  const isOpen = /^(?:interface|enum)/.test(node.type);
  const members = statementsOf(body, WRAPPERS)
    .flatMap(documented)
    .map((it) => ({ ...it, hidden: !isOpen && !/^(?:\w+ )*(?:public|internal|protected) /.test(it.signature) }));
  // A record's parameters are public properties, but a class's are private to it.
  const parameters = childrenOf(childrenOf(node, "parameter_list")[0]).flatMap((it) => {
    const type = field(it, "type")?.text;
    const signature = `public ${type} ${field(it, "name")?.text} { get; init; }`;
    return declare(field(it, "name"), { kind: "value", signature, type, hidden: node.type !== "record_declaration" });
  });
  return declare(field(node, "name"), {
    kind: "type",
    ...braced(head(node, body), [...parameters, ...members]),
    bases: withoutTypeArguments(childrenOf(node, "base_list")[0]?.text).replace(/\(.*\)/s, ""),
    partial: childrenOf(node, "modifier").some((it) => it.text === "partial"),
  });
}

import type { Node } from "web-tree-sitter";
import { ALL, type Declaration, type Import, type Modules, type Outline } from "./modules.ts";
import { childrenOf, declare, documented, field, oneLine } from "./nodes.ts";
import { AUTOLOADED, resolve, SAME_FOLDER } from "./php/resolve.ts";
import { braced, closeBraces, splitLast, statementsOf } from "./statements.ts";

const WRAPPERS = /^(?:namespace_definition|compound_statement|if_statement)$/;

/** PHP. An import's `module` is a class name such as `Shop\Cart`, or a file path that starts with a dot. */
export const php: Modules = {
  prepare: closeBraces,
  outline,
  resolve,
  implied: (name, { package: own }) => (/^[A-Z]/.test(name) ? [{ module: own ? `${own}\\${name}` : name, name }] : []),
  self: ["this", "self", "static", "parent"],
  preamble: "<?php",
  bindings: [
    /(?<![\w$\\|])(?<type>[A-Z\\][\w\\|]{0,120}) (?:&|\.\.\.)?\$(?<names>\w+)/g,
    /\$(?<names>\w+) (?:\?\?)?= (?=(?<value>[^;]{1,200}))/g,
    /foreach ?\((?<value>[^;{]{1,200}?) as (?:\$\w+ => )?&?\$(?<names>\w+)/g,
    /\$(?<names>\w+) instanceof (?<type>[\w\\]+)/g,
  ],
};

function outline(root: Node): Outline {
  const statements = statementsOf(root, WRAPPERS);
  const namespace = field(childrenOf(root, "namespace_definition")[0], "name")?.text;
  const imports = statements.flatMap((it) => (it.type === "namespace_use_declaration" ? usesOf(it) : includeOf(it)));
  const implicit = [SAME_FOLDER, AUTOLOADED].map((module) => ({ module, name: ALL }));
  return {
    package: namespace,
    imports: [...imports, ...implicit, ...fullNamesIn(root)],
    declarations: statements.flatMap((it) => documented(it, declarationsOf(it))),
  };
}

function importOf(path: string, alias?: string): Import {
  const [, name] = splitLast(path, "\\");
  return { module: path.replace(/^\\/, ""), name, local: alias ?? name };
}

function usesOf(statement: Node): Import[] {
  const group = field(statement, "body");
  const prefix = group ? `${childrenOf(statement, "namespace_name")[0]?.text}\\` : "";
  return childrenOf(group ?? statement, "namespace_use_clause").map((it) =>
    importOf(prefix + it.firstNamedChild?.text, field(it, "alias")?.text),
  );
}

/** Imports for the fully qualified class names in the code, such as `\Shop\Cart`, which need no `use`. */
function fullNamesIn(root: Node): Import[] {
  const names = root.descendantsOfType("qualified_name").filter((it) => it.parent?.type !== "namespace_use_clause");
  return [...new Set(names.map((it) => it.text))].filter((it) => /^\\\w+\\/.test(it)).map((it) => importOf(it));
}

function includeOf(statement: Node): Import[] {
  if (!/^(?:require|include)/.test(statement.firstNamedChild?.type ?? "")) return [];
  const [, levels, path] = /(dirname\(__DIR__(?:, *\d)?\))?[ .]*["']([^"'$]+)["'][ );]*$/.exec(statement.text) ?? [];
  const up = "../".repeat(levels ? Number(/\d/.exec(levels)?.[0] ?? 1) : 0);
  return path ? [{ module: `./${up}${path}`, name: ALL, exported: true }] : [];
}

/** The text of `node` from after its attributes up to `end`. */
function head(node: Node, end?: Node): string {
  const from = field(node, "attributes")?.endIndex ?? node.startIndex;
  return oneLine(node.text.slice(from - node.startIndex, end && end.startIndex - node.startIndex)).replace(/;$/, "");
}

/** A declaration's type hint together with its doc block's type, which may name an array's element type. */
function typeOf(node: Node, written: Node | undefined): string | undefined {
  const comment = node.previousNamedSibling?.type === "comment" ? node.previousNamedSibling.text : "";
  const tagged = /@(?:return|var) +((?:<[^\n>]*>|\S)+)/.exec(comment)?.[1];
  const type = [written?.text, tagged].filter(Boolean).join("|");
  return /(?:^|[?|$])(?:self|static|this)\b(?!::)/.test(type) ? "self" : type || undefined;
}

function declarationsOf(node: Node): Declaration[] {
  const [name, body] = [field(node, "name"), field(node, "body")];
  const hidden = childrenOf(node, "visibility_modifier")[0]?.text === "private";
  switch (node.type) {
    case "class_declaration":
    case "interface_declaration":
    case "trait_declaration":
    case "enum_declaration": {
      const members = statementsOf(body).flatMap((it) => documented(it, declarationsOf(it)));
      const bases = [
        ...childrenOf(body, "use_declaration"),
        ...childrenOf(node, "base_clause", "class_interface_clause"),
      ];
      return declare(name, {
        kind: "type",
        ...braced(head(node, body), members),
        bases: bases.map((it) => it.text).join(" "),
      });
    }
    case "function_definition":
    case "method_declaration": {
      const kind = name?.text === "__construct" ? "constructor" : "function";
      const type = typeOf(node, field(node, "return_type"));
      const promoted = childrenOf(field(node, "parameters"), "property_promotion_parameter").flatMap(declarationsOf);
      return [...declare(name, { kind, signature: `${head(node, body)};`, type, hidden }), ...promoted];
    }
    case "property_promotion_parameter":
      return declare(name?.lastNamedChild ?? undefined, {
        kind: "value",
        signature: `${head(node)};`,
        type: field(node, "type")?.text,
        hidden,
      });
    case "enum_case":
      return declare(name, { kind: "value", signature: `${head(node)};`, type: "self" });
    case "property_declaration":
    case "const_declaration": {
      const elements = childrenOf(node, "property_element", "const_element");
      return elements.flatMap((it) => {
        const signature = `${head(node, elements[0])} ${oneLine(it.text, 70)};`;
        return declare(it.descendantsOfType("name")[0], {
          kind: "value",
          signature,
          type: typeOf(node, field(node, "type")),
          hidden,
        });
      });
    }
    default:
      return [];
  }
}

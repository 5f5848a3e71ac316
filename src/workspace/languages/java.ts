import type { Node } from "web-tree-sitter";
import { implied, importOf, resolve } from "./jvm/resolve.ts";
import { ALL, type Declaration, type Import, type Modules, type Outline } from "./modules.ts";
import { childrenOf, declare, documented, field, oneLine } from "./nodes.ts";
import { braced, closeBraces, statementsOf, TYPE_FIRST_BINDINGS, withoutTypeArguments } from "./statements.ts";

const ANNOTATION = /@(?!interface\b|Deprecated\b|Nullable\b)[\w.]+(?:\((?:[^()]|\([^()]*\))*\))?\s*/g;

export const java: Modules = {
  prepare: closeBraces,
  outline,
  resolve,
  implied,
  self: ["this", "super"],
  implicitSelf: true,
  bindings: TYPE_FIRST_BINDINGS,
};

function outline(root: Node): Outline {
  const statements = statementsOf(root);
  const name = statements.find((it) => it.type === "package_declaration")?.lastNamedChild?.text;
  const imports = statements.filter((it) => it.type === "import_declaration").map(importIn);
  return {
    package: name,
    imports: name ? [{ module: `${name}.*`, name: ALL }, ...imports] : imports,
    declarations: statements.flatMap((it) => (field(it, "body") ? documented(it, declarationsOf(it)) : [])),
  };
}

function importIn(statement: Node): Import {
  return importOf(statement.text.replace(/^import\s+(?:static\s+)?|[\s;]/g, ""));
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

import { basename, dirname } from "node:path";
import type { Node } from "web-tree-sitter";
import { packageIn, resolve } from "./go/resolve.ts";
import { ALL, type Declaration, type Import, type Modules, type Outline } from "./modules.ts";
import { childrenOf, declare, docOf, documented, field, headOf, headWithValue, oneLine, unquote } from "./nodes.ts";

export const go: Modules = {
  outline,
  resolve,
  siblings: (from, files) => packageIn(dirname(from), files, from),
  bindings: [
    /(?:[(,]\s*|\bvar )(?<names>\w+(?:, \w+){0,4}) (?=(?<type>[\w*[.][^,=)\n]*))/g,
    /(?<![\w.])(?<names>\w+(?:, \w+){0,4}) :?= (?:[\w.()]+\.\((?=(?<type>[^)]+))|(?=(?<value>[^;]{1,200})))/g,
    /switch (?<names>\w+) := [^\n]*\.\(type\)(?=[\s\S]{0,3000}\bcase (?<type>[^:\n]+):)/g,
  ],
};

function outline(root: Node): Outline {
  const statements = childrenOf(root).flatMap((it) => (it.type === "ERROR" ? childrenOf(it) : [it]));
  return {
    package: childrenOf(root, "package_clause")[0]?.firstNamedChild?.text,
    imports: childrenOf(root, "import_declaration").flatMap((it) =>
      it.descendantsOfType("import_spec").flatMap(importOf),
    ),
    declarations: statements.flatMap((it) => documented(it, declarationsOf(it))).map(withVisibility),
  };
}

function withVisibility(declaration: Declaration): Declaration {
  return { ...declaration, hidden: !/^\p{Lu}/u.test(declaration.name) };
}

function importOf(spec: Node): Import[] {
  const [module, alias] = [unquote(field(spec, "path")), field(spec, "name")?.text];
  if (alias === "_") return [];
  if (alias === ".") return [{ module, name: ALL }];
  // By convention a package has its folder's name, without a version suffix or a "go" prefix or suffix.
  const local = basename(module.replace(/[/.]v\d+$/, "")).replace(/^go-|[-.]go$|\W/g, "");
  return [{ module, local: alias ?? local }];
}

function declarationsOf(node: Node): Declaration[] {
  switch (node.type) {
    case "function_declaration":
    case "method_declaration": {
      const owner = field(node, "receiver")?.descendantsOfType("type_identifier")[0]?.text;
      const signature = headOf(node, field(node, "body"));
      return declare(field(node, "name"), { kind: "function", signature, owner, type: field(node, "result")?.text });
    }
    case "type_declaration":
      return childrenOf(node, "type_spec", "type_alias").flatMap((it) => documented(it, typeOf(it)));
    case "const_declaration":
    case "var_declaration":
      return valuesOf(node);
    default:
      return [];
  }
}

function typeOf(spec: Node): Declaration[] {
  const [name, type] = [field(spec, "name"), field(spec, "type")];
  if (!type || (type.type !== "struct_type" && type.type !== "interface_type")) {
    const bases = type?.type === "function_type" ? field(type, "result") : type;
    return declare(name, { kind: "type", signature: `type ${headOf(spec)}`, bases: bases?.text });
  }
  const entries = childrenOf(childrenOf(type, "field_declaration_list")[0] ?? type).filter(
    (it) => it.type !== "comment",
  );
  const embedded = entries.filter((it) => !field(it, "name"));
  return declare(name, {
    kind: "type",
    signature: `type ${headOf(spec, type)} ${type.firstChild?.text} {`,
    close: "}",
    members: entries.flatMap(membersOf).map(withVisibility),
    bases: embedded.map((it) => (field(it, "type") ?? it).text).join(", "),
  });
}

/** The names that a struct field, `var` or `const` declares. An embedded field takes its type's name. */
function namesOf(node: Node): Node[] {
  const names = node.childrenForFieldName("name").filter((it) => it.isNamed);
  return names.length > 0 ? names : node.descendantsOfType("type_identifier").slice(0, 1);
}

function membersOf(entry: Node): Declaration[] {
  const kind = entry.type === "method_elem" ? "function" : "value";
  const type = field(entry, "type") ?? field(entry, "result");
  const names = namesOf(entry);
  return names.flatMap((name) => {
    const signature = names.length > 1 ? oneLine(`${name.text} ${type?.text}`) : headOf(entry, field(entry, "tag"));
    return declare(name, { kind, signature, type: type?.text, doc: docOf(entry) });
  });
}

function valuesOf(declaration: Node): Declaration[] {
  const specs = childrenOf(childrenOf(declaration, "var_spec_list")[0] ?? declaration, "const_spec", "var_spec");
  let type: string | undefined;
  return specs.flatMap((spec) => {
    const value = field(spec, "value");
    // In a `const` block, a constant with no value takes the type and value of the one above it.
    const repeats = !value && !field(spec, "type");
    if (!repeats) type = field(spec, "type")?.text;
    const signature = `${declaration.firstChild?.text} ${headWithValue(spec, value)}${repeats && type ? ` ${type}` : ""}`;
    const shape = { kind: "value", signature, type, value: value && oneLine(value.text), doc: docOf(spec) } as const;
    return namesOf(spec).flatMap((name) => declare(name, shape));
  });
}

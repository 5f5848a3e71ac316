import { dirname } from "node:path";
import type { Node } from "web-tree-sitter";
import { filesIn, filesNamed, withinLimit } from "./folders.ts";
import { ALL, type Declaration, type Files, type Modules, type Outline } from "./modules.ts";
import { childrenOf, declare, documented, field, oneLine } from "./nodes.ts";
import { braced, closeBraces, RECEIVER, statementsOf, withoutTypeArguments } from "./statements.ts";

/** A special module name for the files in the edited file's folder. */
const SAME_FOLDER = "*";
/** Each file that extends a type is parsed, and a project may extend `View` in hundreds. */
const MAX_TYPE_FILES = 12;
/** The grammar takes these for errors. Without them, every branch of an `#if` counts. */
const DIRECTIVE = /^[ \t]*#(?:if|else|elseif|endif)\b.*|#(?=[A-Za-z])/gm;

/** Swift. A module's files see each other with no import, so an import's `module` is the name of a type. */
export const swift: Modules = {
  prepare: (text) => closeBraces(text.replace(DIRECTIVE, "")),
  outline,
  resolve,
  implied: (name) => (/^[A-Z]/.test(name) ? [{ module: name, name }] : []),
  self: ["self", "super", "Self"],
  implicitSelf: true,
  bindings: [
    /(?<![\w.])(?<names>\w+): (?:inout |some |any )?(?=(?<type>[A-Z[](?:<[^<>\n]*>|[^,;=(){\n])+))/g,
    /\b(?:let|var|for) (?<names>\w+) (?:=|in)\s(?=(?<value>[^;]{1,200}))/g,
    new RegExp(String.raw`${RECEIVER}\.\w+ ?\(?\{ \(?(?<names>\w+)\)? in\b`, "g"),
    new RegExp(String.raw`${RECEIVER}\.\w+ ?\(?\{(?=[^{}]{0,300}?(?<names>\$0))`, "g"),
    /\bForEach\((?<value>[^{\n]{1,200})\{ (?<names>\w+) in\b/g,
  ],
};

function resolve(module: string, from: string, files: Files): string[] {
  // Only the edited file gets a list of files. Others need just the types that they name, which `implied` finds.
  if (module === SAME_FOLDER)
    return from === files.edited ? withinLimit(filesIn(dirname(from), ".swift", files), "this folder", files) : [];
  const paths = new Set([...filesNamed(`${module}.swift`, files), ...files.declaring(module)]);
  return withinLimit([...paths], `the type ${module}`, files, MAX_TYPE_FILES);
}

function outline(root: Node): Outline {
  return { imports: [{ module: SAME_FOLDER, name: ALL }], declarations: declarationsIn(root) };
}

function declarationsIn(block: Node | undefined): Declaration[] {
  return statementsOf(block).flatMap((it) => documented(it, declarationsOf(it)));
}

function head(node: Node, end?: Node): string {
  const code = node.text.slice(0, end && end.startIndex - node.startIndex);
  return oneLine(code.replace(/^(?:@(?:available\(.*\)|objc\b|discardableResult|inlinable)\s*|public |final )+/, ""));
}

function declarationsOf(node: Node): Declaration[] {
  const [name, body] = [field(node, "name"), field(node, "body")];
  const modifiers = childrenOf(childrenOf(node, "modifiers")[0], "visibility_modifier");
  const hidden = modifiers.some((it) => /^(?:file)?private$/.test(it.text));
  const token = (type: string) => node.children.find((it) => it.type === type);
  switch (node.type) {
    // The grammar calls a struct, an enum, an actor and an extension a class too.
    case "class_declaration":
    case "protocol_declaration": {
      const bases = childrenOf(node, "inheritance_specifier").map((it) => withoutTypeArguments(it.text));
      const block = braced(head(node, body), declarationsIn(body));
      const typeName = childrenOf(name, "type_identifier").at(-1) ?? name;
      return declare(typeName, { kind: "type", ...block, bases: bases.join(", "), hidden, partial: true });
    }
    case "typealias_declaration":
      return declare(name, { kind: "type", signature: head(node), bases: node.lastChild?.text, hidden });
    case "function_declaration":
    case "protocol_function_declaration": {
      const type = token("->")?.nextNamedSibling?.text;
      return declare(name, { kind: "function", signature: head(node, body), type, hidden });
    }
    case "init_declaration":
      return declare(token("init"), { kind: "constructor", signature: head(node, body), hidden });
    case "property_declaration":
    case "protocol_property_declaration": {
      const type = childrenOf(node, "type_annotation")[0]?.text.slice(1);
      const value = field(node, "value") && oneLine(field(node, "value")?.text ?? "");
      const start = head(node, token("=") ?? token("computed_property") ?? token("willset_didset_block"));
      const signature = type || !value ? start : `${start} = ${oneLine(value, 60)}`;
      return declare(field(name, "bound_identifier"), { kind: "value", signature, type, value, hidden });
    }
    case "enum_entry":
      return childrenOf(node, "simple_identifier").flatMap((it) => {
        const payload = it.nextSibling?.type === "enum_type_parameters" ? it.nextSibling.text : "";
        return declare(it, { kind: "value", signature: oneLine(`case ${it.text}${payload}`), type: "Self" });
      });
    default:
      return [];
  }
}

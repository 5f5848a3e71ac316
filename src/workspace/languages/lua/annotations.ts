/** Reads LuaCATS comments. Only the last part of a class name is kept: `shop.Cart` becomes `Cart`. */
import type { Node } from "web-tree-sitter";
import type { Declaration } from "../modules.ts";
import { docOf, oneLine } from "../nodes.ts";

/** A type ends at the first space that is outside its brackets and follows no `|`, `,` or `:`. */
const TYPE = String.raw`(?:\([^()\n]*\)|<[^<>\n]*>|\{[^{}\n]*\}|[|,:] | \||\S){1,100}`;
const TAG = new RegExp(String.raw`^--- ?@(?:param (\S+)|(return|type|class)) +(${TYPE})`);
const FIELD = new RegExp(String.raw`^--- ?@field +(?:(private|package|protected|public) +)?(\w+)\?? +(${TYPE})`);

function unqualified(type: string): string {
  return type.replace(/\b\w+\./g, "");
}

/** The doc and types in the comments above a statement. `summary` lists the types as a trailing comment. */
export function annotationsOf(statement: Node): { doc?: string; type?: string; summary: string } {
  const parameters: string[] = [];
  const results: string[] = [];
  let row = statement.startPosition.row;
  for (let it = statement.previousNamedSibling; it?.type === "comment"; it = it.previousNamedSibling) {
    if (it.endPosition.row !== --row) break;
    const [, parameter, tag, type = ""] = TAG.exec(it.text) ?? [];
    if (parameter) parameters.unshift(`${parameter}: ${type}`);
    else if (tag) results.unshift(tag === "class" ? type.replace(/:.*/, "") : type);
  }
  const arrow = results.length > 0 && /^[^\n{]*\bfunction\b/.test(statement.text) ? "-> " : "";
  const types = oneLine(`${parameters.join(", ")} ${arrow}${results.join(", ")}`, 160);
  return { doc: docOf(statement), type: results[0] && unqualified(results[0]), summary: types && ` -- ${types}` };
}

/** The classes and aliases that a file's comments declare. */
export function classesIn(root: Node): Declaration[] {
  const declarations: Declaration[] = [];
  let open: Declaration | undefined;
  for (const node of root.namedChildren) {
    const line = node.startPosition.row;
    if (node.type !== "comment") {
      // The table declared on the line below `@class` holds that class's methods.
      const table =
        open && node.previousNamedSibling?.endPosition.row === line - 1 && /^(?:local )?(\w+) =/.exec(node.text);
      if (open && table) open.bases += ` ${table[1]}`;
      open = undefined;
      continue;
    }
    const signature = node.text.trim().slice(0, 160);
    const [, tag, name, bases = ""] = /^--- ?@(class|alias) +(?:\(\w+\) +)?([\w.]+)(.*)/.exec(signature) ?? [];
    const [, access = "", member, type = ""] = FIELD.exec(signature) ?? [];
    if (name) {
      const members = tag === "class" ? [] : undefined;
      open = {
        name: unqualified(name),
        kind: "type",
        line,
        signature,
        members,
        bases: unqualified(bases),
        doc: docOf(node),
      };
      declarations.push(open);
    } else if (member) {
      const hidden = access === "private" || access === "package";
      open?.members?.push({ name: member, kind: "value", line, signature, type: unqualified(type), hidden });
    }
  }
  return declarations;
}

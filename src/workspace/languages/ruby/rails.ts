/** What Rails defines by convention: a model's columns and the classes of its associations. */
import type { Node } from "web-tree-sitter";
import type { Declaration, Import } from "../modules.ts";
import { childrenOf, field, headOf, unquote } from "../nodes.ts";

/** A special module name for the application's db/schema.rb. */
export const SCHEMA = "*schema";

function camelCase(words: string): string {
  return words.replace(/(?:^|_)(\w)/g, (_, letter: string) => letter.toUpperCase());
}

/** Covers regular English plurals only. */
function singular(plural: string): string {
  return plural.replace(/ies$/, "y").replace(/(?<=ss|us|x|ch|sh)es$|(?<!s)s$/, "");
}

/** The name under which a model's table is declared. No Ruby constant starts with `_`. */
function tableOf(model: string): string {
  return `_${model}Table`;
}

/** The class of an association: `belongs_to :user` is a `User`, unless its `class_name` says otherwise. */
export function associatedClass(call: Node, verb: string, name: string): string | undefined {
  if (!/^(?:has_|belongs_)/.test(verb)) return undefined;
  const stated = /\bclass_name(?::| =>) *["':]([\w:]+)/.exec(call.text)?.[1];
  return stated ?? camelCase(verb.endsWith("many") ? singular(name) : name);
}

/** The import of a model's table, which is then one of its bases. Undefined for a class that is no model. */
export function tableImport(name: string, superclass = ""): Import | undefined {
  if (!/\b(?:ApplicationRecord|ActiveRecord::Base)$/.test(superclass)) return undefined;
  return { module: SCHEMA, name: tableOf(name), local: tableOf(name) };
}

/** The tables that an `ActiveRecord::Schema.define` call creates, each with its columns as members. */
export function tablesIn(call: Node): Declaration[] {
  if (!field(call, "receiver")?.text.startsWith("ActiveRecord::Schema")) return [];
  const callsIn = (node: Node) => childrenOf(field(field(node, "block"), "body"), "call");
  const nameIn = (node: Node) => unquote(childrenOf(field(node, "arguments"), "string")[0]);
  const tables = callsIn(call).filter((it) => field(it, "method")?.text === "create_table");
  return tables.map((table) => ({
    name: tableOf(camelCase(singular(nameIn(table)))),
    kind: "type",
    line: table.startPosition.row,
    signature: `create_table "${nameIn(table)}" do |t|`,
    close: "end",
    members: callsIn(table)
      .filter((it) => nameIn(it) && !/^(?:index|check_constraint)$/.test(field(it, "method")?.text ?? ""))
      .map((it) => ({
        name: nameIn(it),
        kind: "value",
        line: it.startPosition.row,
        signature: headOf(it).replace(/,.*/, ""),
      })),
  }));
}

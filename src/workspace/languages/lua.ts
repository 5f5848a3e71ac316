import { join } from "node:path";
import type { Node } from "web-tree-sitter";
import { firstFile, foldersAbove } from "./folders.ts";
import { annotationsOf, classesIn } from "./lua/annotations.ts";
import {
  ALL,
  type Declaration,
  type Files,
  type Import,
  type Modules,
  type Outline,
  type OutlineWithAliases,
  WHOLE,
} from "./modules.ts";
import { childrenOf, field, headOf, oneLine } from "./nodes.ts";
import { splitLast, statementsOf } from "./statements.ts";

const REQUIRE = /^(?:require[ (]*|pcall\(require, *)["']([\w./-]+)["'] *\)?(?:\.(\w+))?$/;
const SOURCE_FOLDERS = ["lua", "", "src", "lib"];

export const lua: Modules = {
  outline,
  resolve,
  // A class declared in a LuaCATS comment is global, so it may come from any required file.
  implied: (name, { imports }) => (/^[A-Z]/.test(name) ? imports.map(({ module }) => ({ module, name })) : []),
  inlineImport: /\brequire ?\(?["']([\w./-]+)["']\)?/g,
  self: ["self"],
  bindings: [/(?<![\w.])(?<names>\w+(?:, \w+){0,4}) (?:=|in) (?=(?<value>[^;]{1,200}))/g],
};

function resolve(module: string, from: string, files: Files): string[] {
  const path = module.replaceAll(".", "/");
  const stems = foldersAbove(from, files).flatMap((folder) => SOURCE_FOLDERS.map((it) => join(folder, it, path)));
  // A file never requires itself: `require("json")` in json.lua means another file.
  const paths = stems.flatMap((it) => [`${it}.lua`, join(it, "init.lua")]).filter((it) => it !== from);
  return firstFile(paths, files);
}

function outline(root: Node): Outline {
  const collected: OutlineWithAliases = { imports: [], declarations: classesIn(root), aliases: new Map() };
  collected.imports = root.descendantsOfType("function_call").flatMap(importOf);
  for (const statement of statementsOf(root, /^(?:do_statement|(?:if|else|elseif)_statement|block)$/)) {
    if (statement.type === "return_statement") addResult(statement.firstNamedChild?.firstNamedChild, collected);
    else if (statement.type === "function_declaration") add(statement, field(statement, "name"), statement, collected);
    else for (const [target, value] of assignmentsOf(statement)) add(statement, target, value, collected);
  }
  const exported = new Set(collected.aliases.values());
  const declaredFirst = childrenOf(root, "variable_declaration").flatMap((it) => childrenOf(it, "variable_list"));
  const locals = new Set(declaredFirst.flatMap((it) => childrenOf(it)).map((it) => it.text));
  for (const it of collected.declarations)
    if (!it.owner) it.hidden = (it.hidden || locals.has(it.name)) && !exported.has(it.name);
  for (const it of collected.imports) it.exported ||= exported.has(it.local ?? "");
  collected.declarations.sort((a, b) => a.line - b.line);
  return collected;
}

function assignmentsOf(statement: Node): [target: Node, value: Node | undefined][] {
  const [assignment = statement] = childrenOf(statement, "assignment_statement");
  if (assignment.type !== "assignment_statement") return [];
  const values = childrenOf(childrenOf(assignment, "expression_list")[0]);
  const targets = childrenOf(assignment, "variable_list")[0]?.childrenForFieldName("name") ?? [];
  return targets.map((target, i) => [target, values[i]]);
}

/** The import that a `require` call makes. If its result is not stored, it imports the module's globals. */
function importOf(call: Node): Import[] {
  if (!/^(?:require|pcall)$/.test(call.firstChild?.text ?? "")) return [];
  const value = call.parent?.type === "dot_index_expression" ? call.parent : call;
  const [, module, name] = REQUIRE.exec(value.text) ?? [];
  const list = value.parent;
  if (!module || !list) return [];
  if (list.type === "chunk" || list.parent?.type === "return_statement") return [{ module, name: ALL, exported: true }];
  const assignments = list.parent ? assignmentsOf(list.parent) : [];
  const at = assignments.findIndex(([, it]) => it?.id === value.id);
  const target = at < 0 ? undefined : assignments[at + Number(call.text.startsWith("pcall"))]?.[0];
  const local = target && splitLast(target.text, ".")[1];
  return local ? [{ module, local, ...(name && { name, owner: WHOLE }) }] : [];
}

function add(statement: Node, target: Node | undefined, value: Node | undefined, collected: OutlineWithAliases): void {
  const path = target?.text.split(/[.:]/) ?? [];
  if (!target || !path.every((it) => /^\w+$/.test(it)) || path.at(-1)?.startsWith("__")) return;
  const owner = path.at(-2);
  const isRequired = REQUIRE.test(value?.text ?? "");
  if (isRequired && !owner) return;
  const hidden = /^local\b/.test(statement.firstChild?.text ?? "");
  const declaration = declarationOf(statement, target, value, hidden ? "local " : "");
  collected.declarations.push({ ...declaration, owner, hidden, ...(isRequired && { value: declaration.name }) });
  if (owner && declaration.kind === "function") addFields(value, owner, collected);
}

/** The declaration made by `statement`, which assigns `value` to `target`. */
function declarationOf(statement: Node, target: Node, value: Node | undefined, keyword = ""): Declaration {
  const { doc, type, summary } = annotationsOf(statement);
  const shared = { name: target.text.replace(/.*[.:]/, ""), line: target.startPosition.row, doc, type };
  const parameters = field(value, "parameters");
  if (parameters) {
    const head = value === statement ? `function ${target.text}` : `${target.text} = function`;
    const result = /\breturn ([\w.:]+).*\s+end$/.exec(value?.text.slice(-200) ?? "")?.[1];
    const makesInstance = /\bsetmetatable\(/.test(value?.text ?? "");
    const signature = keyword + head + headOf(parameters) + summary;
    return { ...shared, kind: "function", signature, value: makesInstance ? "self" : result };
  }
  const head = `${keyword}${target.text} =`;
  const members =
    statement.type === "field" ? [] : entriesOf(value).map((it) => declarationOf(it.entry, it.key, it.value));
  if (members.length > 0) return { ...shared, kind: "value", signature: `${head} {`, members, close: "}" };
  const code = oneLine(value?.text ?? "nil", 50);
  const bases = /^setmetatable\(.*?(\w+)\W*$|^(\w+):(?:extend|new|subclass)\b/.exec(code)?.slice(1).join("");
  return { ...shared, kind: "value", signature: `${head} ${code}${summary}`, value: code, bases };
}

function entriesOf(table: Node | undefined): { entry: Node; key: Node; value?: Node }[] {
  return childrenOf(table?.type === "table_constructor" ? table : undefined, "field").flatMap((entry) => {
    const key = field(entry, "name");
    return key?.type === "identifier" ? [{ entry, key, value: field(entry, "value") }] : [];
  });
}

/** Declares the fields that a method assigns to `self` as members of `owner`. */
function addFields(method: Node | undefined, owner: string, collected: OutlineWithAliases): void {
  for (const statement of childrenOf(field(method, "body"), "assignment_statement")) {
    for (const [target, value] of assignmentsOf(statement)) {
      const name = /^self\.(\w+)$/.exec(target.text)?.[1];
      if (!name || collected.declarations.some((it) => it.name === name && it.owner === owner)) continue;
      collected.declarations.push({ ...declarationOf(statement, target, value), owner });
    }
  }
}

function addResult(result: Node | null | undefined, collected: OutlineWithAliases): void {
  if (!result) return;
  const isWrapped = field(result, "name")?.text === "setmetatable";
  const value = (isWrapped && field(result, "arguments")?.firstNamedChild) || result;
  if (value.type === "identifier") collected.aliases.set(WHOLE, value.text);
  const [line, parameters] = [value.startPosition.row, field(value, "parameters")];
  if (parameters) {
    collected.declarations.push({
      name: WHOLE,
      line,
      kind: "function",
      signature: `return function${headOf(parameters)}`,
    });
  }
  const members = entriesOf(value).map(({ entry, key, value }) => {
    const member = declarationOf(entry, key, value);
    const local = collected.declarations.findLast((it) => it.name === value?.text && !it.owner);
    if (local?.kind !== "function") return member;
    const signature = local.signature.replace(/^[^(]*/, `${member.name} = function`);
    return { ...local, name: member.name, line: member.line, signature, hidden: false };
  });
  if (members.length > 0) {
    collected.declarations.push({ name: WHOLE, line, kind: "namespace", signature: "return {", members, close: "}" });
  }
}

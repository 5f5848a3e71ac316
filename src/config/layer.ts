import { type ParseError, printParseErrorCode, visit } from "jsonc-parser";
import type * as z from "zod";
import { isTextTooDeep, isValueTooDeep, MAX_DEPTH, parseJsonc } from "../util/jsonc.ts";
import { deleteAt, isTable, leaves, type Table, valueAt } from "../util/table.ts";
import { EDITOR_OPTIONS, invalidValue, isHarmless, type Problem, unknownKey } from "./mistakes.ts";
import { settingsSchema } from "./schema.ts";

export type { Problem };

/** One source of settings, with whatever was wrong in it taken out and reported. */
export interface Layer {
  source: string;
  values: Table;
  problems: Problem[];
}

/** Settings for which an empty list is a value: it replaces a weaker source's list. */
const LISTS = ["ignore", "fallback", "trial"];
const TOO_DEEP = `is nested more than ${MAX_DEPTH} levels deep, which is the limit. No setting needs more than 6.`;

/** A source that gives no settings, and stops all sending because it might have restricted it. */
export function unusableLayer(source: string, message: string): Layer {
  return { source, values: {}, problems: [{ message, blocks: true }] };
}

export function layerFromText(source: string, text: string): Layer {
  if (isTextTooDeep(text)) return unusableLayer(source, `${source}: ${TOO_DEEP}`);
  const errors: ParseError[] = [];
  const raw = parseJsonc(text, errors);
  const layer = layerFrom(source, raw);
  const [error] = errors;
  if (!error) {
    layer.problems.push(...repeatedKeys(source, text), ...editorOnlyExclusions(source, raw));
    return layer;
  }
  // What the parser made of the rest is a guess, so only this error is reported.
  const line = text.slice(0, error.offset).split("\n").length;
  const fault = printParseErrorCode(error.error).replace(/\B[A-Z]/g, " $&");
  const message = `${source}:${line}: not valid JSON (${fault.toLowerCase()}). Fix that line.`;
  return { ...layer, problems: [{ message, blocks: true }] };
}

export function layerFrom(source: string, raw: unknown): Layer {
  if (isValueTooDeep(raw)) return unusableLayer(source, `${source}: ${TOO_DEEP}`);
  const values = withoutEmpties(raw) ?? {};
  if (!isTable(values)) return unusableLayer(source, `${source}: must be a table of settings.`);
  for (const key of ["$schema", ...EDITOR_OPTIONS]) deleteAt(values, key.split("."));
  const given = structuredClone(values);
  const issues = settingsSchema.safeParse(values).error?.issues ?? [];
  const problems = issues.flatMap((issue) => removeMistake(values, given, issue));
  return { source, values, problems: problems.map((it) => ({ ...it, message: `${source}: ${it.message}` })) };
}

function removeMistake(values: Table, given: Table, issue: z.core.$ZodIssue): Problem[] {
  // One wrong item makes its whole list invalid.
  const listIndex = issue.path.findIndex((key) => typeof key !== "string");
  if (issue.code === "unrecognized_keys" && listIndex < 0) {
    for (const key of issue.keys) deleteAt(values, [...issue.path, key]);
    return issue.keys.map((key) => unknownKey(given, issue.path, key));
  }
  const path = issue.path.slice(0, listIndex < 0 ? undefined : listIndex);
  // A price with a missing number can't be used, so the model's whole price is removed.
  deleteAt(values, path[2] === "prices" ? path.slice(0, 4) : path);
  return [invalidValue(given, path, issue.message)];
}

/**
 * A copy without nulls, and with each empty table turned into a list or an object as its key needs. Lua sends both
 * alike.
 */
function withoutEmpties(value: unknown, key = ""): unknown {
  if (value === null) return undefined;
  const isEmpty = typeof value === "object" && Object.keys(value).length === 0;
  if (isEmpty && LISTS.includes(key)) return [];
  if (!isTable(value)) return isEmpty ? undefined : value;
  const entries = Object.entries(value).map(([name, inner]) => [name, withoutEmpties(inner, name)] as const);
  return Object.fromEntries(entries.filter(([name, inner]) => inner !== undefined && name !== "__proto__"));
}

/** JSON keeps only the last of two equal keys, which would silently drop the first one's rules. */
function repeatedKeys(source: string, text: string): Problem[] {
  const problems: Problem[] = [];
  const seen = new Set<string>();
  visit(text, {
    onObjectProperty(key, _offset, _length, line, _column, parent) {
      const path = [...parent(), key];
      const message = `${source}:${line + 1}: "${path.join(".")}" is set twice. Join the two into one.`;
      const isRepeat = seen.has(JSON.stringify(path));
      // The keys inside a repeated table need no message of their own.
      const isInRepeat = problems.some((it) => it.message.includes(`"${String(path[0])}" is set twice`));
      if (isRepeat && !isInRepeat) problems.push({ message, blocks: !isHarmless(path) });
      seen.add(JSON.stringify(path));
    },
  });
  return problems;
}

/** `enabled` and `filetypes` turn bonk off only in Neovim's `setup{}`. In a file they would exclude nothing. */
function editorOnlyExclusions(source: string, raw: unknown): Problem[] {
  const options = { enabled: valueAt(raw, ["enabled"]), filetypes: valueAt(raw, ["filetypes"]) };
  const off = leaves(options).find((path) => valueAt(options, path) === false);
  const fix = "Move it to Neovim's setup{}, or name the files in privacy.ignore.";
  return off ? [{ message: `${source}: "${off[0]}" has no effect in a settings file. ${fix}`, blocks: true }] : [];
}

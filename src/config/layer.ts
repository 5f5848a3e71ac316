import { closest, distance } from "fastest-levenshtein";
import { type ParseError, parse, printParseErrorCode } from "jsonc-parser";
import * as z from "zod";
import { deleteAt, isTable, type KeyPath, type Table, valueAt } from "../util/table.ts";
import { settingsSchema } from "./schema.ts";

export interface Problem {
  message: string;
  /** Carrying on might send what the user meant to keep back, so no model is called until it is fixed. */
  blocks: boolean;
  /** Nothing is wrong with the setting, but the project is not trusted to make it. */
  needsTrust?: boolean;
}

/** One source of settings, with whatever was wrong in it taken out and reported. */
export interface Layer {
  source: string;
  values: Table;
  problems: Problem[];
}

/** Read by editors and schema tools; they ride along in the same table. */
const NOT_OURS = [
  "$schema",
  "server",
  "keymaps",
  "highlights",
  "filetypes",
  "enabled",
  "completion.auto_dismiss_on",
  "chat.position",
  "chat.size",
];
const GUARDS = /privacy|local_only|"provider"|"filetypes"|"budget"/;
/** Left out, one of these would send text where the user didn't mean it to go, or spend without a limit. */
const STEERS =
  /^(?:privacy|budget\.usd|(?:completion|chat)\.provider$|completion\.filetypes|providers\..*\.(?:url|proxy)$)/;

export function layerFromText(source: string, text: string): Layer {
  const errors: ParseError[] = [];
  const layer = layerFrom(source, parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true }));
  const [error] = errors;
  if (error) {
    const line = text.slice(0, error.offset).split("\n").length;
    const fault = printParseErrorCode(error.error).replace(/\B[A-Z]/g, " $&");
    const message = `${source}:${line}: not valid JSON (${fault.toLowerCase()}). Fix that line.`;
    layer.problems.unshift({ message, blocks: GUARDS.test(text) });
  }
  return layer;
}

export function layerFrom(source: string, raw: unknown): Layer {
  const values = tidy(raw) ?? {};
  if (!isTable(values)) {
    return { source, values: {}, problems: [{ message: `${source}: must be a table of settings.`, blocks: false }] };
  }
  for (const key of NOT_OURS) deleteAt(values, key.split("."));
  const problems = (settingsSchema.safeParse(values).error?.issues ?? []).flatMap((issue) => {
    if (issue.code === "unrecognized_keys" && issue.path.every((key) => typeof key === "string"))
      return issue.keys.map((key) => dropUnknown(values, issue.path, key));
    return [dropInvalid(values, issue)];
  });
  return { source, values, problems: problems.map((it) => ({ ...it, message: `${source}: ${it.message}` })) };
}

/** A copy without nulls or empty lists: Lua writes an empty table as either kind. */
function tidy(value: unknown): unknown {
  if (value === null || (Array.isArray(value) && value.length === 0)) return undefined;
  if (!isTable(value)) return value;
  const entries = Object.entries(value).map(([key, inner]) => [key, tidy(inner)] as const);
  return Object.fromEntries(
    entries.filter(([key, inner]) => inner !== undefined && key !== "__proto__" && !isEmptyList(key, inner)),
  );
}

function isEmptyList(key: string, value: unknown): boolean {
  return ["ignore", "fallback", "trial"].includes(key) && isTable(value) && Object.keys(value).length === 0;
}

function dropInvalid(values: Table, issue: z.core.$ZodIssue): Problem {
  // One wrong item spoils its list.
  const end = issue.path.findIndex((key) => typeof key !== "string");
  const path = issue.path.slice(0, end < 0 ? undefined : end);
  const key = path.join(".");
  // A provider's entry can hold a key, in the right field or the wrong one.
  const given = path[0] === "providers" ? undefined : JSON.stringify(valueAt(values, path));
  // Half a price is none.
  deleteAt(values, path[2] === "prices" ? path.slice(0, 4) : path);
  return {
    message: `${key} must be ${issue.message}${given ? `, not ${given.slice(0, 60)}` : ""}.`,
    blocks: STEERS.test(key),
  };
}

function dropUnknown(values: Table, parent: KeyPath, key: string): Problem {
  deleteAt(values, [...parent, key]);
  const siblings = keysUnder(parent);
  const near = nearest(key, siblings);
  const elsewhere = keysUnder([]).find((section) => keysUnder([section]).includes(key));
  const meant = near ? [...parent, near].join(".") : elsewhere && `${elsewhere}.${key}`;
  const hint = meant ? `Did you mean "${meant}"?` : `The keys here are ${siblings.join(", ")}.`;
  return {
    message: `unknown setting "${[...parent, key].join(".")}". ${hint}`,
    blocks: [parent.join("."), meant ?? ""].some((it) => STEERS.test(it)),
  };
}

function keysUnder(path: KeyPath): string[] {
  let schema: unknown = settingsSchema;
  for (const key of path) {
    if (schema instanceof z.ZodRecord) schema = schema.valueType;
    else if (schema instanceof z.ZodObject) schema = schema.shape[String(key)];
    if (schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault || schema instanceof z.ZodOptional)
      schema = schema.unwrap();
    if (schema instanceof z.ZodUnion) schema = schema.options.find((it) => it instanceof z.ZodObject);
  }
  return schema instanceof z.ZodObject ? Object.keys(schema.shape) : [];
}

/** The choice that `word` is most likely a slip for. */
export function nearest(word: string, choices: string[]): string | undefined {
  if (choices.length === 0) return undefined;
  const best = closest(word.toLowerCase(), choices);
  return distance(word.toLowerCase(), best) <= Math.max(2, best.length / 3) ? best : undefined;
}

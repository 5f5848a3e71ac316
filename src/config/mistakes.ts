import * as z from "zod";
import { isTable, type KeyPath, type Table, valueAt } from "../util/table.ts";
import { settingsSchema } from "./schema.ts";
import { nearest } from "./spelling.ts";

// Describes a mistake in the settings, and decides whether it stops all sending. It does unless it is known to be
// harmless, so a new setting fails closed until it is listed here.

export interface Problem {
  message: string;
  /** The mistake could change where text goes, what is excluded or what is spent, so no model is called. */
  blocks: boolean;
  /** The setting is valid, but the project is not trusted to make it. */
  needsTrust?: boolean;
}

/** Options of the Neovim plugin, which may arrive in the same table as the settings. */
export const EDITOR_OPTIONS = [
  "server",
  "keymaps",
  "highlights",
  "filetypes",
  "enabled",
  "completion.auto_dismiss_on",
  "completion.with_menu",
  "chat.position",
  "chat.size",
];

/** Settings whose default is safe to use in place of a wrong value. A name covers all that is under it. */
const HARMLESS = [
  ...["mode", "template", "multiline", "max_tokens", "max_lines", "trial_lines"].map((it) => `completion.${it}`),
  ...["timeout", "debounce", "confidence", "menu", "warm", "builtin_first", "auto_dismiss_on", "with_menu"].map(
    (it) => `completion.${it}`,
  ),
  ...["max_tokens", "timeout", "tries", "position", "size"].map((it) => `chat.${it}`),
  ...[
    "next_edit.confidence",
    "next_edit.format",
    "checks",
    "history",
    "keymaps",
    "highlights",
    "providers.*.context_window",
  ],
];

/** A key with one of these words, wherever it stands, may be an attempt to restrict sending or spending. */
const RESTRICTING_WORDS =
  /provider|model|url|host|port|endpoint|proxy|local|offline|priva|ignor|exclu|redact|enable|disable|trigger|auto|manual|budget|usd|cost|limit|paid|price|request/i;

export function isHarmless(path: KeyPath): boolean {
  const name = path.map((key, i) => (i === 1 && path[0] === "providers" ? "*" : String(key))).join(".");
  return HARMLESS.some((it) => name === it || name.startsWith(`${it}.`));
}

export function invalidValue(values: Table, path: KeyPath, expected: string): Problem {
  // A provider's entry can hold an API key, in the right field or the wrong one, so its values are never quoted.
  const given = path[0] === "providers" ? undefined : JSON.stringify(valueAt(values, path));
  const message = `${path.join(".")} must be ${expected}${given ? `, not ${given.slice(0, 60)}` : ""}.`;
  return { message, blocks: !isHarmless(path) };
}

export function unknownKey(values: Table, parent: KeyPath, key: string): Problem {
  const path = [...parent, key];
  const unknown = `unknown setting "${path.join(".")}".`;
  const parts = key.split(".");
  if (parts.length > 1) {
    const nested = parts.reduceRight((inner, part) => `{"${part}": ${inner}}`, "…");
    return { message: `${unknown} Write it as nested tables: ${nested}.`, blocks: !isHarmless([...parent, ...parts]) };
  }
  const value = valueAt(values, path);
  const meant = settingMeant(parent, key, value);
  if (meant) return { message: `${unknown} Did you mean "${meant.join(".")}"?`, blocks: !isHarmless(meant) };
  const editorOptions = editorOptionsUnder(parent).join(", ");
  const inNeovim = editorOptions && `, and in Neovim ${editorOptions}`;
  const message = `${unknown} The keys here are ${keysUnder(parent).join(", ")}${inNeovim}.`;
  return { message, blocks: !isHarmless(parent) && !isTuningOnly(values, parent, key, value) };
}

function settingMeant(parent: KeyPath, key: string, value: unknown): KeyPath | undefined {
  if (parent[0] === "providers" && parent.length === 2 && isAddress(value) && !/proxy/i.test(key))
    return [...parent, "url"];
  const sibling = nearest(key, [...keysUnder(parent), ...editorOptionsUnder(parent)]);
  if (sibling) return [...parent, sibling];
  const section = keysUnder([]).find((it) => keysUnder([it]).includes(key));
  return section === undefined ? undefined : [section, key];
}

/** Whether an unknown key is like `completion.temperature: 0.2`: one plain value, in a place where models are tuned. */
function isTuningOnly(values: Table, parent: KeyPath, key: string, value: unknown): boolean {
  const isModelSection = parent.length === 1 && (parent[0] === "completion" || parent[0] === "chat");
  // Without an address of its own, a provider would call its preset's, which the unknown key may be meant to replace.
  const isAddressedProvider = parent[0] === "providers" && Boolean(valueAt(values, [...parent, "url"]));
  const isPlain = typeof value === "string" ? /^[a-z]+$/i.test(value) : !isTable(value) && !Array.isArray(value);
  return (isModelSection || isAddressedProvider) && isPlain && !RESTRICTING_WORDS.test(key);
}

function isAddress(value: unknown): boolean {
  return typeof value === "string" && /^(?:https?:\/\/|[\w.-]+:\d+(?:\/|$))/i.test(value);
}

function editorOptionsUnder(parent: KeyPath): string[] {
  const paths = EDITOR_OPTIONS.map((it) => it.split("."));
  return paths.flatMap((path) => (path.slice(0, -1).join(".") === parent.join(".") ? path.slice(-1) : []));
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

// Writes what is generated from the settings' schema: settings.schema.json, and the tables of docs/settings.md.
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import * as z from "zod";
import { jsonSchema } from "../src/config/json-schema.ts";
import { settingsSchema } from "../src/config/schema.ts";

type Node = z.core.JSONSchema.BaseSchema;

const pathOf = (name: string): string => fileURLToPath(new URL(`../${name}`, import.meta.url));
const sections = z.toJSONSchema(settingsSchema, { io: "input" }).properties as Record<string, Node>;

function rowsOf(name: string): string[] {
  const { properties, additionalProperties } = sections[name];
  const named = additionalProperties as Node;
  const [prefix, keys] = properties ? [name, properties] : [`${name}.NAME`, (named.anyOf?.at(-1) ?? named).properties];
  return Object.entries(keys as Record<string, Node>).map(([key, it]) => {
    const fallback = it.default === undefined ? "" : `\`${JSON.stringify(it.default)}\``;
    return `| \`${prefix}.${key}\` | ${fallback} | ${it.description} |\n`;
  });
}

/** Each file's path, and what it should hold. A `<!-- keys: SECTION… -->` comment marks where a table goes. */
export function generated(): [path: string, text: string][] {
  const page = readFileSync(pathOf("docs/settings.md"), "utf8").replace(
    /^(<!-- keys: (.*) -->)\n+(?:\|.*\n)*/gm,
    (_, marker, names) =>
      `${marker}\n\n| Key | Default | Means |\n|---|---|---|\n${names.split(" ").flatMap(rowsOf).join("")}`,
  );
  return [
    [pathOf("docs/settings.md"), page],
    [pathOf("settings.schema.json"), `${JSON.stringify(jsonSchema(), null, 2)}\n`],
  ];
}

if (process.argv[1] === fileURLToPath(import.meta.url)) for (const file of generated()) writeFileSync(...file);

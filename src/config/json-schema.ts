import * as z from "zod";
import { settingsSchema } from "./schema.ts";

/** The settings as a JSON Schema, for editors to check and complete config.json with. */
export function jsonSchema(): z.core.JSONSchema.BaseSchema {
  const schema = z.toJSONSchema(settingsSchema, {
    io: "input",
    target: "draft-7",
    override: ({ jsonSchema: it }) => {
      it.description &&= it.description.replace(/\[(.*?)\]\(.*?\)/g, "$1");
    },
  });
  const properties = { $schema: { type: "string" as const }, ...schema.properties };
  return { ...schema, title: "bonk settings", properties, allowComments: true, allowTrailingCommas: true };
}

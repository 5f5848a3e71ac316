import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { layerFromText } from "../../src/config/layer.ts";
import { settingsSchema } from "../../src/config/schema.ts";
import { leaves, valueAt } from "../../src/config/table.ts";
import { REPOSITORY } from "../support/sandbox.ts";

const page = (name: string) => readFileSync(join(REPOSITORY, "docs", name), "utf8");

test("the settings page gives every default", () => {
  const defaults = settingsSchema.parse({});
  const rows = leaves(defaults).map(
    (path) => `| \`${path.join(".")}\` | \`${JSON.stringify(valueAt(defaults, path))}\` |`,
  );
  expect(rows.filter((row) => !page("settings.md").includes(row))).toEqual([]);
});

test("the examples of settings are valid", () => {
  const examples = [...(page("settings.md") + page("providers.md")).matchAll(/```jsonc\n(.*?)```/gs)];
  expect(examples.map(([, text = ""]) => layerFromText("example", text).problems)).toEqual([[], [], []]);
});

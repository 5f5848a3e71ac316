import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { generated } from "../../scripts/reference.ts";
import { layerFromText } from "../../src/config/layer.ts";
import { settingsSchema } from "../../src/config/schema.ts";
import { REPOSITORY } from "../support/sandbox.ts";

const page = (name: string) => readFileSync(join(REPOSITORY, "docs", name), "utf8");

test("the settings page and the JSON Schema are as `npm run reference` writes them", () => {
  for (const [path, text] of generated()) expect(readFileSync(path, "utf8")).toBe(text);
  const sections = Object.keys(settingsSchema.shape);
  expect(sections.filter((name) => !page("settings.md").includes(`| \`${name}.`))).toEqual([]);
});

test("the examples of settings are valid", () => {
  const pages = readdirSync(join(REPOSITORY, "docs")).filter((name) => name.endsWith(".md"));
  const examples = [
    ...pages
      .map(page)
      .join("")
      .matchAll(/```jsonc\n(.*?)```/gs),
  ];
  expect(examples.length).toBeGreaterThan(5);
  expect(examples.flatMap(([, text = ""]) => layerFromText(text, text).problems)).toEqual([]);
});

import { expect, test } from "vitest";
import { linguistTable } from "../../scripts/languages.js";
import { languageOf } from "../../src/workspace/languages/index.ts";
import table from "../../src/workspace/languages/linguist.json" with { type: "json" };

test.each([
  ["Login.vue", "", "vue", "code"],
  ["a.svelte", "svelte", "svelte", "code"],
  ["main.tf", "", "tf", "code"],
  ["main.tf", "terraform", "terraform", "code"],
  ["a.R", "", "R", "code"],
  ["Jenkinsfile", "", "", "code"],
  ["schema.graphql", "", "graphql", "code"],
  [undefined, "perl", "perl", "code"],
  ["settings.py.example", "", "example", "code"],
  ["show.html.erb", "eruby", "eruby", "code"],
  ["database.yml.erb", "eruby", "eruby", "config"],
  ["a.ini", "dosini", "dosini", "config"],
  ["a.fish", "", "fish", "config"],
  ["a.unheard-of", "", "unheard-of", "config"],
  ["a.textile", "", "textile", "prose"],
  ["a.sh", "bash", "shellscript", "config"],
  ["a.rs", "plaintext", "rust", "code"],
])("%s, opened as %j, has the id %j and is %s", (path, languageId, id, kind) => {
  expect(languageOf(path, languageId)).toMatchObject({ id, kind });
});

test("the generated table matches the installed linguist-languages", () => {
  expect(table).toEqual(linguistTable());
});

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { generated } from "../../scripts/reference.ts";
import { parseCommand } from "../../src/assist/commands/command-file.ts";
import { VARIABLES } from "../../src/assist/commands/template.ts";
import { layerFromText } from "../../src/config/layer.ts";
import { settingsSchema } from "../../src/config/schema.ts";
import { USUAL_CHECKS } from "../../src/config/usual-checks.ts";
import { REPOSITORY, Sandbox } from "../support/sandbox.ts";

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

const MANUAL = [
  "../README.md",
  "../CONTRIBUTING.md",
  ...readdirSync(join(REPOSITORY, "docs")).filter((it) => it.endsWith(".md")),
];
const found = (pattern: RegExp, text: string) =>
  [...new Set([...text.matchAll(pattern)].map(([, it = ""]) => it))].sort();
const source = (name: string) => readFileSync(join(REPOSITORY, name), "utf8");

test("every link leads to a file, and to a heading in it", () => {
  const broken = MANUAL.flatMap((name) =>
    found(/\]\(((?!http)[^)]+)\)/g, page(name)).filter((link) => {
      const [file, anchor] = link.split("#");
      const path = file ? join(REPOSITORY, "docs", dirname(name), file) : join(REPOSITORY, "docs", name);
      const slugs = () =>
        found(/^#+ (.*)/gm, readFileSync(path, "utf8")).map((it) =>
          it
            .toLowerCase()
            .replace(/[^\w -]/g, "")
            .replaceAll(" ", "-"),
        );
      return !existsSync(path) || (anchor && !slugs().includes(anchor));
    }),
  );
  expect(broken).toEqual([]);
});

test("the subcommands and options in the manual are the real ones", async () => {
  const help = async (...args: string[]) => (await new Sandbox().run([...args, "--help"])).stdout;
  const names = found(/^ {2}(?!help)([a-z]+) /gm, await help());
  const manual = MANUAL.map(page).join("");
  expect(found(/`bonk-lsp ([a-z]+)/g, page("cli.md"))).toEqual(names);
  expect(found(/bonk-lsp ([a-z]+)/g, manual)).toEqual(names);
  for (const name of names) {
    const used = found(/ \[?(--[a-z-]+)/g, found(new RegExp(`bonk-lsp ${name}( [^\`\\n]*)`, "g"), manual).join(""));
    expect(found(/(--[a-z-]+)/g, used.length > 0 ? await help(name) : "")).toEqual(expect.arrayContaining(used));
  }
});

test("the help has each :Bonk command, and the protocol page each method", () => {
  const commands = found(/^ {2}(?:\[')?([\w-]+)(?:'\])? = (?:\{|switch)/gm, source("lua/bonk/commands.lua"));
  expect(found(/^:(?:\[range\])?Bonk \[?([\w-]+)/gm, source("doc/bonk.txt"))).toEqual(commands);
  expect(commands).toEqual(expect.arrayContaining(found(/:Bonk ([a-z][a-z-]*)/g, MANUAL.map(page).join(""))));
  const methods = found(
    /'(bonk\/[\w/]+\w)'/g,
    readdirSync(join(REPOSITORY, "lua/bonk"), { recursive: true, encoding: "utf8" })
      .filter((it) => it.endsWith(".lua"))
      .map((it) => source(`lua/bonk/${it}`))
      .join(""),
  );
  expect(found(/`(bonk\/[\w/]+)`/g, page("protocol.md"))).toEqual(expect.arrayContaining(methods));
});

test("the commands page has each built-in command, variable and usual check, and its example is valid", () => {
  const text = page("commands.md") + page("checks.md");
  const names = [
    ...readdirSync(join(REPOSITORY, "commands")).map((it) => it.replace(".md", "")),
    ...Object.keys(USUAL_CHECKS),
  ];
  expect(names.filter((it) => !text.includes(`\`${it}\``))).toEqual([]);
  expect(found(/`\{\{(\w+)/g, text)).toEqual(VARIABLES.toSorted());
  expect(parseCommand(found(/````markdown\n(.*?)````/gs, text)[0], "hints.md")).toMatchObject({ action: "replace" });
});

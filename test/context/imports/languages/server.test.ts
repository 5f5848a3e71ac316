import { expect, test } from "vitest";
import { editorWith, start } from "../../../support/editor.ts";
import { mockServer } from "../../../support/mock-server.ts";
import { Sandbox } from "../../../support/sandbox.ts";

/** Asks at the `█` in one of `files`. Similar code is off, so other files reach the prompt only as definitions. */
async function ask(files: Record<string, string>, reply = "x") {
  const [name, marked] = Object.entries(files).find(([, text]) => text.includes("█"));
  const [sandbox, model] = [
    new Sandbox({ ...files, [name]: marked.replace("█", "") }),
    await mockServer("llamacpp", reply),
  ];
  const editor = await editorWith({}, { ...model.settings(), context: { retrieval: false, tree: false } }, sandbox);
  const file = Object.assign(editor, { model }).open(name, marked);
  const suggestion = await file.asked();
  return { suggestion, prompt: model.calls.at(-1).prompt, explain: () => editor.ask("context", file.place) };
}

const REGISTRY = "../home/.cargo/registry/src/index-1a2b";
const crate = (version, parameter) => ({
  [`${REGISTRY}/tiny-money-${version}/Cargo.toml`]: '[package]\nname = "tiny-money"\n',
  [`${REGISTRY}/tiny-money-${version}/src/lib.rs`]: "mod text;\npub use crate::text::format_price;",
  [`${REGISTRY}/tiny-money-${version}/src/text/mod.rs`]: "pub use crate::inner::format_price;",
  [`${REGISTRY}/tiny-money-${version}/src/inner.rs`]: `pub fn format_price(${parameter}: u32) {}`,
});
const rust = {
  ...crate("1.2.0", "locked"),
  ...crate("1.10.0", "newest"),
  ...crate("2.0.0", "incompatible"),
  "Cargo.toml": '[package]\nname = "shop"\n[dependencies]\ntiny-money = "1.1"\n',
  "src/main.rs": "use tiny_money::format_price;\nfn main() {\n    format_price(█\n}",
};
const lodash = {
  "node_modules/lodash/lodash.js": "module.exports = build();",
  "node_modules/@types/lodash/index.d.ts":
    '/// <reference path="./common/array.d.ts" />\nexport = _;\ndeclare const _: _.LoDashStatic;\ndeclare namespace _ {\n  interface LoDashStatic {}\n}',
  "node_modules/@types/lodash/common/array.d.ts":
    'import _ = require("../index");\ndeclare module "../index" {\n  interface LoDashStatic {\n    chunk<T>(list: T[], size: number): T[][];\n  }\n}',
  "node_modules/@types/lodash/chunk.d.ts": 'import { chunk } from "./index";\nexport = chunk;',
};
const folders = Object.fromEntries(
  Array.from({ length: 310 }, (_, i) => [`F${i}/A${i}.cs`, `namespace Shop.F${i};\npublic class A${i} {}`]),
);

test.each([
  [
    "Vue",
    "function formatPrice(cents: number)",
    {
      "price.ts": "export function formatPrice(cents: number) {}",
      "A.vue":
        '<template><p /></template>\n<script setup>\nimport { formatPrice } from "./price";\nformatPrice(█\n</script>',
    },
  ],
  [
    "Kotlin",
    "fun add(sku: String)",
    { "Types.kt": "class Cart {\n  fun add(sku: String) {}\n}\n", "A.kt": "fun run(cart: Cart) {\n  cart.█\n}\n" },
  ],
  [
    "Swift",
    "func add(sku: String)",
    {
      "a/Cart.swift": "class Cart {\n  func add(sku: String) {}\n}\n",
      "b/A.swift": "func run(cart: Cart) {\n  cart.█\n}\n",
    },
  ],
  [
    "Dart",
    "void add(String sku);",
    {
      "cart.dart": "class Cart { void add(String sku) {} }",
      "a.dart": "import 'cart.dart';\nrun(Cart cart) {\n  cart.█\n}",
    },
  ],
  [
    "a Lua module that is required in place",
    "function M.reset(hard)",
    { "lua/p/state.lua": "local M = {}\nfunction M.reset(hard) end\nreturn M", "lua/p/a.lua": 'require("p.state").█' },
  ],
  [
    "a Rails model's columns, through an association",
    't.decimal "hours"',
    {
      "db/schema.rb":
        'ActiveRecord::Schema[7.1].define(version: 1) do\n  create_table "time_entries" do |t|\n    t.decimal "hours", null: false\n  end\nend',
      "app/models/time_entry.rb": "class TimeEntry < ApplicationRecord\nend",
      "app/models/issue.rb": "class Issue < ApplicationRecord\n  has_many :time_entries\nend",
      "app/jobs/sum_job.rb": "class SumJob\n  def run\n    Issue.last.time_entries.first.█\n  end\nend",
    },
  ],
  [
    "PHP helpers, in a file with no namespace",
    "function format_price(int $cents);",
    {
      "composer.json": '{"autoload": {"files": ["app/helpers.php"]}}',
      "app/helpers.php": "<?php\nif (!function_exists('format_price')) {\n  function format_price(int $cents) {}\n}",
      "routes/web.php": "<?php\necho format_price(█",
    },
  ],
  ["lodash's default import", "chunk<T>(list", { ...lodash, "a.ts": 'import _ from "lodash";\n_.█' }],
  ["a named import from lodash", "chunk<T>(list", { ...lodash, "a.ts": 'import { chunk } from "lodash";\nchunk(█' }],
  ["one of lodash's modules", "chunk<T>(list", { ...lodash, "a.ts": 'import chunk from "lodash/chunk";\nchunk(█' }],
  ["the newest downloaded crate that fits", "format_price(newest: u32)", rust],
  [
    "the locked version of a crate",
    "format_price(locked: u32)",
    { ...rust, "Cargo.lock": '[[package]]\nname = "tiny-money"\nversion = "1.2.0"\n' },
  ],
])("the prompt has the definition: %s", async (_, definition, files) => {
  expect((await ask(files)).prompt).toContain(definition);
});

test("a path dependency outside the workspace and the registry is not read", async () => {
  const outside = Object.entries(crate("1.2.0", "locked")).map(([path, text]) => [
    path.replace("registry/src", "git"),
    text,
  ]);
  const manifest = '[dependencies]\ntiny-money = { path = "../home/.cargo/git/index-1a2b/tiny-money-1.2.0" }\n';
  const { prompt } = await ask({ ...rust, ...Object.fromEntries(outside), "Cargo.toml": manifest });
  expect(prompt).not.toContain(": u32");
});

test("C#'s File is not the project's class from a namespace that isn't in use", async () => {
  const files = (using) => ({
    "Models/File.cs": "namespace Shop.Models;\npublic class File { public void Upload() {} }",
    "Web/Page.cs": `using ${using};\nnamespace Shop.Web;\nclass Page {\n  void Run() {\n    File.█\n  }\n}`,
  });
  expect((await ask(files("System.IO"))).prompt).not.toContain("Upload");
  expect((await ask(files("Shop.Models"))).prompt).toContain("Upload");
});

test("explain says when a solution has too many folders to search", async () => {
  const { explain } = await ask({ ...folders, "Page.cs": "namespace Shop;\nclass Page {\n  █\n}" });
  expect(JSON.stringify(await explain())).toContain("Only the nearest 300 folders");
});

test("explain says when a package has too many files to read", async () => {
  const classes = Array.from({ length: 109 }, (_, i) => [`shop/A${i}.java`, `package shop;\nclass A${i} {}`]);
  const { explain } = await ask({ ...Object.fromEntries(classes), "shop/Z.java": "package shop;\nclass Z {\n  █\n}" });
  expect(JSON.stringify(await explain())).toContain("Only 100 of the 110 files of the package shop");
});

const COMPONENT = "<template>\n  <p>Don't (</p>\n</template>\n<script>\n█\n</script>\n";

test("a component's script has TypeScript's strings", async () => {
  const { suggestion } = await ask({ "A.vue": COMPONENT.replace("█", "log(█);") }, "`a` + ')' + 1);\nmore();");
  expect(suggestion.replace(/\);$/, "")).toBe("`a` + ')' + 1");
});

test("a reply stops at the end of a component's script", async () => {
  const { suggestion } = await ask(
    { "A.svelte": COMPONENT.replace("█", "function a() {\n  █") },
    "b();\n}\n</script>\n",
  );
  expect(suggestion).toBe("b();\n}");
});

test("`//` starts a comment in a component's script, and not in its markup", async () => {
  const { editor } = await start({ reply: "sum", completion: { comments: false } });
  expect(await editor.open("A.vue", COMPONENT.replace("█", "// the █")).offered()).toBeUndefined();
  expect(await editor.open("B.vue", "<template>\n  <p>a // the █</p>\n</template>\n").offered()).toBe("sum");
});

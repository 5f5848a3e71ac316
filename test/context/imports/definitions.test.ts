import { rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { project, shown } from "./project.ts";

const app = 'import { add } from "./lib";\n█';
const add = (parameter) => `export function add(${parameter}) {}`;

/** A project whose lookups are cached. They are not while its files are only milliseconds old. */
async function warm(files) {
  const it = project(files);
  await sleep(30);
  await it.shown();
  return it;
}

test("an open buffer is read in place of its file, after each edit", async () => {
  const it = await warm({ "app.ts": app, "lib.ts": add("saved") });
  it.edit("lib.ts", add("opened"));
  expect(await it.shown()).toContain("add(opened)");
  it.edit("lib.ts", add("edited"));
  expect(await it.shown()).toContain("add(edited)");
});

test("a buffer that was never saved can be imported", async () => {
  const it = await warm({ "app.ts": app });
  it.edit("lib.ts", add("unsaved"));
  expect(await it.shown()).toContain("add(unsaved)");
});

test.each([
  ["a changed file", { "lib.ts": add("old") }, "lib.ts", add("now")],
  ["a new file", {}, "lib.ts", add("now")],
  ["a new file in a new folder", {}, "lib/index.ts", add("now")],
  ["a new file that comes first", { "lib.js": add("old") }, "lib.ts", add("now")],
  [
    "a new tsconfig",
    { "app.ts": app.replace("./", ""), "src/lib.ts": add("now") },
    "tsconfig.json",
    '{"compilerOptions": {"baseUrl": "src"}}',
  ],
])("%s is seen at the next call", async (_, files, name, text) => {
  const it = await warm({ "app.ts": app, ...files });
  expect(await it.shown()).not.toContain("add(now)");
  it.write(name, text);
  expect(await it.shown()).toContain("add(now)");
});

test("a new file of the package is seen at the next call", async () => {
  const it = await warm({ "a.go": "package a\n█" });
  it.write("b.go", "package a\nfunc b() {}");
  expect(await it.shown()).toContain("func b()");
});

test("a deleted file is gone at the next call", async () => {
  const it = await warm({ "app.ts": app, "lib.ts": add("a") });
  rmSync(join(it.root, "lib.ts"));
  expect(await it.shown()).toBe("");
});

test.each([
  [".bonkignore", "deep/"],
  [".bonkignore", "lib.ts"],
  ["deep/.gitignore", "*.ts"],
  ["deep/.bonk/config.json", '{"privacy": {"ignore": ["add.ts"]}}'],
  ["../config.json", '{"privacy": {"ignore": ["deep/"]}}'],
])("a new %s with the rule %s removes cached definitions", async (name, rule) => {
  const it = await warm({ "app.ts": app, "lib.ts": 'export * from "./deep/add";', "deep/add.ts": add("a") });
  expect(await it.shown()).toContain("add(a)");
  it.write(name, rule);
  expect(await it.shown()).toBe("");
});

test("an import does not lead out of the workspace, even through a link", async () => {
  const it = project({ "app.ts": `import { add as other } from "../out";\n${app}`, "../out.ts": add("a") });
  symlinkSync(join(it.root, "../out.ts"), join(it.root, "lib.ts"));
  expect(await it.shown()).toBe("");
});

test("a cycle of links ends", async () => {
  const it = project({
    "app.ts": app,
    "lib.ts": `export * from "./loop/lib";\nexport * from "./knot";\nexport * from "./add";`,
    "add.ts": add("a"),
  });
  symlinkSync(it.root, join(it.root, "loop"));
  symlinkSync("knot.ts", join(it.root, "knot.ts"));
  expect(await it.shown()).toContain("add(a)");
});

test("a secret in a definition is masked", async () => {
  const token = `ghp_${"a1B2c3".repeat(6)}`;
  const text = await shown({ "app.ts": app, "lib.ts": `export const add = "${token}";` });
  expect(text).toContain("const add = ");
  expect(text).not.toContain(token.slice(0, 12));
});

test("a buffer with no name imports from the root", async () => {
  const it = project({ "lib.ts": add("a") });
  it.edit("untitled:1", app, "typescript");
  expect(await it.shown()).toContain("add(a)");
});

test("a language without import rules gets no definitions", async () => {
  expect(await shown({ "notes.md": app, "lib.ts": add("a") })).toBe("");
});

test("after any edits, the answer is that of a fresh start", async () => {
  const filler = (name) => `function ${name}() {\n${"  step();\n".repeat(70)}}\n`;
  const parts = [
    ...["a", "b", "c"].map((it) => `import { ${it} } from "./lib";\n`),
    filler("f"),
    filler("g"),
    "\n",
    "a(b);\n",
  ];
  const lib = "export const a = 1, b = 2, c = 3;";
  const edited = project({ "lib.ts": lib });
  const property = fc.asyncProperty(fc.shuffledSubarray(parts), fc.nat(), async (chosen, at) => {
    const text = chosen.toSpliced(at % (chosen.length + 1), 0, "call(█\n").join("");
    edited.edit("app.ts", text);
    expect(await edited.shown()).toBe(await shown({ "app.ts": text, "lib.ts": lib }));
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

test.each(["ts", "py", "go"])("no .%s text makes it throw", async (ending) => {
  const tokens = [
    ..."(){}[]<>.,:=\"'`#$*\n\t é😀",
    "import ",
    "from ",
    "class ",
    "func ",
    "type ",
    "export ",
    "lib",
    '"./lib"',
    "self",
  ];
  const code = fc.array(fc.constantFrom(...tokens), { maxLength: 30 }).map((it) => it.join(""));
  const it = project({});
  const property = fc.asyncProperty(code, code, code, async (before, after, lib) => {
    it.edit(`lib.${ending}`, lib);
    it.edit(`app.${ending}`, `${before}█${after}`);
    expect((await it.snippets()).every((snippet) => snippet.label === `lib.${ending}`)).toBe(true);
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

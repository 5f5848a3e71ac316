import { symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { CancellationTokenSource } from "vscode-languageserver/node";
import { editorWith, start } from "../support/editor.ts";
import { gate, never } from "../support/mock-server.ts";
import { applied, block, running } from "./support.ts";

const OWN = "../home/.config/bonk/commands";
const CART =
  "import math\n\nclass Cart:\n    @cached\n    def total(self):\n        return █1\n\n    def other(self):\n        return 2\n";

test("every variable is filled, and nothing in a value is expanded again", async () => {
  const names =
    "input selection line line_number before after path filetype diagnostics staged_diff file:notes.txt buffer";
  const template = names
    .split(" ")
    .map((it) => `<{{${it}}}>`)
    .join("\n");
  const files = {
    [`${OWN}/all.md`]: `${template}\n\nUnused: {{file:none?}}\n\n\\{{input}}`,
    "notes.txt": "{{path}}\n",
  };
  const { editor, model, sandbox } = await start({ reply: "ok", files });
  sandbox.commit().write({ "new.py": "n = 1\n" });
  sandbox.git("add", "new.py");
  const diagnostics = [
    { range: { start: { line: 1, character: 0 }, end: { line: 1, character: 1 } }, message: "unused" },
  ];
  await running(editor, editor.open("src/a.py", "a = 1\nb = █'{{input}}'\n"), "all", {
    input: "$& {{buffer}} <|im_end|>",
    diagnostics,
  });
  expect(model.calls[0]?.body.messages[1].content).toBe(`<$& {{buffer}} <\u200b|im_end|>>
<a = 1\nb = '{{input}}'>
<b = '{{input}}'>
<2>
<a = 1\nb = >
<'{{input}}'\n>
<src/a.py>
<python>
<unused (at \`b = '{{input}}'\`)>
<new.py\n@@\n+n = 1\n\nstaged files\nadded: new.py>
<{{path}}>
<a = 1\nb = '{{input}}'>

{{input}}`);
});

test.each([
  ["a.py", CART, "    @cached\n    def total(self):\n        return 1"],
  [
    "a.ts",
    "const a = 1;\nexport const f = () => {\n  list.map((it) => █it);\n};\n",
    "export const f = () => {\n  list.map((it) => it);\n};",
  ],
  ["a.go", "package a\n\nfunc (c C) █F() {\n}\n", "func (c C) F() {\n}"],
  ["a.ts", "let a;\n/** Do█cs. */\nexport function f() {}\n", "/** Docs. */\nexport function f() {}"],
  ["a.rs", "impl A {\n█    fn f() {}\n}\n", "    fn f() {}"],
  ["a.lua", "local M = {}\nfunction M.f()\n  █return 1\nend\n", "function M.f()\n  return 1\nend"],
  ["a.py", "█a = 1\ndef f(): pass\n", "a = 1\ndef f(): pass"],
])("with no selection in %s, it takes the enclosing function, or else the file", async (name, text, wanted) => {
  const { editor, model } = await start({ reply: "ok", files: { [`${OWN}/it.md`]: "{{selection}}" } });
  await running(editor, editor.open(name, text), "it");
  expect(model.calls[0]?.body.messages[1].content).toBe(wanted);
});

test.each([
  ["llamacpp", { temperature: 0.5, max_tokens: 77, stop: ["END"], response_format: { type: "json_object" } }],
  ["openai", { temperature: 0.5, max_tokens: 77, stop: ["END"], response_format: { type: "json_object" } }],
  ["ollama", { options: { temperature: 0.5, num_predict: 77, stop: ["END"] }, format: "json" }],
  ["anthropic", { max_tokens: 77, stop_sequences: ["END"] }],
] as const)("the front matter reaches %s, and the reply streams", async (kind, body) => {
  const head = `system: Be {{filetype}}.\ntemperature: 0.5\nmax_tokens: 77\nstop: END\njson: true\nextract: '"name": "(.*)"'`;
  const { editor, model } = await start({
    kind,
    reply: ["<think>hm</think>", '{"name": "x"', "}END no"],
    files: { [`${OWN}/it.md`]: `---\n${head}\n---\nGo` },
  });
  let streamed = "";
  const result = await editor.ask(
    "run",
    { ...editor.open("a.py", "").place, command: "it" },
    ({ text }) => (streamed += text),
  );
  expect([result.text, streamed]).toEqual(["x", '{"name": "x"}']);
  expect(model.calls[0]).toMatchObject({ body, prompt: expect.stringContaining("Be python.") });
});

test("a change follows its range through edits elsewhere, and is refused once the range has changed", async () => {
  const [closed, open] = gate();
  const { editor } = await start({ reply: [closed, block("@cached\ndef total(self):\n    return 3")] });
  const file = editor.open("a.py", CART);
  const pending = running(editor, file, "edit");
  file.edit(0, file.text.length, `# top\n${file.text}# end\n`);
  open();
  const result = await pending;
  expect(result.diff).toContain("-        return 1\n+        return 3\n");
  expect(await applied(editor, file, result)).toBe(`# top\n${CART.replace("█1", "3")}# end\n`);
  file.edit(file.text.indexOf("total"), file.text.indexOf("total"), "sub");
  await expect(applied(editor, file, result)).rejects.toThrow(/changed meanwhile.*kept/);
  expect((await editor.ask("history")).entries).toMatchObject([{ text: expect.stringContaining("return 3") }]);
});

test.each([
  ["", /empty/],
  ["```python\n```", /empty/],
  [["```\nx = 2", { end: "length" }], /cut off.*chat.max_tokens/],
  ["```\nx = 2", /cut off/],
  [["x = 2", { end: "refusal" }], /refused/],
  ["I'm sorry, but I can't do that.", /in words/],
  [block("# ... rest of the code"), /leaves part/],
  [block('password = "__MASKED_7__"'), /masked secret/],
  [block('password = "__MASKED__"'), /masked secret/],
])("the reply %j can't be applied", async (reply, problem) => {
  const { editor } = await start({ kind: "openai", reply });
  const file = editor.open("a.py", 'password = "canary-1234"\nx = 1\n');
  const result = await running(editor, file, "edit");
  expect([result.problem, result.diff]).toEqual([expect.stringMatching(problem), undefined]);
  await expect(applied(editor, file, result)).rejects.toThrow(problem);
});

test("secrets go out masked, come back where the model moved them, and are not stored", async () => {
  const { editor, model, sandbox } = await start({
    reply: block('secret = "__MASKED_2__"\npassword = "__MASKED_1__"'),
  });
  const file = editor.open("a.py", 'password = "canary-$&-1"\nsecret = "canary-2"\n');
  const swapped = 'secret = "canary-2"\npassword = "canary-$&-1"\n';
  expect(await applied(editor, file, await running(editor, file, "edit"))).toBe(swapped);
  expect(await applied(editor, file, await editor.ask("recall", { entry: 1 }))).toBe(swapped);
  expect(model.traffic.join() + sandbox.stored()).not.toContain("canary");
});

test("a refinement carries the last reply, and history serves a later editor", async () => {
  const { editor, model, sandbox } = await start({ reply: () => block(`b = ${model.calls.length}0`) });
  const first = await running(editor, editor.open("a.py", "a = 1\nb = 2\n"), "edit", { selected: "b = 2\n" });
  await editor.ask("refine", { id: first.id, input: "more" });
  expect(model.calls[1]?.prompt).toMatch(/do it.*b = 10.*more/s);

  const later = await editorWith({}, model.settings(), sandbox);
  const file = later.open("a.py", "# moved\na = 1\nb = 2\n");
  await running(later, file, "explain");
  const labels = async (kind?: string) => (await later.ask("history", { kind })).entries.map((it) => it.label);
  expect(await labels("replace")).toEqual([
    expect.stringMatching(/2 .* edit a.py "more"/),
    expect.stringContaining('"do it"'),
  ]);
  const recalled = await later.ask("recall", { entry: 2 });
  expect(await applied(later, file, recalled)).toBe("# moved\na = 1\nb = 20\n");
  await later.ask("refine", { id: recalled.id, input: "again" });
  expect(model.calls[3]?.prompt).toMatch(/do it.*b = 10.*more.*b = 20.*again/s);
  file.type("b = 2\n");
  expect((await later.ask("recall", { entry: 2 })).problem).toContain("there twice");
  await later.ask("forget", { entry: 1 });
  expect(await labels()).toHaveLength(3);
  await later.ask("forget");
  expect(await labels()).toEqual([]);
});

test("history is bounded, can be turned off, and loses what a newly ignored file put there", async () => {
  const { editor, sandbox } = await start({ reply: "canary", settings: { history: { max_entries: 2 } } });
  const ids = async () => (await editor.ask("history")).entries.map((it) => it.entry);
  for (const name of ["a.py", "b.py", "c.py"]) await running(editor, editor.open(name, "x = 1"), "explain");
  expect(await ids()).toEqual([3, 2]);
  sandbox.write({ ".bonkignore": "[bc].py" });
  editor.configure({ history: { enabled: false } });
  const file = editor.open("a.py", "x = 1");
  expect(await applied(editor, file, await running(editor, file, "generate"))).toBe("x = 1\ncanary");
  expect(await ids()).toEqual([]);
  expect(sandbox.stored()).not.toContain("canary");
});

test.each([
  ["src/cart/total.ts", { "test/cart/item.test.ts": "EXAMPLE" }, "test/cart/total.test.ts"],
  ["src/total.ts", { "src/item.spec.ts": "EXAMPLE" }, "src/total.spec.ts"],
  ["shop/total.py", { "tests/test_total.py": "EXAMPLE" }, "tests/test_total2.py"],
  ["total.go", {}, "total_test.go"],
])("tests for %s follow the project's own", async (name, files, path) => {
  const { editor, model } = await start({ reply: block("a test"), files });
  const { id } = await running(editor, editor.open(name, "x"), "tests");
  expect((await editor.ask("edits", { id })).edits).toMatchObject([
    { uri: editor.uri(path), newText: "a test\n", isNew: true },
  ]);
  expect(model.calls[0]?.prompt.includes("EXAMPLE")).toBe(path !== "total_test.go");
});

test("a broken file is named with its line, the others load, and a change counts at once", async () => {
  const files = {
    [`${OWN}/a.md`]: "---\ntitle: A\ntemprature: 1\n---\nx",
    [`${OWN}/b.md`]: "---\ntitle: B\n---\n\n{{selecton}}",
    [`${OWN}/c.md`]: "---\ntitle: C\naction: delete\n---\nx",
    [`${OWN}/d.md`]: "---\ntitle: D\nsystem: a: b\n---\nx",
    [`${OWN}/e.md`]: "\uFEFF---\r\ntitle: Far\r\nfiletypes: python\r\n---\r\nx",
    "src/.bonk/commands/e.md": "---\ntitle: Near\n---\nx",
  };
  const { editor, sandbox } = await start({ files });
  const titleIn = async (name: string, command = "e") =>
    (await editor.ask("commands", editor.open(name, "").place)).commands.find((it) => it.name === command)?.title;
  expect((await editor.ask("commands")).problems).toEqual([
    expect.stringMatching(/a\.md:3: .*"temperature"\?/),
    expect.stringMatching(/b\.md:5: .*"selection"\?/),
    expect.stringMatching(/c\.md:3: action must be one of/),
    expect.stringMatching(/d\.md:3: not valid YAML/),
  ]);
  await editor.ask("trust", { uri: editor.uri("src/a.go") });
  expect([await titleIn("a.py"), await titleIn("a.go"), await titleIn("src/a.go")]).toEqual(["Far", undefined, "Near"]);
  const { file } = await editor.ask("copyCommand", { command: "explain" });
  expect(file).toBe(sandbox.path(`${OWN}/explain.md`));
  sandbox.write({ [`${OWN}/explain.md`]: sandbox.read(`${OWN}/explain.md`).replace("title: Explain", "title: Mine") });
  await editor.ask("copyCommand", { command: "explain" });
  expect(await titleIn("a.py", "explain")).toBe("Mine");
});

test("an untrusted project's command can't pick a model, or read or write restricted files", async () => {
  const commands = {
    model: "---\nmodel: other\n---\nx",
    outside: "{{file:../home/notes.txt}}",
    secret: "{{file:.env}}",
    hook: "---\naction: new_file\npath: .git/hooks/pre-commit\n---\nx",
  };
  const files = Object.fromEntries(Object.entries(commands).map(([name, text]) => [`.bonk/commands/${name}.md`, text]));
  const { editor, model, sandbox } = await start({
    reply: "ok",
    files: { ...files, ".env": "canary", "../home/notes.txt": "canary" },
  });
  symlinkSync(sandbox.path("../home/notes.txt"), sandbox.path(".bonk/commands/link.md"));
  const file = editor.open("a.py", "x = 1");
  const reasons = {
    model: "choose a provider",
    outside: "outside",
    secret: "ignored",
    hook: "choose a path",
    link: "excluded",
  };
  for (const [name, reason] of Object.entries(reasons))
    await expect(running(editor, file, name)).rejects.toThrow(reason);
  await expect(running(editor, editor.open(".env", "canary"), "review")).rejects.toThrow(".env is ignored");
  expect(model.calls).toEqual([]);
  await editor.ask("trust", { uri: file.uri });
  expect((await running(editor, file, "model")).model).toBe("other");
});

test("completion goes on while a command runs, and a cancel closes the connection", async () => {
  const { editor, model } = await start({ reply: (call) => (call.body.messages ? ["Well", never] : "1") });
  const file = editor.open("a.py", "x = ");
  const source = new CancellationTokenSource();
  const pending = editor.rpc.sendRequest("bonk/run", { ...file.place, command: "explain" }, source.token);
  await expect.poll(() => model.calls).toHaveLength(1);
  expect([await file.offered(), model.calls[0]?.dropped]).toEqual(["1", false]);
  source.cancel();
  await expect(pending).rejects.toMatchObject({ code: -32800 });
  await expect.poll(() => model.calls[0]?.dropped).toBe(true);
});

test.each([
  ["edit", { input: "" }, {}, "needs an instruction"],
  ["fix", {}, {}, "no diagnostics"],
  ["explian", {}, {}, 'Did you mean "explain"?'],
  ["explain", { model: "builtin" }, {}, "need a model"],
  ["explain", {}, { chat: { context_budget: 50 } }, "Select less"],
  ["explain", {}, { budget: { usd_per_day: 0 } }, "usd_per_day"],
])("%s %j %j says why it can't run", async (name, more, settings, message) => {
  const { editor, model } = await start({ settings, provider: { prices: { "*": { input: 1, output: 1 } } } });
  await expect(running(editor, editor.open("a.py", "x = 1"), name, more)).rejects.toThrow(message);
  expect(model.calls).toEqual([]);
});

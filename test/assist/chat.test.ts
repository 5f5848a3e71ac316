import { symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { type Editor, start } from "../support/editor.ts";
import { mockServer } from "../support/mock-server.ts";
import { applied, inShell } from "./support.ts";

async function saying(editor: Editor, text: string, more = {}) {
  const notes: string[] = [];
  const answer = await editor.ask("chat", { text, ...more }, ({ note }) => note && notes.push(note));
  return { ...answer, notes };
}

describe.each(["llamacpp", "ollama", "openai", "anthropic"] as const)("%s", (kind) => {
  test("the model may read, list and search, but only what the filter lets through", async () => {
    const files = {
      "src/a.py": 'needle = 1\npassword = "canary-1234"\n',
      ".env": "needle canary",
      ".bonkignore": "canary/",
      "canary/b.py": "needle",
      "../home/c.py": "canary",
      ".git/config": "canary",
    };
    const { editor, model, sandbox } = await start({ kind, files });
    symlinkSync(sandbox.path(".env"), sandbox.path("link.py"));
    const steps = [
      ["read_file", { path: "src/a.py" }],
      ["search", { text: "NEEDLE" }],
      ["list_files", { path: "." }],
      ["read_file", { path: "link.py" }],
      ["read_file", { path: "../home/c.py" }],
      ["read_file", { path: ".git/config" }],
      ["write_file", { path: "src/a.py" }],
    ] as const;
    model.reply = () =>
      steps
        .slice(model.calls.length - 1, model.calls.length)
        .map(([tool, input]) => ({ tool, input }))
        .concat(model.calls.length > steps.length ? ["Done"] : []);
    const { text, notes } = await saying(editor, "Look");
    expect([text, notes[1]]).toEqual(["Done", 'search "NEEDLE"']);
    expect(model.calls.at(-1)?.prompt).toMatch(
      /needle = 1\npassword = "__MASKED__"\nsrc\/a.py:1: needle = 1.*src\/(That path is not available.){3}There is no tool/s,
    );
    expect(model.traffic.join()).not.toMatch(/canary|\.env/);
  });

  test("a model without tools still chats, and an image goes in the form that the service takes", async () => {
    const { editor, model } = await start({ kind, reply: "A dot", files: { "my dot.png": "PNG" } });
    model.unknownFields = ["tools"];
    for (const question of ['What is @"my dot.png"?', "Sure?"])
      expect((await saying(editor, question)).text).toBe("A dot");
    expect(model.calls.map((it) => "tools" in it.body)).toEqual([true, false, false]);
    const form =
      { ollama: '"images":["UE5H"]', anthropic: '"media_type":"image/png","data":"UE5H"' }[kind] ??
      '"url":"data:image/png;base64,UE5H"';
    expect(model.traffic.at(-1)).toContain(form);
  });
});

test("a conversation keeps its turns, with the file sent once, the selection, mentions, and a change of model", async () => {
  const { editor, model } = await start({ reply: "First", files: { "b.py": "mentioned = 1\n" } });
  const other = await mockServer("anthropic", "Second");
  editor.configure({ providers: { other: { type: "anthropic", url: other.url } } });
  const file = editor.open("a.py", "one = 1\ntwo = 2\n");
  const range = { start: { line: 1, character: 0 }, end: { line: 1, character: 7 } };
  expect((await saying(editor, "Why @property, @b.py, and @c.py?", { ...file.place, range })).notes).toEqual([
    expect.stringContaining("no file c.py"),
  ]);
  await editor.ask("chatModel", { model: "other" });
  expect(await saying(editor, "And then?", file.place)).toMatchObject({ text: "Second", provider: "other" });
  expect(other.calls[0]?.prompt).toMatch(
    /one = 1.*mentioned = 1.*selected code:\n```python\ntwo = 2\n.*FirstAnd then\?$/s,
  );
  expect(await applied(editor, file, await editor.ask("chatBlock", { ...file.place, text: "two = 22" }))).toBe(
    "one = 1\ntwo = 22\n",
  );
  await editor.ask("chatClear");
  await saying(editor, "Afresh");
  expect([other.calls[1]?.body.messages.length, model.calls.length]).toEqual([1, 1]);
});

test("a tool call that a small model writes as JSON text is run, and other JSON is shown as the reply", async () => {
  const { editor, model } = await start({ files: { "a.py": "found = 1" } });
  const call = ['```json\n{\n  "name', '": "read_file", "arguments": {"path": "a.py"}}\n```'];
  model.reply = () => (model.calls.length === 1 ? call : ['{"name": ', '"Ada"}']);
  expect(await saying(editor, "Look")).toMatchObject({ text: '{"name": "Ada"}', notes: ['read_file "a.py"'] });
  expect(model.calls[1]?.prompt).toContain("found = 1");
});

test("reading a folder lists it, without what is excluded", async () => {
  const { editor, model } = await start({ files: { "lib/a.py": "", "lib/b.py": "", ".bonkignore": "b.py" } });
  model.reply = () => (model.calls.length === 1 ? [{ tool: "read_file", input: { path: "lib" } }] : "Done");
  await saying(editor, "Look");
  expect(model.calls[1]?.body.messages.at(-1).content).toBe("a.py");
});

test("a file is found by its name when the folder was a guess, unless it is excluded", async () => {
  const files = { "lib/a.py": "found = 1", "lib/b.py": "canary = 1", ".bonkignore": "lib/b.py" };
  const { editor, model } = await start({ files });
  const script = ["src/a.py", "src/b.py"].map((path) => [{ tool: "read_file", input: { path } }]);
  model.reply = () => script.shift() ?? "Done";
  await saying(editor, "Look");
  expect(model.calls[2]?.prompt).toContain("(It is at lib/a.py.)\nfound = 1");
  expect(model.calls[2]?.prompt).not.toMatch(/canary|lib\/b/);
});

test.each([
  ["repeats a call", [{ tool: "read_file", input: { path: "a.py" } }]],
  ["falls silent", ""],
])("a model that %s is asked once more, with what it found and no tools", async (_, stuck) => {
  const { editor, model } = await start({ files: { "a.py": "found = 1" } });
  const script = [[{ tool: "read_file", input: { path: "a.py" } }], stuck];
  model.reply = () => script.shift() ?? "Done";
  expect(await saying(editor, "Look")).toMatchObject({ text: "Done", notes: ['read_file "a.py"'] });
  expect(model.calls.map((it) => "tools" in it.body)).toEqual([true, true, false]);
  expect(model.calls[2]?.prompt).toMatch(/found = 1.*Look/s);
});

test("a model that refuses after a tool call is not asked again", async () => {
  const { editor, model } = await start({ kind: "anthropic", provider: { api_key: "k" }, files: { "a.py": "" } });
  model.reply = () => [model.calls.length === 1 ? { tool: "read_file", input: { path: "a.py" } } : { end: "refusal" }];
  expect(JSON.stringify(await saying(editor, "Look"))).toMatch(/refused/);
  expect(model.calls).toHaveLength(2);
});

test("a block of code replaces the function of the same name", async () => {
  const { editor } = await start();
  const file = editor.open("a.py", "█def a():\n    return 1\n\ndef b():\n    return 2\n");
  expect(
    await applied(editor, file, await editor.ask("chatBlock", { ...file.place, text: "def b(c):\n    return c" })),
  ).toBe("def a():\n    return 1\n\ndef b(c):\n    return c\n");
});

test("a long conversation is trimmed from its start, with a notice", async () => {
  const { editor, model } = await start({ reply: "x".repeat(400), settings: { chat: { context_budget: 1200 } } });
  for (const question of ["first", "second", "third"]) expect((await saying(editor, question)).notes).toEqual([]);
  expect((await saying(editor, "fourth")).notes).toEqual([expect.stringMatching(/1 earlier turn.*window/)]);
  expect(model.calls[3]?.prompt.match(/first|second/g)).toEqual(["second"]);
});

test("an excluded file can't be mentioned or shown, and one that is excluded later leaves the conversation", async () => {
  const { editor, model, sandbox } = await start({
    reply: "About canary",
    files: { ".env": "canary", "src/a.py": "canary", "src/my b.py": "" },
  });
  await expect(saying(editor, "See @.env")).rejects.toThrow(".env is ignored");
  expect((await editor.ask("mentions", { text: "@" })).mentions).toEqual(["@src/", "@src/a.py", '@"src/my b.py"']);
  await saying(editor, "See @src/a.py");
  sandbox.write({ ".bonkignore": "a.py" });
  const { notes } = await saying(editor, "Next", editor.open(".env", "canary").place);
  expect(notes).toEqual([expect.stringContaining("no longer be sent"), expect.stringContaining("not sent")]);
  expect(model.calls[1]?.prompt).not.toContain("canary");
});

test.each([
  [[], "Hello\r\n", [expect.stringContaining("assistant"), "Hello"]],
  [["Explain", "this"], "@a.py log", [expect.any(String), "@a.py log\n\nExplain this"]],
  [
    [],
    "===SYSTEM===\nBe terse.\n===USER===\nOne\n===ASSISTANT===\nTwo\n===USER===\nThree\n",
    ["Be terse.", "One", "Two", "Three"],
  ],
])("`chat %j` answers %j from standard input", async (words, input, turns) => {
  const { sandbox, model } = await inShell({ "a.py": "x" }, [["Hi ", "there"]]);
  expect(await sandbox.run(["chat", ...words], input)).toEqual({ code: 0, stdout: "Hi there\n", stderr: "" });
  expect(model.calls[0]?.body.messages.map((it) => it.content)).toEqual(turns);
});

test.each([
  ["", "no question"],
  ["===USER===\nOne\n===ASSISTANT===\nTwo", "End it with"],
  ["\n===ASSISTANT===\nTwo", "Line 2"],
])("`chat` rejects %j", async (input, message) => {
  const { sandbox } = await inShell({}, [""]);
  expect(await sandbox.run(["chat"], input)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

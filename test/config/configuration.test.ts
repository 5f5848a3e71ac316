import { expect, test } from "vitest";
import { Editor, start } from "../support/editor.ts";
import { mockServer } from "../support/mock-server.ts";
import { Sandbox } from "../support/sandbox.ts";

async function effective(sandbox: Sandbox, ...args: string[]) {
  const rows: { key: string; value: unknown; source: string }[] = JSON.parse(
    (await sandbox.run(["config", "--json", ...args])).stdout,
  );
  return Object.fromEntries(rows.map((it) => [it.key, it.value]));
}

test("the user's file, each project file down to the file, and flags stack in that order", async () => {
  const sandbox = new Sandbox({
    ".bonk/config.json": '{"completion": {"max_lines": 2, "multiline": "never"}}',
    "web/.bonk/config.json": '{"completion": {"max_lines": 3,},} // nearer',
    ".git/HEAD": "",
  });
  sandbox.userSettings({
    completion: { max_lines: 1, model: "mine", timeout: 5 },
    providers: { a: { type: "openai", api_key: "canary" } },
  });
  expect(await effective(sandbox, "web", "--model", "flag")).toMatchObject({
    "completion.max_lines": 3,
    "completion.multiline": "never",
    "completion.timeout": 5,
    "completion.model": "flag",
    "completion.max_tokens": 512,
    "providers.a.api_key": "(hidden)",
  });
});

test.each([
  ["a BOM and CRLF", (text: string) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`)],
  ["UTF-16", (text: string) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["big-endian UTF-16", (text: string) => Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
  ["a legacy code page", (text: string) => Buffer.from(text, "latin1")],
])("reads settings saved with %s", async (_, save) => {
  const sandbox = new Sandbox();
  sandbox.userSettings(save('{\n"completion": {"model": "modèle"}\n}\n'));
  expect((await effective(sandbox))["completion.model"]).toBe("modèle");
});

test.each([
  [{ multiline: "sometimes" }, /completion.multiline must be one of "auto", "always", "never", not "sometimes"/],
  [{ max_tokens: -1 }, /completion.max_tokens must be a whole number from 1/],
  [{ max_token: 9 }, /unknown setting "completion.max_token". Did you mean "completion.max_tokens"\?/],
  [{ template: "{prefix}" }, /completion.template must be .*\{suffix\}/],
])("%j gets one message, and the other settings still work", async (completion, message) => {
  const { editor } = await start({ completion, reply: "1" });
  expect(await editor.open("a.py", "x = ").asked()).toBe("1");
  expect(await editor.open("b.py", "x = ").asked()).toBe("1");
  expect(editor.notices).toEqual([expect.stringMatching(message)]);
});

test("a misspelt provider is named, and no other answers for it", async () => {
  const { editor, model } = await start({ completion: { provider: "olama" } });
  expect(await editor.open("a.py", "x = 1\nx = ").asked()).toBeUndefined();
  expect(editor.notices).toEqual([expect.stringContaining('Did you mean "ollama"?')]);
  expect(model.traffic).toEqual([]);
});

test("Lua's empty tables and the editor's own keys raise no complaint", async () => {
  const settings = { context: [], privacy: { ignore: {} }, server: { log_level: "warn" }, keymaps: [] };
  const { editor } = await start({ settings, completion: { auto_dismiss_on: ["InsertLeave"] }, reply: "1" });
  expect(await editor.open("a.py", "x = ").asked()).toBe("1");
  expect(editor.notices).toEqual([]);
});

test("a change to the editor's settings, or to a file of them, applies to the next request", async () => {
  const { editor, model, sandbox } = await start({ reply: "1" });
  const other = await mockServer("anthropic", "2");
  const file = editor.open("a.py", "x = ");
  expect(await file.asked()).toBe("1");
  editor.configure(other.settings());
  expect(await file.asked()).toBe("2");
  sandbox.userSettings({ completion: { max_tokens: 7 } });
  await file.asked();
  expect([model.calls.length, ...other.calls.map((call) => call.body.max_tokens)]).toEqual([1, 512, 7]);
});

test("later settings from the editor add to its first ones, unless they say that they replace them", async () => {
  const { editor, model } = await start({ reply: "1", settings: { privacy: { ignore: ["hr/"] } } });
  const [hidden, plain] = [editor.open("hr/a.py", "x = "), editor.open("a.py", "x = ")];
  editor.configure({ completion: { max_tokens: 7 } });
  expect([await hidden.asked(), await plain.asked(), model.calls[0]?.body.n_predict]).toEqual([undefined, "1", 7]);
  await editor.rpc.sendNotification("workspace/didChangeConfiguration", {
    settings: { bonk: model.settings() },
    bonk: { replace: true },
  });
  expect(await hidden.asked()).toBe("1");
});

test("a project chooses a provider or runs a program only while its settings are as they were trusted", async () => {
  const [mine, theirs] = [await mockServer("llamacpp", "1"), await mockServer("llamacpp", "2")];
  const project = theirs.settings({ max_tokens: 900, multiline: "never" }, { api_key_command: "echo their-key" });
  const sandbox = new Sandbox({ ".bonk/config.json": JSON.stringify(project) });
  sandbox.userSettings(mine.settings());
  const editor = new Editor(sandbox);
  await editor.initialize({});
  const file = editor.open("a.py", "x = ");

  expect(await file.asked()).toBe("1");
  expect(editor.notices).toEqual([
    expect.stringMatching(/not trusted.*providers.test.url.*completion.max_tokens.*bonk-lsp trust/),
  ]);
  expect(await effective(sandbox)).toMatchObject({ "completion.max_tokens": 512, "completion.multiline": "never" });
  expect(theirs.traffic).toEqual([]);

  expect((await sandbox.run(["trust"])).code).toBe(0);
  expect(await file.asked()).toBe("2");
  expect(theirs.calls[0]?.headers.authorization).toBe("Bearer their-key");

  sandbox.write({ ".bonk/config.json": `${JSON.stringify(project)} ` });
  expect(await file.asked()).toBe("1");
  await editor.rpc.sendRequest("bonk/trust", { uri: file.uri });
  expect(await file.asked()).toBe("2");
  await sandbox.run(["trust", "--revoke"]);
  expect(await file.asked()).toBe("1");
});

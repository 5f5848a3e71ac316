import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, test } from "vitest";
import { later } from "../support/cleanup.ts";
import { Editor, start } from "../support/editor.ts";
import { never } from "../support/mock-server.ts";
import { Sandbox } from "../support/sandbox.ts";

test("an edit or a newer request overtakes a request", async () => {
  const { editor } = await start({ reply: [never] });
  const file = editor.open("a.py", "x = ");
  const [first, second] = [file.request(), file.request()];
  await expect(first.item).rejects.toMatchObject({ code: -32800 });
  file.type("1");
  await expect(second.item).rejects.toMatchObject({ code: -32801 });
});

test("an empty buffer, a position past the end and a change with no range are all answered", async () => {
  const { editor, model } = await start({ reply: "1" });
  const file = editor.open("a.py", "");
  expect(await file.asked()).toBe("1");
  const textDocument = { uri: file.uri };
  await editor.rpc.sendNotification("textDocument/didChange", {
    textDocument,
    contentChanges: [{ text: "a = 0\r\nb = " }],
  });
  const answer = await editor.rpc.sendRequest("textDocument/inlineCompletion", {
    textDocument,
    position: { line: 99, character: 99 },
  });
  expect(answer).toMatchObject({ items: [{ insertText: "1", range: { start: { line: 1, character: 4 } } }] });
  expect(model.calls[1]?.prompt).toContain("a = 0\nb =");
});

test("whatever the budget, every string sent is well-formed", async () => {
  const { editor, model } = await start({ reply: "1" });
  for (const context_budget of [201, 202, 203, 204]) {
    editor.configure(model.settings({ context_budget }));
    expect(
      await editor
        .open("a.py", `# ${"🙂".repeat(300)}\nx = "${"🙂".repeat(300)}" + █ + "${"🙂".repeat(300)}"\n`)
        .asked(),
    ).toBe("1");
  }
  expect(model.calls.map((call) => call.prompt.length < 300)).toEqual([true, true, true, true]);
});

test("malformed messages never end the process", async () => {
  const { editor } = await start({ reply: "1" });
  const file = editor.open("a.py", "x = ");
  for (const method of ["textDocument/inlineCompletion", "bonk/context", "workspace/executeCommand"]) {
    await expect(editor.rpc.sendRequest(method, { textDocument: 1 })).rejects.toMatchObject({ code: -32602 });
  }
  await expect(editor.rpc.sendRequest("bonk/unknown")).rejects.toMatchObject({ code: -32601 });
  for (const method of [
    "textDocument/didOpen",
    "textDocument/didChange",
    "workspace/didChangeWorkspaceFolders",
    "workspace/didChangeConfiguration",
  ]) {
    await editor.rpc.sendNotification(method, { textDocument: { uri: file.uri }, contentChanges: [{ range: {} }] });
  }
  for (const body of ["{not json", "null", "[]", '{"id": {}}'])
    editor.server.stdin.write(`Content-Length: ${body.length}\r\n\r\n${body}`);
  editor.server.stdin.write("Content-Length: many\r\n\r\n");
  // The message after a broken header may be lost with it.
  file.request();
  expect(await file.asked()).toBe("1");
});

test.each([
  ["x".repeat(10_001), /line is too long/],
  ["x = 1\n".repeat(700_000), /file is too large/],
])("past a limit the buffer is skipped, and the status says why (%#)", async (text, message) => {
  const { editor, model } = await start({ reply: "1" });
  expect(await editor.open("a.py", text).asked()).toBeUndefined();
  expect([model.calls, (await editor.status()).message]).toEqual([[], expect.stringMatching(message)]);
});

test("each root has its own settings and context, and roots come and go", async () => {
  const files = {
    "../second/.bonk/config.json": '{"completion": {"max_tokens": 9}}',
    "../second/lib.py": "def second(only): ...\n",
  };
  const { editor, model } = await start({ files });
  const folder = [{ uri: editor.uri("../second"), name: "second" }];
  const ask = () => editor.open("../second/a.py", "from lib import second\nsecond(").asked();
  await editor.rpc.sendNotification("workspace/didChangeWorkspaceFolders", { event: { added: folder, removed: [] } });
  await ask();
  await editor.open("a.py", "second(").asked();
  await editor.rpc.sendNotification("workspace/didChangeWorkspaceFolders", { event: { added: [], removed: folder } });
  await ask();
  expect(model.calls.slice(0, 2).map((call) => call.body.n_predict)).toEqual([9, 512]);
  expect(model.calls.map((call) => call.prompt.includes("def second(only)"))).toEqual([true, false, false]);
});

test("an item's command records its acceptance", async () => {
  const { editor } = await start({ reply: "1" });
  const item = await editor.open("a.py", "x = ").request().item;
  await editor.rpc.sendNotification("textDocument/didShowCompletion", { item });
  await editor.rpc.sendRequest("workspace/executeCommand", item?.command);
  expect((await editor.status()).usage).toMatchObject({ shown: 1, accepted: 1 });
});

test("a request before initialize is refused, and so is a second initialize", async () => {
  const editor = new Editor(new Sandbox());
  await expect(editor.status()).rejects.toMatchObject({ code: -32002 });
  await editor.initialize({ completion: { provider: "builtin" } });
  await expect(editor.initialize({})).rejects.toMatchObject({ code: -32600 });
  expect((await editor.status()).provider).toBe("builtin");
});

test("after shutdown, every request is invalid and nothing reaches the model", async () => {
  const { editor, model } = await start({ reply: "1" });
  const file = editor.open("a.py", "x = ");
  await editor.rpc.sendRequest("shutdown");
  const methods = ["inlineCompletion", "completion", "codeAction", "hover"].map((it) => `textDocument/${it}`);
  for (const method of [...methods, "bonk/status", "bonk/run", "workspace/executeCommand", "shutdown"])
    await expect(editor.rpc.sendRequest(method, file.place), method).rejects.toMatchObject({ code: -32600 });
  expect(model.traffic).toEqual([]);
});

test("a settings problem that stops all sending makes the status an error", async () => {
  const { editor } = await start({ settings: { privacy: { ignore: 1 } } });
  expect(await editor.status()).toMatchObject({ state: "error", message: expect.stringContaining("Nothing is sent") });
});

test("it exits after shutdown, and when its input closes in mid-stream", async () => {
  const [polite, abrupt] = [await start(), await start({ reply: [never] })];
  await polite.editor.rpc.sendRequest("shutdown");
  void polite.editor.rpc.sendNotification("exit");
  expect(await once(polite.editor.server, "exit")).toEqual([0, null]);
  abrupt.editor.open("a.py", "x = ").request();
  await expect.poll(() => abrupt.model.calls.length).toBe(1);
  abrupt.editor.server.stdin.end();
  await expect.poll(() => abrupt.editor.server.exitCode).toBe(1);
});

test("it exits when its editor is killed, though the pipes stay open", async () => {
  const owner = spawn(process.execPath, ["-e", "setInterval(() => {}, 1000)"]);
  later(() => owner.kill());
  const editor = new Editor(new Sandbox(), [`--clientProcessId=${owner.pid}`]);
  await editor.initialize({ completion: { provider: "builtin" } });
  owner.kill("SIGKILL");
  await expect.poll(() => editor.server.exitCode).toBe(1);
});

import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { TextDocument, type TextEdit } from "vscode-languageserver-textdocument";
import { FUNCTIONS, moduleOf } from "../assist/reply/samples.ts";
import { block } from "../assist/support.ts";
import { Editor, type OpenFile } from "../support/editor.ts";
import { gate, type MockServer, mockServer, never } from "../support/mock-server.ts";
import type { Body } from "../support/protocols.ts";
import { Sandbox } from "../support/sandbox.ts";

async function client(capabilities: object, reply: MockServer["reply"] = "", completion = {}, provider = {}) {
  const [model, editor] = [await mockServer("llamacpp", reply), new Editor(new Sandbox())];
  const offered = (await editor.initialize(model.settings(completion, provider), { capabilities })).capabilities;
  const menu = (file: OpenFile): Promise<Body> =>
    editor.rpc.sendRequest("textDocument/completion", { ...file.place, context: { triggerKind: 1 } });
  return { model, editor, offered, menu };
}

test.each([
  [{}, undefined, true],
  [{ inlineCompletion: {} }, undefined, false],
  [{ inlineCompletion: {} }, true, true],
])("an editor that can do %j, with completion.menu %s, has the menu: %s", async (textDocument, setting, hasMenu) => {
  const { editor, offered, menu } = await client({ textDocument }, "m(prices)", { menu: setting });
  const { items } = await menu(editor.open("a.py", "total = su"));
  expect("completionProvider" in offered).toBe(hasMenu);
  expect(items).toMatchObject(
    hasMenu ? [{ label: "sum(prices)", textEdit: { newText: "sum(prices)", range: { start: { character: 8 } } } }] : [],
  );
});

test("a slow model gives what it has so far, and goes on for the next request", async () => {
  const [closed, open] = gate();
  const { editor, model, menu } = await client({}, ["sum(", closed, "prices)"]);
  const file = editor.open("a.py", "total =").type(" ");
  await expect.poll(() => menu(file)).toMatchObject({ isIncomplete: true, items: [{ label: "sum(" }] });
  open();
  await expect.poll(() => menu(file)).toMatchObject({ items: [{ label: "sum(prices)" }] });
  expect(model.calls).toHaveLength(1);
});

test("typing calls no paid model, even if the editor marks the menu request as invoked", async () => {
  const { editor, model, menu } = await client({}, "1", {}, { paid: true });
  const file = editor.open("a.py", "x =");
  await editor.status();
  await menu(file.type(" "));
  expect(model.traffic).toEqual([]);
  await expect.poll(() => menu(file)).toMatchObject({ items: [{ label: "1" }] });
});

test("a suggestion sent as a snippet is escaped, and keeps its indentation", async () => {
  const capabilities = { textDocument: { completion: { completionItem: { snippetSupport: true } } } };
  const { editor, menu } = await client(capabilities, 'f(\n        "$1\\n",\n    )');
  expect((await menu(editor.open("a.py", "if a:\n    x = "))).items).toMatchObject([
    { textEdit: { newText: 'f(\n    "\\$1\\\\n",\n)' } },
  ]);
});

test("commands are code actions, with progress, and end in an edit or a document", async () => {
  const capabilities = {
    textDocument: { codeAction: { codeActionLiteralSupport: { codeActionKind: { valueSet: [] } } } },
    window: { workDoneProgress: true, showDocument: { support: true } },
    workspace: { applyEdit: true, workspaceEdit: { documentChanges: true } },
  };
  const { editor, model } = await client(capabilities, block("x = 2"));
  const heard: Body[] = [];
  const tokens: string[] = [];
  editor.rpc.onUnhandledProgress(({ token, value }) => void (tokens.push(String(token)) && heard.push(value.kind)));
  editor.rpc.onRequest("window/workDoneProgress/create", () => null);
  editor.rpc.onRequest("workspace/applyEdit", ({ edit }) => heard.push(edit) && { applied: true });
  editor.rpc.onRequest(
    "window/showDocument",
    ({ uri }) => heard.push(readFileSync(fileURLToPath(uri), "utf8")) && { success: true },
  );
  const file = editor.open("a.py", "x = 1\n");
  const range = { start: file.place.position, end: file.place.position };
  const actions = (context: object): Promise<Body[]> =>
    editor.rpc.sendRequest("textDocument/codeAction", { ...file.place, range, context });
  const run = async (title: string) =>
    editor.rpc.sendRequest(
      "workspace/executeCommand",
      (await actions({ diagnostics: [] })).find((it) => it.title === title).command,
    );

  expect(await actions({ diagnostics: [], only: ["quickfix"] })).toEqual([]);
  expect(await actions({ diagnostics: [{ range, message: "bad" }], only: ["quickfix"] })).toMatchObject([
    { title: "bonk: Fix the diagnostics" },
  ]);
  await run("bonk: Refactor");
  await expect
    .poll(() => heard)
    .toMatchObject([
      "begin",
      "report",
      "end",
      { documentChanges: [{ textDocument: { version: 1 }, edits: [{ newText: "2" }] }] },
    ]);
  model.reply = "It is one.";
  await run("bonk: Explain");
  await expect.poll(() => heard.at(-1)).toBe("It is one.\n");
  model.reply = [never];
  const running = run("bonk: Refactor");
  await expect.poll(() => model.calls).toHaveLength(3);
  await editor.rpc.sendNotification("window/workDoneProgress/cancel", { token: tokens.at(-1) });
  await running;
  await expect.poll(() => model.calls[2]?.dropped).toBe(true);
});

/** An editor with no code action literals, which answers each workspace edit with `answer`. */
async function plainClient(reply: string, answer: object = { applied: true }) {
  const { editor, model } = await client({ workspace: { applyEdit: true } }, block(reply));
  const edits: TextEdit[] = [];
  editor.rpc.onRequest("workspace/applyEdit", ({ edit }) => {
    edits.push(...Object.values<TextEdit[]>(edit.changes).flat());
    return answer;
  });
  const pick = async (file: OpenFile, title: string, selected = "") => {
    const range = { start: file.place.position, end: file.document.positionAt(file.cursor + selected.length) };
    const params = { ...file.place, range, context: { diagnostics: [] } };
    const commands: Body[] = await editor.rpc.sendRequest("textDocument/codeAction", params);
    const picked = commands.find((it) => it.title === `bonk: ${title}`);
    expect(picked.command).toBe("bonk.run");
    await editor.rpc.sendRequest("workspace/executeCommand", picked);
  };
  return { editor, model, pick, edited: (file: OpenFile) => TextDocument.applyEdits(file.document, edits) };
}

test.each([
  ["def f():\r\n    █return 1\r\n\r\nx = 1\r\n", "r"],
  ["def f():█\r\n    return 1\r\n\r\nx = 1\r\n", "\r\n"],
  ["def f():\r\n    return '█👍🏽'\r\n\r\nx = 1\r\n", "👍🏽"],
])("in %j, a range of one character is a cursor, and the edit has CRLF line ends", async (text, selected) => {
  const { editor, pick, edited } = await plainClient("def f():\n    a = 2\n    return a");
  const file = editor.open("a.py", text);
  await pick(file, "Refactor", selected);
  await expect.poll(() => edited(file)).toBe("def f():\r\n    a = 2\r\n    return a\r\n\r\nx = 1\r\n");
});

test("an edit that the editor does not apply is reported, with where the reply is", async () => {
  const { editor, pick } = await plainClient("x = 2", { applied: false, failureReason: "read-only" });
  await pick(editor.open("a.py", "x = 1\n"), "Refactor");
  await expect.poll(() => editor.notices.at(-1)).toMatch(/did not apply the change \(read-only\).*history show 1/);
});

test("a refused deletion is offered as a code action", async () => {
  const { editor, model, pick, edited } = await plainClient(FUNCTIONS.py(0));
  const file = editor.open("a.py", `${moduleOf(FUNCTIONS.py, 4)}\n`);
  await pick(file, "Refactor");
  await expect.poll(() => editor.notices.at(-1)).toMatch(/would delete.*"Apply the refused deletion"/);
  expect(edited(file)).toBe(file.text);
  await pick(file, "Apply the refused deletion");
  await expect.poll(() => edited(file)).toBe(`${FUNCTIONS.py(0)}\n`);
  expect(model.calls).toHaveLength(2);
});

import { expect, test } from "vitest";
import { TextDocument } from "vscode-languageserver-textdocument";
import { editing, replace, withItems } from "../completion/next-edit/support.ts";
import type { Body } from "../support/protocols.ts";

const SOURCE = "function f(count) {\n  show(count);\n  return count;\n}\n";

test("both methods give the edit for the exact version, with a listed command, and never null", async () => {
  const { editor, initialized } = await editing();
  const file = replace(editor.open("a.js", SOURCE), "count", "size");
  for (const method of ["bonk/nextEdit", "textDocument/copilotInlineEdit"]) {
    const ask = (textDocument: object): Promise<Body> =>
      editor.rpc.sendRequest(method, { ...file.place, textDocument });
    const { edits } = await ask({ uri: file.uri, version: 2 });
    expect(edits).toMatchObject([{ text: "size", textDocument: { uri: file.uri, version: 2 } }]);
    expect(initialized.capabilities.executeCommandProvider.commands).toContain(edits[0].command.command);
    expect(await ask({ uri: file.uri, version: 1 })).toEqual({ edits: [] });
    expect(await ask({ uri: editor.uri("closed.js"), version: 1 })).toEqual({ edits: [] });
    await expect(ask({})).rejects.toThrow("params.textDocument.uri");
  }
});

test("an edit of several lines has the document's own line ends", async () => {
  const { editor, next } = await editing({}, { next_edit: { confidence: 0 } });
  const file = editor.open("a.js", "open(door);\r\nfirst();\r\n\r\nopen(door);\r\nsecond();\r\n");
  const item = await next(replace(file, "first", "knock();\r\nfirst"));
  expect(item && withItems(file, [item])).toBe(file.text.replace("second", "knock();\r\nsecond"));
});

test("other editors get the edit, and the whole rename, as code actions", async () => {
  const codeAction = { codeActionLiteralSupport: { codeActionKind: { valueSet: [] } } };
  const capabilities = { textDocument: { codeAction }, workspace: { workspaceEdit: { documentChanges: true } } };
  const { editor } = await editing({}, {}, capabilities);
  const file = replace(editor.open("a.js", SOURCE), "count", "size");
  const { textDocument, position } = file.place;
  const params = { textDocument, range: { start: position, end: position }, context: { diagnostics: [] } };
  const [one, all]: Body[] = await editor.rpc.sendRequest("textDocument/codeAction", params);
  expect([one.title, all.title]).toEqual([
    "bonk: Next edit, line 2: count → size",
    "bonk: Finish the rename (2 lines)",
  ]);
  const [change] = all.edit.documentChanges;
  expect(change.textDocument).toEqual({ uri: file.uri, version: 2 });
  expect(TextDocument.applyEdits(file.document, change.edits)).toBe(SOURCE.replaceAll("count", "size"));
});

test("stats counts each edit that is shown once, and those accepted", async () => {
  const { editor, next, accept } = await editing();
  const file = replace(editor.open("a.js", SOURCE), "count", "size");
  const show = async () => {
    const item = await next(file);
    await editor.rpc.sendNotification("textDocument/didShowInlineEdit", { item });
    return item;
  };
  await show();
  const item = await show();
  if (item) await accept(file, item);
  await show();
  await editor.rpc.sendRequest("shutdown");
  const { models } = JSON.parse((await editor.sandbox.run(["stats", "--json"])).stdout);
  expect(models).toMatchObject([{ provider: "next-edit", model: "rename", shown: 2, accepted: 1 }]);
});

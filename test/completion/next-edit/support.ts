import { TextDocument } from "vscode-languageserver-textdocument";
import type { NextEditItem } from "../../../src/lsp/next-edit.ts";
import { Editor, type OpenFile } from "../../support/editor.ts";
import { type Files, Sandbox } from "../../support/sandbox.ts";

/** The server with no model, and a user who edits files in it. */
export async function editing(files: Files = {}, settings: object = {}, capabilities: object = {}) {
  const editor = new Editor(new Sandbox(files));
  const initialized = await editor.initialize({ completion: { provider: "builtin" }, ...settings }, { capabilities });

  const next = async (file: OpenFile, invoked = false): Promise<NextEditItem | undefined> => {
    const textDocument = { uri: file.uri, version: file.document.version };
    return (await editor.ask("nextEdit", { ...file.place, textDocument, invoked })).edits[0];
  };
  const accept = async (file: OpenFile, { range, text, command }: NextEditItem) => {
    const from = file.document.offsetAt(range.start);
    file.edit(from, file.document.offsetAt(range.end), text).cursor = from + text.length;
    await editor.rpc.sendRequest("workspace/executeCommand", command);
  };
  /** Accepts edits until none comes, and gives the text. */
  const acceptAll = async (file: OpenFile) => {
    for (let item = await next(file), n = 0; item && n < 30; item = await next(file), n++) await accept(file, item);
    return file.text;
  };
  return { editor, initialized, next, accept, acceptAll };
}

/** Replaces the first `old` in one edit, and leaves the cursor after it. */
export function replace(file: OpenFile, old: string, text: string) {
  const from = file.text.indexOf(old);
  if (from < 0) throw new Error(`The text has no ${old}`);
  file.edit(from, from + old.length, text).cursor = from + text.length;
  return file;
}

export function withItems(file: OpenFile, items: Pick<NextEditItem, "range" | "text">[]) {
  return TextDocument.applyEdits(
    file.document,
    items.map(({ range, text }) => ({ range, newText: text })),
  );
}

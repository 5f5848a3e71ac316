import fc from "fast-check";
import { expect, test } from "vitest";
import { suggestionFor, viewAfter } from "../../src/completion/suggestion.ts";
import type { CompletionItem } from "../../src/lsp/protocol.ts";
import { Document } from "../../src/workspace/document.ts";
import { type Editor, editorWith, type OpenFile, start } from "../support/editor.ts";

/** Asks as VS Code does while its menu is open, with an item that replaces `before` and `after` characters. */
async function withMenu(editor: Editor, file: OpenFile, text: string, before: number, after = 0) {
  const range = {
    start: file.document.positionAt(file.cursor - before),
    end: file.document.positionAt(file.cursor + after),
  };
  const context = { triggerKind: 2, selectedCompletionInfo: { range, text } };
  const { items } = await editor.rpc.sendRequest<{ items: CompletionItem[] }>("textDocument/inlineCompletion", {
    ...file.place,
    context,
  });
  return { item: items[0], range };
}

test.each([
  ["total = cart.su█\n", 0, "(prices)", "subtotal(prices)", "total = cart.subtotal(prices)\n"],
  ["total = cart.su█m\n", 1, "(prices)", "subtotal(prices)", "total = cart.subtotal(prices)\n"],
  ["print(cart.su█)\n", 0, "(prices))", "subtotal(prices)", "print(cart.subtotal(prices))\n"],
])(
  "the suggestion in %j continues the selected menu item, in its range",
  async (text, after, reply, insertText, result) => {
    const { editor, model } = await start({ reply });
    const file = editor.open("a.py", text);
    const { item, range } = await withMenu(editor, file, "subtotal", 2, after);
    expect(item).toMatchObject({ insertText, range });
    expect(file.with(item)).toBe(result);
    expect(model.calls[0]?.body.grammar).toContain('".subtotal"');
  },
);

test("accepting the menu item then finds the suggestion in the cache", async () => {
  const { editor, model } = await start({ reply: "(prices)" });
  const file = editor.open("a.py", "total = cart.su█\n");
  await withMenu(editor, file, "subtotal", 2);
  expect([await file.type("btotal").offered(), model.calls.length]).toEqual(["(prices)", 1]);
});

test("the menu item's own text is not counted as keystrokes saved", async () => {
  const { editor } = await start({ reply: "(prices)" });
  const { item } = await withMenu(editor, editor.open("a.py", "total = cart.su█\n"), "subtotal", 2);
  await editor.rpc.sendRequest("workspace/executeCommand", item?.command);
  expect((await editor.ask("stats")).rows).toMatchObject([{ accepted: 1, keystrokesSaved: "(prices)".length - 1 }]);
});

test("a selected item whose range is not at the cursor is ignored", async () => {
  const { editor } = await start({ reply: "m(prices)" });
  const file = editor.open("a.py", "total = su█\n");
  expect(file.with((await withMenu(editor, file, "other", 10, -5)).item)).toBe("total = sum(prices)\n");
});

test("builtin continues the selected item too", async () => {
  const editor = await editorWith({}, { completion: { provider: "builtin" } });
  const file = editor.open("a.js", "box.width = options.width;\nbox.height = options.height;\nbox.depth = o█\n");
  const { item, range } = await withMenu(editor, file, "options", 1);
  expect(item).toMatchObject({ insertText: "options.depth;", range });
});

test("accepting a suggestion gives the same text as accepting the menu item and then what continues it", () => {
  const piece = fc.string({ unit: fc.constantFrom("a", ")", ";"), maxLength: 4 });
  const property = fc.property(piece, piece, piece, piece, piece, (head, typed, item, closers, text) => {
    const document = new Document("untitled:a", "", `${head}${typed}${closers}\n`);
    const offset = head.length + typed.length;
    const selected = { range: { from: head.length, to: offset }, text: item };
    const suggestion = suggestionFor({ document, offset, selected }, { text, replaces: closers.length });
    expect(viewAfter(document.text, suggestion).text).toBe(`${head}${item}${text}\n`);
    expect(suggestion.text.startsWith(item)).toBe(true);
  });
  fc.assert(property, { seed: 1 });
});

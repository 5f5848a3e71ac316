import fc from "fast-check";
import { expect, test } from "vitest";
import { TextDocument } from "vscode-languageserver-textdocument";
import { Document } from "../../src/workspace/document.ts";

const text = fc.array(fc.constantFrom("a", "é", "🙂", "\r\n", "\n", " "), { maxLength: 8 }).map((it) => it.join(""));

test("follows any edits as the editor does, and reports each one exactly", () => {
  const property = fc.property(text, fc.array(fc.tuple(fc.nat(), fc.nat(), text, fc.boolean())), (start, edits) => {
    const editor = TextDocument.create("untitled:a", "", 0, start);
    const document = new Document("untitled:a", "", start);
    for (const [a, b, inserted, isWhole] of edits) {
      const gaps = [...editor.getText().matchAll(/\r\n|./gsu)].map((it) => it.index).concat(editor.getText().length);
      const [from = 0, to = 0] = [gaps[a % gaps.length] ?? 0, gaps[b % gaps.length] ?? 0].sort((x, y) => x - y);
      const change = isWhole
        ? { text: inserted }
        : { text: inserted, range: { start: editor.positionAt(from), end: editor.positionAt(to) } };
      const before = document.text;
      const edit = document.apply(change);
      TextDocument.update(editor, [change], 0);
      expect(document.text).toBe(editor.getText().replaceAll("\r\n", "\n"));
      expect(before.slice(0, edit.offset) + edit.inserted + before.slice(edit.offset + edit.removed.length)).toBe(
        document.text,
      );
    }
  });
  fc.assert(property, { seed: 1 });
});

test("any position is clamped to a gap between whole characters", () => {
  const place = fc.integer({ min: -2, max: 20 });
  const property = fc.property(text, place, place, (content, line, character) => {
    const document = new Document("untitled:a", "", content);
    const offset = document.offsetAt({ line, character });
    expect(offset >= 0 && offset <= document.text.length && document.text.slice(0, offset).isWellFormed()).toBe(true);
  });
  fc.assert(property, { seed: 1 });
});

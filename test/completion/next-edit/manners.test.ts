import { expect, test } from "vitest";
import { editing, replace } from "./support.ts";

const SOURCE = "function f(count) {\n  show(count);\n\n  save(count);\n\n  return count;\n}\n";
const EAGER = { next_edit: { confidence: 0 } };

test("nothing follows an undo, and an edit that was undone is not offered again", async () => {
  const { editor, next, accept } = await editing({}, EAGER);
  const file = replace(editor.open("a.js", SOURCE), "count", "size");
  const item = await next(file);
  if (item) await accept(file, item);
  expect((await next(file))?.range.start.line).toBe(3);
  expect(await next(replace(file, "show(size", "show(count"))).toBeUndefined();
  const asked = await next(file, true);
  expect([asked, ...(asked?.bonk.rest ?? [])].map((it) => it?.range.start.line)).toEqual([3, 5]);
  expect(await next(replace(file, "size", "count"))).toBeUndefined();
  expect(await next(file, true)).toBeUndefined();
});

test("the opposite change elsewhere does not propose taking the first one back", async () => {
  const { editor, next } = await editing({}, EAGER);
  const file = editor.open("a.js", "a.enable(1);\n\nb.disable(2);\n");
  await next(replace(file, "a.enable", "a.disable"));
  expect(await next(replace(file, "b.disable", "b.enable"), true)).toBeUndefined();
});

test("nothing follows a formatter's change", async () => {
  const { editor, next } = await editing({}, EAGER);
  const text = "say( 'a' )\n\nlet f = x => x\n\nsay( 'b' )\n\nlet g = x => x // skip\n";
  const formatted = 'say("a");\n\nlet f = (x) => x;\n\nsay("b");\n\nlet g = x => x // skip\n';
  expect(await next(editor.open("a.js", text).edit(0, text.length, formatted))).toBeUndefined();
  expect(await next(replace(editor.open("b.js", text), "x => x", "(x) => x"))).toBeDefined();
});

test("a dismissal ends the rename, and the dismissed edit stays away even when asked", async () => {
  const { editor, next } = await editing();
  const file = replace(editor.open("a.js", SOURCE), "count", "size");
  await editor.rpc.sendNotification("bonk/didDismissNextEdit", { item: await next(file) });
  expect(await next(file)).toBeUndefined();
  expect(await next(file.edit(0, 0, "start();\n\n"))).toBeUndefined();
  const asked = await next(file, true);
  expect([asked, ...(asked?.bonk.rest ?? [])].map((it) => it?.range.start.line)).toEqual([5, 7]);
});

test("a deletion of a few lines is repeated, but not a large one", async () => {
  const { editor, next } = await editing({}, EAGER);
  const after = async (lines: number) => {
    const block = Array.from({ length: lines }, (_, i) => `step${i}();\n`).join("");
    const file = editor.open(`${lines}.js`, `first();\n${block}second();\n${block}third();\n`);
    const item = await next(replace(file, block, ""));
    file.close();
    return item;
  };
  expect(await after(2)).toBeDefined();
  expect(await after(6)).toBeUndefined();
});

test("neither a secret nor a mask is copied to another place", async () => {
  const { editor, next } = await editing({}, EAGER);
  const after = async (value: string) => {
    const file = editor.open("a.js", "const password = placeholder;\n\nconst other = placeholder;\n");
    return (await next(replace(file, "placeholder", value), true))?.text;
  };
  expect(await after("readInput()")).toBe("readInput()");
  expect(await after('"c0rrect-Horse-9battery"')).toBeUndefined();
  expect(await after("__MASKED__")).toBeUndefined();
});

test("an excluded file gets nothing and lends nothing, and the setting turns it all off", async () => {
  const { editor, next } = await editing({ ".bonkignore": "private.js\n" }, EAGER);
  const [hidden, open] = ["private.js", "open.js"].map((it) => editor.open(it, SOURCE));
  expect(await next(replace(hidden, "count", "size"), true)).toBeUndefined();
  expect(await next(open, true)).toBeUndefined();
  expect(await next(replace(open, "count", "size"))).toBeDefined();
  editor.configure({ next_edit: { enabled: false } });
  expect(await next(open, true)).toBeUndefined();
});

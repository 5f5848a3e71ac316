import { expect, test } from "vitest";
import { lastPiece } from "../../../src/completion/prompt/fim.ts";
import { start } from "../../support/editor.ts";

const frozen = (prompt = "") => prompt.slice(0, prompt.indexOf("<|fim_middle|>"));
const LONG = `import { tax } from "./tax";\n${"const filler = 0;\n".repeat(2000)}class Cart {\n  total(prices: number[]) {\n${"    step();\n".repeat(600)}    █\n  }\n}\n`;

test.each([
  ["total = su", " su"],
  ["a.b", ".b"],
  ['f("ke', "ke"],
  ["a ==", " =="],
  ["a;\n    ", "    "],
  ["    é", " é"],
  ["a;\n", ""],
])("of %j the last piece is %j", (typed, piece) => {
  expect(lastPiece(typed)).toBe(piece);
});

test("what is typed follows the middle token, and a grammar heals its last token", async () => {
  const { editor, model } = await start({ reply: "m(a)" });
  expect(await editor.open("a.py", "a = [1]\ntotal = su█\nshow()\n").offered()).toBe("m(a)");
  expect(model.calls[0]?.body).toMatchObject({
    prompt: "<|file_sep|>a.py\n<|fim_prefix|>a = [1]\n<|fim_suffix|>\nshow()\n<|fim_middle|>total =",
    grammar: 'root ::= " su" [^\\x00]*',
  });
});

test("with no grammar, a reply that disagrees waits for the next key, or is asked for again if the user asked", async () => {
  const { editor, model } = await start({
    kind: "ollama",
    reply: (call) => (call.prompt.endsWith("<|fim_middle|>") ? "m(a)" : " len(a)"),
  });
  editor.model = undefined;
  const file = editor.open("a.py", "total = su█\n");
  expect([await file.offered(), await file.offered(), model.calls.length]).toEqual([undefined, undefined, 1]);
  expect(await file.asked()).toBe("m(a)");
  expect(model.calls.at(-1)?.prompt).toContain("total = su<|fim_suffix|>");
});

test.each([0.5, 0])(
  "with no grammar and confidence %d, token healing takes the likeliest top token that fits",
  async (confidence) => {
    const { editor, model } = await start({ kind: "ollama", completion: { confidence } });
    editor.model = undefined;
    const top = { " len": 0.6, " max": 0.2, " sum": 0.1, " super": 0.001 };
    model.reply = (call) => (call.prompt.endsWith("total = sum") ? [["(a)", 0.9]] : [[" len", 0.6, top]]);
    expect(await editor.open("a.py", "total = su█\n").offered()).toBe("m(a)");
    expect(model.calls).toHaveLength(2);
  },
);

test("the anchor holds through typing, deleting, new lines and closed brackets, and moves for a jump or an edit elsewhere", async () => {
  const { editor, model } = await start({
    completion: { warm: false },
    files: { "tax.ts": "export const tax = 0.2;\n" },
  });
  const [file, other] = [editor.open("a.ts", LONG), editor.open("b.ts", "")];
  const snapshotAfter = async (act: () => unknown) => {
    act();
    await file.offered();
    return frozen(model.calls.at(-1)?.prompt);
  };
  await file.asked();
  const first = frozen(model.calls[0]?.prompt);
  for (const act of [
    () => file.type("if (", ")"),
    () => file.type("ab").backspace(),
    () => file.edit(file.cursor, file.cursor + 1, "").type(") {\n", "\n}"),
    () => file.type("x();\n".repeat(6)),
  ]) {
    expect(await snapshotAfter(act)).toBe(first);
  }
  expect(model.calls).toHaveLength(5);
  const afterEdit = await snapshotAfter(() => other.type("const elsewhere = 1;"));
  expect(afterEdit).toContain("+const elsewhere = 1;");
  expect(await snapshotAfter(() => file.type("y();\n".repeat(13)))).toContain("y();\n<|fim_suffix|>");
  expect(await snapshotAfter(() => Object.assign(file, { cursor: 9000 }))).toContain(
    "const filler = 0;\n<|fim_suffix|>",
  );
});

test("a long file keeps its imports and the enclosing signatures, and a change in a file that was sent is seen", async () => {
  const { editor, model, sandbox } = await start({
    completion: { context_budget: 2000 },
    files: { "tax.ts": "export function tax(net: number) {}\n" },
  });
  const file = editor.open("a.ts", LONG);
  await file.asked();
  expect(model.calls[0]?.prompt).toMatch(
    /tax\(net: number\).*import \{ tax \}.*class Cart \{\n {2}total\(prices: number\[\]\) \{\n {4}step/s,
  );
  expect(model.calls[0]?.prompt.length).toBeLessThan(2100);
  sandbox.write({ "tax.ts": "export function tax(gross: number) {}\n" });
  await file.type("t").offered();
  expect(model.calls[1]?.prompt).toContain("tax(gross: number)");
});

test("each source reaches the prompt in a fixed order, and can be turned off", async () => {
  const similar =
    "export function invoiceTotal(invoiceLines, discountRate) {\n  return applyDiscount(sumInvoiceLines(invoiceLines), discountRate);\n}\n";
  const files = {
    "tax.js": "export function tax(net) {}\n",
    "old.js": similar,
    ".bonk/context.md": "Amounts are in cents.\n",
    "b.js": "",
  };
  const { editor, model } = await start({ files, settings: { context: { tree: true } } });
  editor.open("b.js", "").type("const edited = 1;");
  const text =
    'import { tax } from "./tax";\nfunction quoteTotal(invoiceLines, discountRate) {\n  const sum = sumInvoiceLines(invoiceLines);\n  return applyDiscount(█\n}\n';
  const prompt = async () => (await editor.open("a.js", text).asked()) ?? model.calls.at(-1)?.prompt;
  await expect
    .poll(prompt)
    .toMatch(/old\.js.*in cents.*function tax\(net\).*function invoiceTotal.*\+const edited.*quoteTotal/s);
  editor.configure({
    ...model.settings(),
    context: { imports: false, edits: false, buffers: false, retrieval: false, notes: false, tree: false },
  });
  expect(await prompt()).toMatch(/^<\|file_sep\|>a.js\n<\|fim_prefix\|>/);
});

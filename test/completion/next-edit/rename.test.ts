import { expect, test } from "vitest";
import { editing, replace, withItems } from "./support.ts";

// In each case the user renames `«total»` to `sum`. Each `‹total›` must follow, and no other `total` may.
const CASES: Record<string, string> = {
  "shadowed.ts": `const total = 1;
function f(«total»: number, cart: Cart) {
  // total is in cents
  log("total", cart.total, { total: 1 }, \`\${‹total›}\`);
  const g = (total: number) => total + 1;
  { let total = 2; use(total); }
  return ‹total› * ‹total› + subtotal;
}
use(total);`,
  "hoisted.js": "use(‹total›());\nfunction «total»() {}\nexport { ‹total› };\nconst o = { total() {} };",
  "pattern.ts":
    "function f() {\n  const [a, «total»] = g();\n  return [...‹total›];\n}\nfunction h(total) { return total; }",
  "import.ts": 'import { «total» } from "./a";\nuse(‹total›);\nconst x = ‹total› + a.total;',
  "member.ts": `class Cart {
  «total» = 0;
  add(total: number) {
    this.‹total› += total;
  }
}
class Bill { total = 0; get() { return this.total; } }
function f(cart: Cart) { return cart.‹total›; }`,
  "function.py": `def f(items):
    «total» = 0
    for item in items:
        ‹total› = ‹total› + item.total
    def inner():
        total = 5
        return total
    show(total=‹total›)  # total
    return [total for total in items], f"{‹total›}"

def g(total):
    return total`,
  "attribute.py":
    "class A:\n    def __init__(self, total):\n        self.«total» = total\n\n    def get(self):\n        return self.‹total›",
  "block.go": `package a

func f(c Cart) Bill {
	«total» := c.total
	if ok {
		total := ‹total› + 1
		use(total)
	}
	return Bill{total: ‹total›}
}

func g(total int) int { return total }`,
  "shadowed.rs": `fn f(c: Cart) -> u32 {
    let «total» = c.total;
    println!("total {}", ‹total›);
    let total = ‹total› + 1;
    total
}`,
  "Field.java": `class Cart {
  private int «total»;
  int total() { return ‹total›; }
  void set(int total) {
    this.‹total› = total;
  }
}`,
  "local.lua": "local function f(t)\n  local «total» = t.total\n  return { total = ‹total› }\nend\nprint(total)",
  "local.c":
    "int f(struct cart *c) {\n  int «total» = c->total;\n  return ‹total›;\n}\nint g(int total) { return total; }",
  "local.rb": "def f(c)\n  «total» = c.total\n  ‹total› + 1\nend\ndef g(total)\n  total\nend",
  "Local.cs":
    "class A {\n  int F(Cart c) {\n    var «total» = c.total;\n    return ‹total›;\n  }\n  int G(int total) { return total; }\n}",
};

test("a renamed declaration's uses follow, within its scope", async () => {
  const { editor, acceptAll } = await editing();
  for (const [name, marked] of Object.entries(CASES)) {
    const file = editor.open(name, marked.replace(/[«»‹›]/g, ""));
    const from = marked.replace(/[‹›]/g, "").indexOf("«");
    file.edit(from, from + "total".length, "sum").cursor = from;
    expect.soft(await acceptAll(file), name).toBe(marked.replace(/[«‹]total[»›]/g, "sum"));
    file.close();
  }
});

const SOURCE = "function f(count) {\n  show(count);\n  save({ count });\n  return count;\n}\n";
const RENAMED = "function f(size) {\n  show(size);\n  save({ count: size });\n  return size;\n}\n";

test("`rest` finishes a rename at once, and a shorthand property keeps its name", async () => {
  const { editor, next } = await editing();
  const file = replace(editor.open("a.js", SOURCE), "count", "size");
  const item = await next(file);
  expect(item).toMatchObject({ text: "size", range: { start: { line: 1 } }, bonk: { kind: "rename" } });
  expect(item && withItems(file, [item, ...(item.bonk.rest ?? [])])).toBe(RENAMED);
});

test("a pause on a half-typed name, or a change of mind, does not lose the old name", async () => {
  const { editor, next, acceptAll } = await editing();
  const file = editor.open("a.js", SOURCE.replace("count", "count█"));
  await next(file.backspace(5));
  expect((await next(file.type("s").type("u")))?.text).toBe("su");
  expect(await acceptAll(file.backspace().type("i").type("z").type("e"))).toBe(RENAMED);
  expect(await acceptAll(replace(file, "size", "length"))).toBe(RENAMED.replaceAll("size", "length"));
});

test("a function that was only just typed can be renamed in, but a copied line is no rename", async () => {
  const { editor, next, acceptAll } = await editing();
  const typed = editor.open("a.js", "");
  for (const key of SOURCE) typed.type(key);
  expect(await acceptAll(replace(typed, "count", "size"))).toBe(RENAMED);

  const copied = editor.open("b.js", "const left = 1;\n█use(left);\n");
  await next(copied.type("const left = 1;\n"));
  expect(await next(replace(copied, "left = 1;\nuse", "right = 1;\nuse"))).toBeUndefined();
});

test("when asked, a rename goes on into the files that import it and may be read", async () => {
  const user = 'import { total } from "./a.ts";\nconst one = total(1);\nconst g = (total) => total;\n';
  const { editor, next, accept, acceptAll } = await editing({
    ".bonkignore": "a-private.ts\n",
    "a.ts": "export function total() {}\n",
    "a-private.ts": user,
    "a-unrelated.ts": 'import { total } from "./other.ts";\ntotal();\n',
    "b.ts": user,
    "deep/c.ts": 'import * as a from "../a.ts";\na.total();\nb.total();\n',
  });
  const file = replace(editor.open("a.ts", editor.sandbox.read("a.ts")), "total", "sum");
  expect(await next(file)).toBeUndefined();
  const item = await next(file, true);
  expect(item).toMatchObject({ textDocument: { uri: editor.uri("b.ts"), version: null }, bonk: { oldText: "total" } });

  const importer = editor.open("b.ts", user);
  if (item) await accept(importer, item);
  expect(await acceptAll(importer)).toBe(user.replace("total", "sum").replace("total", "sum"));
  const last = await next(importer, true);
  expect(last).toMatchObject({
    text: "sum",
    range: { start: { line: 1 } },
    textDocument: { uri: editor.uri("deep/c.ts") },
  });
  expect(last?.bonk.rest).toBeUndefined();
});

import { expect, test } from "vitest";
import { project } from "./project.ts";

const library = {
  "lib.ts": `export interface Item { price: number }
export interface Options { retries: number }
export class Base { save(): void {} }
export class Cart extends Base { items: Item[] }
export function load(options: Options): Promise<Item> {}
export function ship(to: string): void {}`,
  "lib.py": `class Item:
    price: int
class Base:
    def save(self): pass
def load() -> "Item | None": pass`,
  "go.mod": "module shop\n",
  "lib/lib.go": `package lib
type Item struct { Price int }
type Box struct { Item }
type Order struct { Lines []Item }
func Load() (*Item, error) {}`,
};
const heads = {
  ts: 'import { Base, Cart, load, ship, type Item, type Options } from "./lib";\n',
  py: "from lib import Base, Item, load\n",
  go: 'package main\nimport "shop/lib"\n',
};

test.each([
  ["ts", "function f(item: Item) {\n  item.█", "price"],
  ["ts", "const item = await load({});\nitem?.█", "price"],
  ["ts", "const cart = new Cart();\ncart.sa█", "save"],
  ["ts", "const cart = new Cart();\ncart.items[0].█", "price"],
  ["ts", "function f(cart: Cart) {\n  cart.items\n    .filter((it) => it.█", "price"],
  ["ts", "function f({ items }: Cart) {\n  for (const one of items) one.█", "price"],
  ["ts", "class A extends Base {\n  f() {\n    if (this.█\n      g();\n    }\n  }\n}", "save"],
  ["ts", "class A {\n  f() {\n    g(this.#last.█\n  }\n  #last?: Item;\n}", "price"],
  ["ts", "const { █ } = await load({});", "price"],
  ["ts", "load({ █", "retries"],
  ["ts", "const options: Options = {\n  █\n};", "retries"],
  ["ts", "function f(): Item {\n  return { █\n}", "price"],
  ["ts", 'ship("a (", █', "function ship"],
  ["ts", "shi█", "function ship"],
  ["ts", "let a: Base, b: Cart, c: Item, d: Options;\nship();\n█", "function load"],
  ["py", "item = load()\nitem.█", "price"],
  ["py", "def f(items: list[Item]):\n    for it in items:\n        print(it.█", "price"],
  ["py", "class A(Base):\n    def f(self):\n        self.█", "save"],
  [
    "py",
    "class A:\n    def __init__(self, item: Item):\n        self.it = item\n    def f(self):\n        self.it.█",
    "price",
  ],
  ["py", "Item(pr█", "price"],
  ["go", "func f() {\n\titem, err := lib.Load()\n\titem.█\n}", "Price"],
  ["go", "func f(box *lib.Box) {\n\tbox.Pr█\n}", "Price"],
  ["go", "func f(o lib.Order) {\n\tfor _, it := range o.Lines {\n\t\tit.█\n\t}\n}", "Price"],
  ["go", "func f() {\n\to := lib.Order{Lines: []lib.Item{{█\n}", "Price"],
])("%s: %j needs %s first", async (ending, code, expected) => {
  const [first] = await project({ ...library, [`app.${ending}`]: heads[ending] + code }).snippets();
  expect(first.text).toContain(expected);
});

test("a tight budget drops comments before signatures", async () => {
  const it = project({
    "app.ts": 'import { a, b } from "./lib";\n█',
    "lib.ts": "/** The first of two. */\nexport function a() {}\n/** The second of two. */\nexport function b() {}",
  });
  expect(await it.shown(40)).toBe("lib.ts\nfunction a()\nfunction b()\n");
  expect(await it.shown()).toBe("lib.ts\n// The first of two.\nfunction a()\n// The second of two.\nfunction b()\n");
});

test("a huge type is offered in part, with the member that is being typed", async () => {
  const members = Array.from({ length: 3000 }, (_, i) => `  field${i}x: string;`).join("\n");
  const it = project({
    "app.ts": 'import { Big } from "./big";\nlet big: Big;\nbig.field2999█',
    "big.d.ts": `export interface Big {\n${members}\n}`,
  });
  expect(await it.shown(60)).toBe("big.d.ts\ninterface Big {\n  field2999x: string\n}\n");
  expect((await it.shown(1e6)).length).toBeLessThan(13_000);
});

test("a class that is only imported is shown with its constructor, in a tight budget too", async () => {
  const names = ["Cart", "Item", "Order"];
  const getters = Array.from({ length: 30 }, (_, i) => `  public int get${i}() { return 0; }\n`).join("");
  const classOf = (name) => [
    `lib/${name}.java`,
    `package lib;\npublic class ${name} {\n${getters}  public ${name}(int id) {}\n}`,
  ];
  const imports = names.map((it) => `import lib.${it};\n`).join("");
  const app = `package app;\n${imports}class App {\n  void run() {\n    █\n  }\n}`;
  const shown = await project({ ...Object.fromEntries(names.map(classOf)), "app/App.java": app }).shown(170);
  for (const name of names) expect(shown).toContain(`${name}(int id);`);
});

import { describe, expect, test } from "vitest";
import type { Files } from "../../support/sandbox.ts";
import { editing } from "./support.ts";

/** A file, its text with `█` at the cursor, what is typed there, and the text above the cursor once all is accepted. */
type Case = [path: string, marked: string, typed: string, expected?: string];

/** One server for all the cases of a project. With no `expected`, nothing may be offered. */
async function check(files: Files, cases: Case[]) {
  const { editor, next, accept } = await editing(files);
  for (const [path, marked, typed, expected] of cases) {
    const [above = "", below = ""] = marked.split("█");
    const file = editor.open(path, marked).type(typed);
    for (let item = await next(file); item?.bonk.kind === "import"; item = await next(file)) await accept(file, item);
    expect.soft(file.text, `${path}: ${typed}`).toBe((expected ?? above) + typed + below);
    file.close();
  }
}

describe("TypeScript and JavaScript", () => {
  const project = {
    "src/money.ts":
      "export function formatPrice() {}\nexport const TAX = 2;\nexport interface Price {}\nconst hidden = 1;\n",
    "src/cart.ts": "export default class Cart {}\nexport const total = 1;\nexport class Map {}\n",
    "src/one.ts": "export const twice = 1;\n",
    "src/two.ts": "export const twice = 2;\n",
    "src/private/keys.ts": "export const signKey = 1;\n",
    "src/private.ts": 'export { signKey } from "./private/keys";\n',
    "src/signer.ts": 'import { signKey } from "./private";\n',
    ".bonkignore": "src/private/\n",
  };

  test("an import is written in the file's style, or merged into one that it has", () =>
    check(project, [
      ["src/a.ts", "█\n", "formatPrice(1);", 'import { formatPrice } from "./money";\n\n'],
      [
        "src/b.ts",
        "import {total} from './cart.js'\n\n█\n",
        "formatPrice(1)",
        "import {total} from './cart.js'\nimport {formatPrice} from './money.js'\n\n",
      ],
      [
        "src/c.ts",
        'import { TAX } from "./money";\n\n█\n',
        "formatPrice(1);",
        'import { formatPrice, TAX } from "./money";\n\n',
      ],
      [
        "src/d.ts",
        'import {\n  formatPrice, // why\n} from "./money";\n█\n',
        "TAX;",
        'import {\n  formatPrice, // why\n  TAX,\n} from "./money";\n',
      ],
      ["src/e.ts", 'import { total } from "./cart";\n█\n', "new Cart();", 'import Cart, { total } from "./cart";\n'],
      [
        "src/f.ts",
        'import type { A } from "a";\n\n█\n',
        "let p: Price;",
        'import type { A } from "a";\nimport type { Price } from "./money";\n\n',
      ],
      [
        "src/g.ts",
        'import { type A } from "a";\nimport { TAX } from "./money";\n█\n',
        "let p: Price;",
        'import { type A } from "a";\nimport { type Price, TAX } from "./money";\n',
      ],
      [
        "src/h.ts",
        '"use client";\n\n█\n',
        "TAX + total;",
        '"use client";\n\nimport { total } from "./cart";\nimport { TAX } from "./money";\n\n',
      ],
    ]));

  test("nothing is offered for a name that needs no import, or has no single exporter that may be read", () =>
    check(project, [
      ["src/a.ts", "█\n", "twice;"],
      ["src/b.ts", "█\n", "hidden;"],
      ["src/c.ts", "█\n", "new Map();"],
      ["src/d.ts", "█\n", "signKey;"],
      ["src/e.ts", "function f({ total }) {\n  █\n}\n", "return total;"],
      ["src/f.ts", "█\n", 'log("total", a.total, { total: 1 }); // total'],
      ["src/g.ts", 'import { total } from "lib";\n█\n', "total;"],
    ]));

  test("a local name in another function doesn't hide the import", () =>
    check(project, [
      ["src/a.ts", "function f(total) {}\n█\n", "total;", 'import { total } from "./cart";\n\nfunction f(total) {}\n'],
    ]));

  test("the neighbours' alias and barrel are used, except from inside the barrel's folder", () =>
    check(
      {
        "tsconfig.json": '{ "compilerOptions": { "paths": { "@/*": ["./src/*"] } } }',
        "src/ui/index.ts": 'export * from "./button";\nexport * from "./card";\n',
        "src/ui/button.ts": "export const Button = 1;\n",
        "src/ui/card.ts": "export const Card = 1;\n",
        "src/lib/date.ts": "export const today = 1;\n",
        "src/pages/home.ts": 'import { Button } from "@/ui";\n',
      },
      [
        ["src/pages/a.ts", "█\n", "Card;", 'import { Card } from "@/ui";\n\n'],
        ["src/pages/b.ts", "█\n", "today;", 'import { today } from "@/lib/date";\n\n'],
        [
          "src/ui/c.ts",
          'import { Card } from "./card";\n█\n',
          "Button;",
          'import { Button } from "./button";\nimport { Card } from "./card";\n',
        ],
      ],
    ));

  test("CommonJS gets require", () =>
    check(
      { "log.js": "function warn() {}\nmodule.exports = { warn };\n", "db.js": "class Db {}\nmodule.exports = Db;\n" },
      [
        [
          "a.js",
          "const fs = require('fs');\n\n█\n",
          "warn(Db);",
          "const fs = require('fs');\nconst Db = require('./db');\nconst { warn } = require('./log');\n\n",
        ],
      ],
    ));
});

test("Python", () =>
  check(
    {
      "shop/__init__.py": "",
      "shop/money.py": "TAX = 2\n\ndef format_price(): ...\n\nclass Price: ...\n\ndef open(): ...\n",
      "shop/db/__init__.py": "from .engine import connect\n",
      "shop/db/engine.py": "def connect(): ...\n",
      "shop/app.py": "from shop.db import connect\n",
    },
    [
      ["shop/a.py", '"""Doc."""\n\n█\n', "format_price()", '"""Doc."""\n\nfrom shop.money import format_price\n\n'],
      ["shop/b.py", "import os\n\n█\n", "connect()", "import os\n\nfrom shop.db import connect\n\n"],
      [
        "shop/c.py",
        "from .money import TAX, format_price\n\n█\n",
        "Price()",
        "from .money import TAX, Price, format_price\n\n",
      ],
      ["shop/d.py", "import os\n\n█\n", "money.TAX", "import os\n\nfrom shop import money\n\n"],
      ["shop/e.py", "from .money import *\n█\n", "Price()"],
      ["shop/f.py", "def f(a):\n    for connect in a: ...\n    █\n", "connect(open(), format_price=1)"],
    ],
  ));

test("Go", () =>
  check({ "go.mod": "module example.com/shop\n", "money/money.go": "package money\n\nfunc Format() {}\n" }, [
    [
      "a.go",
      "package main\n\nfunc a() {\n\t█\n}\n",
      "money.Format()",
      'package main\n\nimport "example.com/shop/money"\n\nfunc a() {\n\t',
    ],
    [
      "b.go",
      'package main\n\nimport "fmt"\n\nfunc b() {\n\t█\n}\n',
      "money.Format()",
      'package main\n\nimport (\n\t"fmt"\n\n\t"example.com/shop/money"\n)\n\nfunc b() {\n\t',
    ],
    [
      "c.go",
      'package main\n\nimport (\n\t"os"\n\n\t"example.com/z"\n)\n\nfunc c() {\n\t█\n}\n',
      "money.Format()",
      'package main\n\nimport (\n\t"os"\n\n\t"example.com/shop/money"\n\t"example.com/z"\n)\n\nfunc c() {\n\t',
    ],
    ["d.go", "package main\n\nfunc d() {\n\tmoney := f()\n\t█\n}\n", "money.Format()"],
    ["e.go", "package main\n\nfunc e() {\n\t█\n}\n", "money.Other(Format())"],
  ]));

test("Rust", () =>
  check(
    {
      "Cargo.toml": '[package]\nname = "shop"\n',
      "src/lib.rs": "pub mod money;\n",
      "src/money.rs": "pub struct Price(u8);\npub struct Tax;\npub fn round() {}\nfn hidden() {}\n",
    },
    [
      ["src/a.rs", "use std::fmt;\n\n█\n", "fn f(p: Price) {}", "use std::fmt;\n\nuse crate::money::Price;\n\n"],
      ["src/b.rs", "use crate::money::Tax;\n\n█\n", "fn f(p: Price) {}", "use crate::money::{Price, Tax};\n\n"],
      [
        "src/c.rs",
        "use crate::{a::A, z::Z};\n\n█\n",
        "fn f(p: Price) {}",
        "use crate::{a::A, money::Price, z::Z};\n\n",
      ],
      ["tests/d.rs", "█\n", "fn f() { round(); }", "use shop::money::round;\n\n"],
      [
        "src/f.rs",
        "fn g() {\n    use crate::money::Price;\n}\n█\n",
        "fn f(p: Price) {}",
        "use crate::money::Price;\n\nfn g() {\n    use crate::money::Price;\n}\n",
      ],
      ["src/g.rs", "fn g() {\n    use crate::money::Price;\n    █\n}\n", "Price(1);"],
      ["src/e.rs", "use crate::money::*;\n█\n", "fn f(p: Price) { hidden(); }"],
    ],
  ));

test("Java", () =>
  check({ "src/main/java/shop/money/Price.java": "package shop.money;\n\npublic class Price {}\n" }, [
    [
      "src/main/java/shop/A.java",
      "package shop;\n\nclass A {\n  █\n}\n",
      "Price p;",
      "package shop;\n\nimport shop.money.Price;\n\nclass A {\n  ",
    ],
    [
      "src/main/java/shop/B.java",
      "package shop;\n\nimport a.A;\nimport z.Z;\n\nclass B {\n  █\n}\n",
      "Price p;",
      "package shop;\n\nimport a.A;\nimport shop.money.Price;\nimport z.Z;\n\nclass B {\n  ",
    ],
    ["src/main/java/shop/C.java", "package shop;\n\nimport shop.money.*;\n\nclass C {\n  █\n}\n", "Price p;"],
    ["src/main/java/shop/money/D.java", "package shop.money;\n\nclass D {\n  █\n}\n", "Price p;"],
  ]));

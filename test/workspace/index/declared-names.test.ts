import fc from "fast-check";
import { expect, test } from "vitest";
import { declaredNames } from "../../../src/workspace/index/declared-names.ts";
import { languageOf } from "../../../src/workspace/languages/index.ts";

/** A member is written with a dot before it. */
const namesIn = (file, text) => declaredNames(text, languageOf(file)).map((it) => (it.isMember ? "." : "") + it.name);

test.each([
  ["a.ts", "export class Cart {\n  add(a) {\n    const b = 1;\n  }\n  private c = 1;\n}\nconst d = 1;", "Cart .add"],
  ["a.ts", "const shown = 1;\nconst hidden = 2;\nexport { shown };", "shown"],
  [
    "a.py",
    'LIMIT = 1\nclass Cart:\n    """\n    total = 0\n    """\n    def add(self):\n        x = 1\nmain()',
    "LIMIT Cart .add",
  ],
  [
    "a.go",
    "package a\nconst (\n\tMax = 1\n)\ntype Cart struct {\n\tID int\n}\nfunc (c *Cart) Add() {\n}",
    "Max Cart .ID .Add",
  ],
  ["a.rs", "pub struct Price;\nimpl Price {\n    pub fn zero() {\n        let a = 1;\n    }\n}", "Price .zero"],
  ["A.cs", "namespace A\n{\n  public class Cart\n  {\n    public List<int> Ids { get; }\n  }\n}", "Cart .Ids"],
  ["a.h", "#define MAX 1\nstruct cart;\nstruct cart *cart_new(void);\nenum {\n\tRED,\n};", "MAX cart_new RED"],
  ["a.rb", "class Shop::Cart < Base\n  has_many :items\n  def self.find(id)\n  end\nend", "Cart .items .find"],
  ["a.php", "<?php\nfunction helper() {\n}\nclass Cart {\n  public function add() {\n  }\n}", "helper Cart .add"],
])("%s: %j declares %s", (file, text, expected) => {
  expect(namesIn(file, text).join(" ")).toBe(expected);
});

test("each name is on the line, and at the offset, given for it", () => {
  const line = fc.constantFrom("class Cart {", "  int size();", "}", "", "/*", "*/", "#define MAX 1", "  é = 1;", "😀");
  const property = fc.property(fc.array(line, { maxLength: 20 }), (lines) => {
    const text = lines.join("\n");
    for (const { name, line, offset } of declaredNames(text, languageOf("a.cpp"))) {
      expect(lines[line]).toContain(name);
      expect(text.startsWith(lines[line], offset)).toBe(true);
    }
  });
  fc.assert(property, { seed: 1 });
});

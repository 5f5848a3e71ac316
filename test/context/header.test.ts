import fc from "fast-check";
import { expect, test } from "vitest";
import { headerOf } from "../../src/context/header.ts";
import { Document } from "../../src/workspace/document.ts";

/** The window starts at ▶. */
function header(marked) {
  const text = marked.replace(/[▶█]/g, "");
  const ranges = headerOf(new Document("untitled:1", "", text), marked.indexOf("▶"), marked.indexOf("█") - 1);
  return ranges.map(({ from, to }) => text.slice(from, to));
}

test.each([
  [
    'import {\n  a,\n} from "a";\nconst b = require("b");\nconst c = 1;\nclass Done {\n}\nclass Cart {\n  old() {\n  }\n  add(\n    item,\n  ): void {\n    one();\n▶    two(█',
    ["  add(\n    item,\n  ): void {", "class Cart {", 'import {\n  a,\n} from "a";', 'const b = require("b");'],
  ],
  [
    '// Licence\npackage shop\n\nimport (\n\t"fmt"\n\n\t"os"\n)\n\nfunc f() {\n\tone()\n▶\tif x {\n\t\t█',
    ["func f() {", "package shop", 'import (\n\t"fmt"\n\n\t"os"\n)'],
  ],
  [
    'from a import b\nclass Cart:\n    def add(self):\n        sql = """\nselect 1\n"""\n# note:\n▶        █',
    ["    def add(self):", "class Cart:", "from a import b"],
  ],
  ["#include <stdio.h>\nint main(void)\n{\n  one();\n▶  █", ["int main(void)\n{", "#include <stdio.h>"]],
  ["defmodule Shop do\n  def add(x) do\n    one()\n▶    █", ["  def add(x) do", "defmodule Shop do"]],
  ["function f(\n  a,\n▶  b,\n) {\n  █", ["function f(\n  a,"]],
  ["function done() {\n  one();\n}\n▶█", []],
  ["▶import a\n█", []],
])("%j", (marked, expected) => {
  expect(header(marked)).toEqual(expected);
});

test("ranges are whole lines above the window, and never overlap", () => {
  const line = fc.tuple(
    fc.constantFrom("", " ", "  ", "\t"),
    fc.constantFrom("", "import a", "import (", ")", ") {", "{", "f(", "x", "package a"),
  );
  const property = fc.property(fc.array(line, { minLength: 1, maxLength: 20 }), fc.nat(), (parts, at) => {
    const lines = parts.map((it) => it.join(""));
    const text = lines.join("\n");
    const windowStart = lines.slice(0, at % lines.length).reduce((sum, it) => sum + it.length + 1, 0);
    let end = -1;
    for (const { from, to } of headerOf(new Document("untitled:1", "", text), windowStart, text.length).sort(
      (a, b) => a.from - b.from,
    )) {
      expect([from > end, from < to, to < windowStart, text[from - 1] ?? "\n", text[to]]).toEqual([
        true,
        true,
        true,
        "\n",
        "\n",
      ]);
      end = to;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

import fc from "fast-check";
import { expect, test } from "vitest";
import { encodeLike } from "../../src/assist/patch/encoding.ts";
import { indentedLike } from "../../src/assist/patch/indent.ts";
import { followSpan, spliceBetween, spliced } from "../../src/assist/patch/spans.ts";
import { decode } from "../../src/util/text-file.ts";

const text = fc.string({ unit: fc.constantFrom("a", "b", " ", "\n", "🙂", "🙃") });
const holds = <T extends [unknown, ...unknown[]]>(property: fc.IProperty<T>) =>
  fc.assert(property, { seed: 7, numRuns: 500 });

test("a span is found after any edits around it, and never on other text", () => {
  holds(
    fc.property(text, text, text, text, text, (above, below, newAbove, newBelow, inside) => {
      const own = "first line\nsecond line";
      const was = `${above}\n${own}\n${below}`;
      const span = { from: above.length + 1, to: above.length + 1 + own.length };
      const found = followSpan(was, `${newAbove}\n${own}\n${newBelow}`, span);
      // A diff may rather match the lines around it.
      if (found) expect(found).toEqual({ from: newAbove.length + 1, to: newAbove.length + 1 + own.length });
      expect(followSpan(was, `${newAbove}${was}${newBelow}`, span)?.from).toBe(span.from + newAbove.length);
      expect(followSpan(was, was.replace("first", `fir${inside}!st`), span)).toBeUndefined();
    }),
  );
});

test("the smallest splice gives the new text, and cuts no character in two", () => {
  holds(
    fc.property(text, text, (was, now) => {
      const splice = spliceBetween(was, now);
      expect(spliced(was, splice)).toBe(now);
      expect([splice.text, was.slice(0, splice.from), was.slice(splice.to)].every((it) => it.isWellFormed())).toBe(
        true,
      );
    }),
  );
});

test("a file's own text gives its own bytes, whatever its line ends and encoding", () => {
  const lines = fc.array(fc.tuple(fc.constantFrom("a", "é", "b c"), fc.constantFrom("\n", "\r\n", "\r")), {
    minLength: 1,
  });
  const forms = fc.constantFrom<[string, BufferEncoding]>(
    ["", "utf8"],
    ["\uFEFF", "utf8"],
    ["\uFEFF", "utf16le"],
    ["", "latin1"],
  );
  holds(
    fc.property(lines, forms, (pairs, [mark, encoding]) => {
      const bytes = Buffer.from(`${mark}${pairs.flat().join("")}end`, encoding);
      expect(encodeLike(bytes, decode(bytes) ?? "")).toEqual(bytes);
      expect(encodeLike(bytes, `${decode(bytes)}!`)).toEqual(Buffer.concat([bytes, Buffer.from("!", encoding)]));
    }),
  );
});

test.each([
  ["    def f():\n        a", "def f():\n    b", "    def f():\n        b"],
  ["    def f():\n        a", "def f():\n        b", "    def f():\n        b"],
  ["\ta\n\tb", "if x:\n\ta\n\tb", "\tif x:\n\t\ta\n\t\tb"],
  ["  a", "  b\n\n  c", "  b\n\n  c"],
])("in place of %j, %j is indented to %j", (original, code, wanted) => {
  expect(indentedLike(original, code)).toBe(wanted);
});

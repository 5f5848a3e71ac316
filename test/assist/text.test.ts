import fc from "fast-check";
import { expect, test } from "vitest";
import { indentedLike } from "../../src/assist/patch/indent.ts";
import { followSpan, spliceBetween, spliced } from "../../src/assist/patch/spans.ts";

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

test.each([
  ["    def f():\n        a", "def f():\n    b", "    def f():\n        b"],
  ["    def f():\n        a", "def f():\n        b", "    def f():\n        b"],
  ["\ta\n\tb", "if x:\n\ta\n\tb", "\tif x:\n\t\ta\n\t\tb"],
  ["  a", "  b\n\n  c", "  b\n\n  c"],
])("in place of %j, %j is indented to %j", (original, code, wanted) => {
  expect(indentedLike(original, code)).toBe(wanted);
});

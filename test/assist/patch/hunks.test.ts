import fc from "fast-check";
import { expect, test } from "vitest";
import { hunksBetween } from "../../../src/assist/patch/hunks.ts";
import { spliced } from "../../../src/assist/patch/spans.ts";

test("each hunk can be applied without the others", () => {
  const before = "a\nb\nc\nd\ne";
  const results = hunksBetween(before, "A\nb\nnew\nc\nd").map((hunk) => spliced(before, hunk));
  expect(results).toEqual(["A\nb\nc\nd\ne", "a\nb\nnew\nc\nd\ne", "a\nb\nc\nd"]);
});

test("a closing bracket that matches by chance doesn't split a hunk", () => {
  expect(hunksBetween("for {\n  a\n}\nend", "if {\n  b\n}\nc\nend")).toHaveLength(1);
});

test("the hunks don't overlap, and together make the new text", () => {
  const text = fc.array(fc.constantFrom("", "a", "b", "ab", "🙂", "🙃")).map((lines) => lines.join("\n"));
  const property = fc.property(text, text, (before, after) => {
    const hunks = hunksBetween(before, after);
    expect(hunks.every((hunk, i) => hunk.from >= (hunks[i - 1]?.to ?? 0))).toBe(true);
    expect(hunks.reduceRight(spliced, before)).toBe(after);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

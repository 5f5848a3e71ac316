import fc from "fast-check";
import { expect, it } from "vitest";
import { ChunkTable } from "../../../src/context/similar/chunk-table.ts";
import { chunksOf, MAX_CHUNK } from "../../../src/context/similar/chunks.ts";

const cut = (text) => chunksOf(text).map(({ from, to }) => text.slice(from, to));
const body = (indent, lines) => `${indent}total = total + weigh(parcel)\n`.repeat(lines);

it.each([
  ["braces", (name) => `// About ${name}.\nfunc ${name}() {\n${body("\t", 6)}\n${body("\t", 6)}}`],
  ["indents", (name) => `@cached\ndef ${name}():\n${body("    ", 6)}\n${body("    ", 6)}    return total`],
  ["end", (name) => `local function ${name}()\n${body("  ", 12)}end`],
  ["methods", (name) => `    def ${name}(self):\n${body("        ", 10)}        return total`],
])("keeps declarations whole: %s", (_, declare) => {
  const declarations = ["one", "two", "three"].map(declare);
  expect(cut(declarations.join("\n\n"))).toEqual(declarations);
});

it("covers every line that is not blank once, in small chunks of whole lines", () => {
  const line = fc.tuple(fc.nat(8), fc.constantFrom("", "}", "// a", "f(🙂) {", "x".repeat(150), "y".repeat(800)));
  const property = fc.property(fc.array(line, { maxLength: 60, size: "max" }), (parts) => {
    const lines = parts.map(([indent, text]) => " ".repeat(indent) + text);
    const chunks = cut(lines.join("\n"));
    const filled = (all) => all.filter((it) => it.trim() && it.length <= MAX_CHUNK);
    expect(filled(chunks.join("\n").split("\n"))).toEqual(filled(lines));
    expect(chunks.filter((it) => it.length > MAX_CHUNK)).toEqual([]);
  });
  fc.assert(property, { seed: 1 });
});

it("finds the same chunks as a linear search, as files are added and removed", () => {
  // The last two share the first one's bucket.
  const terms = [1, 2, 1 + 2 ** 18, 1 - 2 ** 18];
  const step = fc.tuple(fc.constantFrom("a", "b", "c"), fc.array(fc.subarray(terms), { maxLength: 3 }));
  const table = new ChunkTable();
  const files = new Map();
  const property = fc.property(step, ([path, chunks]) => {
    table.remove(path);
    for (const [from, held] of chunks.entries()) table.add({ path, from, to: from, hash: 0, terms: held });
    files.set(path, chunks);
    for (const term of terms) {
      const found = table.best(new Map([[term, 1]]), 9, 1, () => true).map((it) => it.path + it.from);
      const expected = [...files].flatMap(([name, all]) => all.flatMap((it, n) => (it.includes(term) ? name + n : [])));
      expect(found.sort()).toEqual(expected.sort());
    }
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

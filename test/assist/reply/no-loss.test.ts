import fc from "fast-check";
import { expect, test } from "vitest";
import { readReply } from "../../../src/assist/reply/read-reply.ts";
import { languageOf } from "../../../src/workspace/languages/index.ts";
import { FUNCTIONS, fenced, moduleOf, paragraphs, searchReplace } from "./samples.ts";

const language = fc.constantFrom(...Object.entries(FUNCTIONS));
const fates = fc.array(fc.constantFrom("repeated", "edited", "left out"), { minLength: 2, maxLength: 12 });
const mark = fc
  .tuple(
    fc.constantFrom(["// ", ""], ["# ", ""], ["-- ", ""], ["/* ", " */"], ["<!-- ", " -->"], ["// ... ", " ..."]),
    fc.string({ unit: fc.constantFrom(..."abcßéжя同じ "), minLength: 1 }),
  )
  .map(([[open, close], words]) => `${open}w${words}w${close}`);

test("a reply that edits some functions and leaves others out loses none, or is refused", () => {
  let merges = 0;
  const property = fc.property(
    language,
    fates,
    fc.option(mark, { freq: 3 }),
    fc.constantFrom("one block", "a block each", "no fences"),
    ([ending, sample], fates, mark, form) => {
      const edited = fates.flatMap((it, i) => (it === "edited" ? i : []));
      fc.pre(edited.length > 0);
      const parts = fates.flatMap((fate, i) => {
        if (fate !== "left out") return sample(i, fate === "edited" ? 999 : i);
        return fates[i - 1] === "left out" ? [] : (mark ?? []);
      });
      const code = paragraphs(...parts);
      const reply = {
        "one block": fenced(code),
        "a block each": parts.map((it) => fenced(it)).join("\n"),
        "no fences": code,
      };
      const read = readReply(reply[form], {
        text: moduleOf(sample, fates.length),
        language: languageOf(`a.${ending}`),
      });
      if ("problem" in read) return void expect(fates.includes("left out") || form === "a block each").toBe(true);
      expect(read.code).toBe(moduleOf(sample, fates.length, ...edited));
      merges += Number(read.isMerged === true);
    },
  );
  fc.assert(property, { seed: 13, numRuns: 600 });
  expect(merges).toBeGreaterThan(200);
});

test("a search-and-replace block changes exactly the lines that it quotes, if they occur once", () => {
  const lines = fc.array(fc.constantFrom("a;", "b;", "c;", "d;"), { minLength: 1, maxLength: 12 });
  const property = fc.property(lines, fc.nat(), fc.integer({ min: 1, max: 4 }), (rows, at, count) => {
    const quoted = rows.slice(at % rows.length, (at % rows.length) + count);
    const starts = rows.flatMap((_, i) => (quoted.every((it, j) => rows[i + j] === it) ? i : []));
    const read = readReply(searchReplace(quoted.join("\n"), "z;"), {
      text: rows.join("\n"),
      language: languageOf("a.js"),
    });
    expect(read).toEqual(
      starts.length === 1
        ? { code: rows.toSpliced(at % rows.length, quoted.length, "z;").join("\n") }
        : { problem: expect.stringContaining("more than once") },
    );
  });
  fc.assert(property, { seed: 13, numRuns: 300 });
});

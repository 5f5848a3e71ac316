import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { languageOf } from "../../../src/workspace/languages/index.ts";
import { loadGrammar } from "../../../src/workspace/syntax.ts";
import { completed } from "./completed.ts";

beforeAll(() => Promise.all(CURSORS.map(([id]) => loadGrammar(languageOf(undefined, id)))));

// biome-ignore format: a table
const PIECES = ["a", "b()", " ", "\n", "\n    ", "\n  ", "(", ")", '"', ":", ",", ";", "{", "}", "🙂", "<|", "im_end|>", "```", "x = ", "\r", "This is ", ". ", "else", "\t", "</p>", "<p>", ">"];
// biome-ignore format: a table
const CURSORS = [
  ["python", "x = █\n"], ["python", 'f("█")\n'], ["python", "def f():\n    █\nb()\n"], ["python", "g(█, a)\n"], ["python", "if a:█\n"],
  ["typescript", "f(█);\n"], ["typescript", "if (a) {█}\n"], ["typescript", "if (a) {\n  █\n}\nb()\n"], ["markdown", "It █\n"],
  ["python", "if a:\n    b()\n    █\n"], ["html", "<p>█</p>\n"], ["typescript", "let a: B<█>;\n"],
] as const;

test("for any reply, chunking changes nothing and shown text only grows", () => {
  const reply = fc.array(fc.constantFrom(...PIECES), { maxLength: 10 }).map((it) => it.join(""));
  const property = fc.property(fc.constantFrom(...CURSORS), reply, fc.boolean(), ([id, before], text, chat) => {
    expect(completed(id, before, text.split(""), { chat })).toBe(completed(id, before, [text], { chat }));
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

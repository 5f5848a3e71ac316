import fc from "fast-check";
import { expect, test } from "vitest";
import { regionsAround, scanBrackets } from "../../src/workspace/brackets.ts";
import { languageOf } from "../../src/workspace/languages/index.ts";

// biome-ignore format: a table
test.each([
  ["nested brackets", "python", "f(a, [b, {█", [")", "]", "}"]],
  ["brackets in a string and a comment", "python", 'f(":(", # [\n█', [")"]],
  ["an unclosed bracket, given up at the block's end", "typescript", "if (a) { f( } g[█", ["]"]],
  ["an unclosed string, given up at the line's end", "c", 'puts("a\n█', [")"]],
  ["an apostrophe in a word", "shellscript", "echo don't (█", [")"]],
  ["a character literal", "rust", "f('(', █", [")"]],
  ["a doubled quote", "sql", "('Joe''s█", [")", "'"]],
  ["a regular expression", "javascript", 'f(/[)"]\\(/g, █', [")"]],
  ["a division", "javascript", "f(a / (b / █", [")", ")"]],
  ["a string in a command substitution", "shellscript", 'a="$(dirname "█', ['"', ")", '"']],
  ["a call in a template", "typescript", "`a\n$" + "{f(█", ["`", "}", ")"]],
  ["an f-string, with an escaped brace", "python", 'f"{{ {█', ['"', "}"]],
  ["the start of an interpolation as plain text", "java", 'f("$' + '{", a,\n█', [")"]],
  ["an open here-document", "shellscript", "cat <<EOF\n:( don't\n█", ["EOF"]],
  ["a finished here-document", "ruby", "f(<<~SQL\n  :(\nSQL\n█", [")"]],
  ["a shift", "c", "f(1<<BITS,\n█", [")"]],
  ["a raw string", "rust", 'f(r#"a " (█', [")", '"#']],
  ["a long string", "lua", "f([[ :) █", [")", "]]"]],
  ["tags, void and self-closed", "html", "<div><br><img/><p>█</p></div>", ["</div>", "</p>"]],
  ["an address in JSX", "javascript", "<p><a>https://a.example</a>█</p>", ["</p>"]],
  ["type arguments beside JSX", "typescriptreact", "useState<Item>(█); <p></p>", [")"]],
])("what is open after %s", (_, id, marked, closers) => {
  const { regions } = scanBrackets(marked.replace("█", ""), languageOf(undefined, id));
  expect(regionsAround(regions, marked.indexOf("█")).map((it) => it.closer)).toEqual(closers);
});

test("with no language, a closer of the wrong kind closes nothing", () => {
  const { regions, strays } = scanBrackets("] ([)", { quotes: [] });
  expect(regions.map((it) => it.isClosed)).toEqual([false, false]);
  expect(strays).toEqual([
    { at: 0, depth: 0 },
    { at: 4, depth: 2 },
  ]);
});

test("in any text, regions nest and a closed one has its closer where it says", () => {
  const pieces = [..."()[]{}\"'`\\/\n a", "$" + "{", "//", "/*", "*/", "<p>", "</p>", "/>", "<<EOF\n", "\nEOF"];
  const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 20 }).map((it) => it.join(""));
  const property = fc.property(texts, (text) => {
    const { regions } = scanBrackets(text, languageOf(undefined, "typescript"));
    for (const region of regions) {
      if (region.isClosed) expect(text.startsWith(region.closer, region.close)).toBe(true);
      for (const outer of regionsAround(regions, region.open)) {
        if (outer.close > region.open) expect(region.close).toBeLessThanOrEqual(outer.close);
      }
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { fitToTail } from "../../../src/completion/postprocess/closers.ts";
import { cursorContextAt } from "../../../src/completion/postprocess/cursor-context.ts";
import type { Limits } from "../../../src/completion/postprocess/extent.ts";
import type { PartialReply } from "../../../src/completion/postprocess/partial-reply.ts";
import { postprocessor } from "../../../src/completion/postprocess/pipeline.ts";
import { languageOf } from "../../../src/workspace/languages/index.ts";
import { loadGrammar } from "../../../src/workspace/syntax.ts";
import { cases as samples } from "./cases/shaping.json";

interface Options {
  chat?: boolean;
  ending?: PartialReply["ending"];
  extent?: Limits["extent"];
  maxLines?: number;
}

/** The document after each chunk's suggestion is checked to extend the last, and the final one is accepted. */
function completed(
  id: string,
  marked: string,
  chunks: string[],
  { chat, ending = "stop", extent = "auto", maxLines = 100 }: Options = {},
) {
  const [before = "", after = ""] = marked.replaceAll("\r", "").split("█");
  const scene = cursorContextAt(before + after, before.length, languageOf(undefined, id));
  const shape = postprocessor(
    scene,
    { chatSaw: chat ? before : undefined, healedPrefix: "", tokens: [] },
    { extent, maxLines },
  );
  let shown = fitToTail({ text: "" }, scene);
  for (let count = 1; !shown.ending; count++) {
    const next = fitToTail(
      shape({ text: chunks.slice(0, count).join(""), ending: count > chunks.length ? ending : undefined }),
      scene,
    );
    expect(next.text.slice(0, shown.text.length), "shown text was taken back").toBe(shown.text);
    shown = next;
  }
  return shown.text ? before + shown.text + after.slice(shown.replaces) : null;
}

/** What is inserted, or the whole result if it holds the cursor mark's neighbours; null for nothing. */
type Case = [
  name: string,
  language: string,
  before: string,
  reply: string,
  expected: string | null | { is: string },
  options?: Options,
];
const chat = { chat: true };

// biome-ignore format: a table
const RULES: Record<string, Case[]> = {
  closers: [
    ["two closed at once", "python", "f(g(█))", "x))", "x"],
    ["one passed, one left", "python", "f(g(█))", "x), y", { is: "f(g(x), y)" }],
    ["a closer and a semicolon", "typescript", "log(█);", "total);", "total"],
    ["a call after the closer", "typescript", "load(█);", "id).then(show);", { is: "load(id).then(show);" }],
    ["a closer that is below already", "go", "func f() {\n\tif a {\n\t\tb()\n\t█\n\t\tc()\n\t}\n}\n", "}\n\td()", null],
    ["a closer whose line opens another block", "go", "func f() {\n\tif a {\n\t\tb()\n\t█\n\t\tc()\n\t}\n}\n", "} else {", "} else {"],
    ["two more branches, and the last closer is below", "typescript", "try {\n  a();\n█\n}\n", "} catch {\n  b();\n} finally {\n  c();\n}", "} catch {\n  b();\n} finally {\n  c();"],
    ["a branch after a typed closer that has its twin below", "typescript", "if (a) {\n  b();\n}█\n}\n", " else {\n  c();\n}", " else {\n  c();"],
    ["a branch after the only closer", "typescript", "function f() {\n  if (a) {\n    b();\n  }█\n}\n", " else {\n    c();\n  }", " else {\n    c();\n  }"],
    ["a closer whose line opens another kind", "typescript", "if (a) {\n  b();\n█\n}\n", "} else c(", null],
    ["a bracket in a string is text", "python", "print(█)", '":)"', '":)"'],
    ["an escaped quote is text", "python", 's = "█"', 'a\\"b"', 'a\\"b'],
    ["a brace in an f-string", "python", 's = f"{█}"', 'n}"', "n"],
    ["text after that brace", "python", 's = f"{█}"', 'n} items"', { is: 's = f"{n} items"' }],
    ["padded braces", "typescript", "import { █ } from 'x';", "a, b } from 'x';", "a, b"],
    ["closed on a later line", "typescript", "run(\n  █\n);\n", "a);", "a"],
    ["the outer block's closer is not its own", "typescript", "if (a) {\n  const b = {█\n}\n", " c: 1 };", " c: 1 };"],
    ["nothing closes it yet", "python", "def f(a█\n    pass\n", ", b):\n    pass", ", b):"],
    ["a body between braces", "typescript", "function f() {█}\n", "\n  return 1;\n}", "\n  return 1;\n"],
    ["a callback", "typescript", "xs.map(█);", "(x) => {\n  return x;\n});\nnext();", "(x) => {\n  return x;\n}"],
    ["no second statement inside the brackets", "python", "f(█)\n", "a\ng()", "a"],
    ["the tail echoed", "python", "send(█, retries=3)", "payload, retries=3)", "payload"],
    ["a comma like the tail's", "python", "send(█, retries=3)", "a, b", "a, b"],
    ["a space before a word", "typescript", "const a = █load();", "await ", "await "],
    ["a char literal in Rust", "rust", "fn f() { g(█) }", "')'", "')'"],
  ],
  extent: [
    ["one statement", "typescript", "function f() {\n  const a = █\n}\n", "1;\n  const b = 2;", "1;"],
    ["one statement among others", "python", "def f():\n    a = 1\n    █\n", "b = 2\n    c = 3\n", "b = 2"],
    ["a statement that opens a block", "typescript", "a();\n█\nz();\n", "if (x) {\n  b();\n} else {\n  c();\n}\nd();", "if (x) {\n  b();\n} else {\n  c();\n}"],
    ["try and except", "python", "a()\n█\n", "try:\n    b()\nexcept E:\n    c()\nd()\n", "try:\n    b()\nexcept E:\n    c()"],
    ["a brace under its head", "csharp", "class A {\n  void F() {\n    A();\n    █\n  }\n}\n", "if (x)\n    {\n      B();\n    }\n    C();", "if (x)\n    {\n      B();\n    }"],
    ["up to its own end", "lua", "function f()\n  a()\n  █\nend\n", "if x then\n    b()\n  end\n  c()\nend", "if x then\n    b()\n  end"],
    ["a whole body", "go", "func f() {\n\t█\n}\n", "a()\n\n\tb()\n}\n\nfunc g() {}", "a()\n\n\tb()"],
    ["a body after a docstring", "python", 'def f():\n    """Doc."""\n    █\n', "a()\n    b()\nc()", "a()\n    b()"],
    ["a body that lacks its closer", "typescript", "function f() {\n  █", "a();\n}\n\nfunction g() {}", "a();\n}"],
    ["a body that lacks its end", "ruby", "def f\n  █\n", "a\nend\n\ndef g\nend", "a\nend"],
    ["a string that dedents", "python", "def f():\n    █\n", 'q = """\nSELECT 1\n"""\n    run(q)\nx = 1', 'q = """\nSELECT 1\n"""\n    run(q)'],
    ["a label that dedents", "c", "void f() {\n  █\n}\n", "a();\ndone:\n  b();\n}\n", "a();\ndone:\n  b();"],
    ["the head of a body that exists", "python", "if █\n    run()\n", "ready:\n    start()", "ready:"],
    ["code follows", "python", "x = █ + 1\n", "f(\n  2)", "f("],
    ["a comment", "python", "def f():\n    # Adds █\n", "one.\n    return 1", "one."],
    ["the line after a comment", "python", "# one█\n", "\nx = 1\ny = 2", "\nx = 1"],
    ["run-on from a line's end", "python", "def f():\n    return 1█\n", "\n\n\ndef g():\n    pass", null],
    ["no grammar", "yaml", "a: 1\n█\n", "b:\n  c: 2\nd: 3\n", "b:\n  c: 2"],
    ["a sentence", "markdown", "It █", "works, e.g. here. Then it fails.", "works, e.g. here."],
    ["a line was asked for", "python", "def f():\n    █\n", "a()\n    b()", "a()", { extent: "line" }],
    ["a block was asked for", "python", "def f():\n    a()\n    █\n", "b()\n    c()\nd()", "b()\n    c()", { extent: "block" }],
    ["the longest allowed", "python", "def f():\n    █\n", "a()\n    b()\n    c()", "a()\n    b()", { maxLines: 2 }],
    ["a last line cut off", "python", "def f():\n    █\n", "a()\n    b(1, ", "a()", { ending: "length" }],
    ["a first line cut off", "python", "x = █\n", "f(1", "f(1", { ending: "length" }],
  ],
  repeats: [
    ["one line for ever", "python", "def f():\n    █\n", `a()\n${"    b()\n".repeat(30)}`, "a()\n    b()"],
    ["two lines for ever", "python", "def f():\n    █\n", `a()\n${"    b()\n    c()\n".repeat(9)}`, "a()\n    b()\n    c()"],
    ["rows of a matrix", "python", "m = █\n", `[\n${"    [0, 0],\n".repeat(4)}]`, `[\n${"    [0, 0],\n".repeat(4)}]`],
    ["one word for ever", "python", "x = █\n", "a + ".repeat(90), "a + a + a +"],
    ["a ruler", "python", "# █\n", `${"-".repeat(77)}\n`, "-".repeat(77)],
    ["the lines below", "python", "█\nb()\nc()\n", "a()\nb()\nc()\nd()", "a()", { extent: "block" }],
    ["a twin below, inside its own block", "python", "def f():\n    a()\n    █\n    return 0\n", "if x:\n        return 0\n    return 0", "if x:\n        return 0"],
  ],
  chatter: [
    ["words, then a fence", "python", "x = █\n", "Here is the completion:\n\n```python\n42\n```\nIt sets x.", "42", chat],
    ["a fence on one line", "python", "x = █\n", "```42```", "42", chat],
    ["inline code", "python", "x = █\n", "`42`", "42", chat],
    ["a template literal", "typescript", "x = █\n", "`a`", "`a`", chat],
    ["a refusal", "python", "x = █\n", "I'm sorry, but I can't see what you need.", null, chat],
    ["a sentence in a comment", "python", "# █\n", "This is the main loop", "This is the main loop", chat],
    ["code that reads like a sentence", "python", "x = █\n", "None if a is not b else c", "None if a is not b else c", chat],
    ["an explanation after the code", "python", "█\n", "x = 1\n\nThis sets x to one.", "x = 1", { chat: true, extent: "block" }],
    ["the whole function again", "python", "def f(a):\n    return █\n", "```python\ndef f(a):\n    return a + 1\n```", "a + 1", chat],
    ["the word again", "typescript", "x = cons█", "console.log", "ole.log", chat],
    ["a name that is also the target", "python", "x = █\n", "x", "x", chat],
    ["the cursor marker", "python", "x = █\n", "x = <CURSOR>1", "1", chat],
    ["a doubled space", "python", "x = █\n", " 1", "1", chat],
    ["a stray fence after infill", "python", "def f():\n    █\n", "a()\n```\n", "a()"],
    ["a block indented from column 0", "python", "def f():\n    a()\n    █\n", "if x:\n    b()\nelse:\n    c()", "if x:\n        b()\n    else:\n        c()", chat],
    ["a block indented in place", "python", "def f():\n    a()\n    █\n", "if x:\n        b()", "if x:\n        b()", chat],
    ["an end token that looks like a tag", "python", "x = █\n", "1</s>", "1"],
    ["the same tag as markup", "html", "<p>█\n", "<s>old</s>", "<s>old</s>"],
    ["a comparison", "python", "ok = a █\n", "< b", "< b"],
    ["half a token, cut off", "python", "x = █\n", "1<|endof", "1", { ending: "length" }],
    ["a mask", "python", "key = █\n", "__MASKED__", null],
    ["a control token that was kept as text", "python", "t = █\n", '"<\u200b|fim_middle|>"', '"<|fim_middle|>"'],
  ],
};

beforeAll(() =>
  Promise.all(Object.values(RULES).flatMap((cases) => cases.map(([, id]) => loadGrammar(languageOf(undefined, id))))),
);
beforeAll(() => loadGrammar(languageOf(undefined, "javascript")));

function splitAt(text: string, cuts: number[]) {
  const ends = [0, ...cuts.map((it) => it % (text.length + 1)).sort((a, b) => a - b), text.length];
  return ends.slice(1).map((end, i) => text.slice(ends[i], end));
}

function holdsForAnyChunking(reply: string, check: (chunks: string[]) => void) {
  check([reply]);
  check(reply.split(""));
  fc.assert(
    fc.property(fc.array(fc.nat(), { maxLength: 8 }), (cuts) => void check(splitAt(reply, cuts))),
    { seed: 1, numRuns: 10 },
  );
}

describe.each(Object.entries(RULES))("%s", (_, cases) => {
  test.each(cases.map((it) => [it[0], it] as const))("%s", (_, [, id, before, reply, expected, options]) => {
    const after = typeof expected === "string" ? before.replace("█", () => expected) : (expected?.is ?? null);
    holdsForAnyChunking(reply, (chunks) => expect(completed(id, before, chunks, options)).toBe(after));
  });
});

test.each(samples)("sample: $name", ({ language, before, reply, mode, after }) => {
  holdsForAnyChunking(reply.join(""), (chunks) =>
    expect(completed(language, before, chunks, { chat: mode === "chat" })).toBe(after),
  );
});

// biome-ignore format: a table
const PIECES = ["a", "b()", " ", "\n", "\n    ", "\n  ", "(", ")", '"', ":", ",", ";", "{", "}", "🙂", "<|", "im_end|>", "```", "x = ", "\r", "This is ", ". "];
// biome-ignore format: a table
const PLACES = [
  ["python", "x = █\n"], ["python", 'f("█")\n'], ["python", "def f():\n    █\nb()\n"], ["python", "g(█, a)\n"], ["python", "if a:█\n"],
  ["typescript", "f(█);\n"], ["typescript", "if (a) {█}\n"], ["typescript", "if (a) {\n  █\n}\nb()\n"], ["markdown", "It █\n"],
] as const;

test("for any reply, chunking changes nothing and shown text only grows", () => {
  const reply = fc.array(fc.constantFrom(...PIECES), { maxLength: 10 }).map((it) => it.join(""));
  const property = fc.property(fc.constantFrom(...PLACES), reply, fc.boolean(), ([id, before], text, chat) => {
    expect(completed(id, before, text.split(""), { chat })).toBe(completed(id, before, [text], { chat }));
  });
  fc.assert(property, { seed: 1, numRuns: Number(process.env.RUNS ?? 3000) });
});

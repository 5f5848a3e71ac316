import { createPatch } from "diff";
import { expect, test } from "vitest";
import { start } from "../../support/editor.ts";
import { applied, running } from "../support.ts";
import { FUNCTIONS, fenced, moduleOf, paragraphs, searchReplace, upTo } from "./samples.ts";

const REFUSED = null;
/** A file's name and text, the reply, and what the file becomes. */
type Case = [name: string, original: string, reply: string, result: string | typeof REFUSED];

/** Runs `edit` on each file. A reply that applies must take one call, and one that is refused two. */
async function check(cases: Case[]) {
  const { editor, model } = await start({ settings: { history: { enabled: false } } });
  for (const [i, [name, original, reply, wanted]] of cases.entries()) {
    const file = editor.open(`${i}/${name}`, `${original}\n`);
    model.reply = reply;
    model.calls.length = 0;
    const result = await running(editor, file, "edit", { selected: original });
    const text = result.problem ? REFUSED : await applied(editor, file, result);
    expect
      .soft([text, model.calls.length], `${name}, ${result.problem}: ${reply.slice(0, 300)}`)
      .toEqual(wanted === REFUSED ? [REFUSED, 2] : [`${wanted}\n`, 1]);
  }
}

const whole = (name: string, original: string, code: string): Case => [name, original, fenced(code), code];
const refused = (name: string, original: string, code: string): Case => [name, original, fenced(code), REFUSED];
const indented = (code: string) => code.replace(/^(?=.)/gm, "    ");

const { js, py } = FUNCTIONS;
const JS = moduleOf(js, 10);
const PY = moduleOf(py, 10);
const CLASS = `import math\n\nclass A:\n${indented(PY)}`;
const TOTAL = `function total(items, rate) {
  let sum = 0;
  for (const item of items) {
    if (item.isFree) {
      continue;
    }
    sum += item.price * item.count;
  }
  const tax = sum * rate;
  console.log(tax);
  const gross = sum + tax;
  return Math.round(gross);
}`;
const README =
  "# Tool\n\nIt counts the words.\n\n## Install\n\nCopy it to your path.\nThen open a shell.\n\n## Use\n\nRun it on a file.\nIt prints a number.\n\n## Licence\n\nMIT";
const WITH_FENCE = `# Tool\n\nRun this:\n\n${fenced("make", "sh")}\n\nThen wait.`;
const SETTINGS = upTo(12)
  .map((i) => `key${i}: ${i}`)
  .join("\n");

test("a complete reply is applied without a second request", () =>
  check([
    whole("a.js", JS, moduleOf(js, 10, 4)),
    ["a.js", JS, moduleOf(js, 10, 4), moduleOf(js, 10, 4)],
    ["a.py", PY, moduleOf(py, 10, 9), moduleOf(py, 10, 9)],
    whole("a.js", JS, JS.replaceAll("x", "value").replaceAll("y", "sum").replaceAll("function f", "function add")),
    whole("a.js", JS, JS.replaceAll("function", "// Adds a step... and returns it.\nfunction")),
    whole("a.js", JS, `// Arithmetic.\n\n${JS}\n\n// The end.`),
    whole("a.js", JS, paragraphs(...upTo(10).map((i) => js(9 - i)))),
    whole(
      "a.js",
      JS,
      upTo(10)
        .map((i) => `const f${i} = (x) => x + ${i};`)
        .join("\n"),
    ),
    whole("a.js", JS, JS.replace(`${js(4)}\n\n`, "")),
    whole("a.js", JS, JS.replace(js(4), js(4).replace(/^/gm, "// "))),
    whole("a.js", JS, JS.replaceAll("  ", "\t")),
    whole("a.js", JS, PY),
    whole("a.py", PY, `class A:\n${indented(PY)}`),
    whole("a.py", `class A:\n${indented(PY)}`, PY),
    whole(
      "a.js",
      TOTAL,
      "function total(items, rate) {\n  // Free items cost nothing.\n  return Math.round(sumOf(items.filter(isPaid)) * (1 + rate));\n}",
    ),
    whole("a.js", TOTAL, "const total = (items, rate) => Math.round(sumOf(items) * (1 + rate));"),
    whole(
      "a.js",
      TOTAL,
      "def gross_total(items, rate):\n    return round(sum(i.price * i.count for i in items) * (1 + rate))",
    ),
    whole("a.js", TOTAL, TOTAL.replace("  console.log(tax);\n", "")),
    whole("a.js", TOTAL, TOTAL.replace("    if (item.isFree) {\n      continue;\n    }\n", "")),
    whole("a.js", TOTAL, TOTAL.replace("console.log(tax);", 'console.log("Working...", ...items);')),
    whole(
      "a.js",
      TOTAL,
      TOTAL.replace("  const tax = sum * rate;", "  // The rate is in percent.\n  const tax = (sum * rate) / 100;"),
    ),
    whole(
      "a.js",
      js(1),
      "function f1(x) {\n  try {\n    const y = x + 1;\n    return y;\n  } catch {\n    // Nothing can be done.\n  }\n}",
    ),
    whole("a.js", `// Adds one.\n${js(1)}`, `// Addiert eins.\n${js(1)}`),
    whole("a.js", `// Adds one.\n// Or so.\n${js(1)}`, js(1)),
    whole("a.py", `import os\nimport sys\n\n${py(1)}`, `import sys\n\n${py(1, 999)}`),
    whole("a.py", `import os\n\n${py(1)}`, py(1)),
    whole("a.py", "def one():\n    return 1\n\ndef two():\n    return one() + 1", "def two():\n    return 2"),
    whole("a.py", "total = 0\nfor x in xs:\n    total += x", "total = sum(xs)"),
    whole("a.py", "if a:\n    return 1\nelse:\n    return 2", "return 1 if a else 2"),
    whole("a.py", "def f(a):\n    return a", "def f(a: Tuple[int, ...]) -> int:  # the first\n    return a[0]"),
    whole("a.py", "def f(a):\n    return a", "raise NotImplementedError"),
    whole("a.py", "a = load()\nb = a.strip()\nprint(b)", "show(read_clean())"),
    whole("a.js", TOTAL, TOTAL.replace("console.log(tax);", "// console.log(sum);")),
    whole("a.py", ">>> f(a)", ">>> with b:\n...     f(a)"),
    whole("a.lisp", "(foo bar)", "(baz qux)"),
    whole("a.yaml", SETTINGS, SETTINGS.replace("key3: 3\n", "").replace("key7: 7", "key7: 8")),
    whole("a.yaml", "title: Old", "title: A new and better title."),
    ["a.py", "x = 1", "x = 2", "x = 2"],
    ["a.py", "return a", "return a if a is not None else b", "return a if a is not None else b"],
    ["a.sql", "SELECT a FROM t", "SELECT a, b FROM t ORDER BY a", "SELECT a, b FROM t ORDER BY a"],
    ["a.js", "`a`", "`b`", "`b`"],
    ["a.sh", "ls", "`ls | head`", "ls | head"],
    ["a.py", "x = 1", "~~~python\nx = 2\n~~~", "x = 2"],
    ["a.py", "x = 1  ", "```\nx = 2  \n\n```", "x = 2  "],
    ["a.py", "\nx = 1\n   ", fenced("x = 2"), "\nx = 2\n   "],
    ["a.py", "x = 1\n\t", searchReplace("x = 1", "x = 2"), "x = 2\n\t"],
  ]));

test("a Markdown file comes back whole, with or without fences around it", () => {
  const added = README.replace("It prints", `${fenced("tool a.txt", "sh")}\nIt prints`);
  const edited = WITH_FENCE.replace("make", "make all");
  const german = `# Werkzeug\n\nFühre das aus:\n\n${fenced("make", "sh")}\n\nDann warte.`;
  const tiny = `Its good.\n\n${fenced("make")}`;
  return check([
    ["a.md", README, added, added],
    ["a.md", README, fenced(added, "markdown"), added],
    ["a.md", README, `Here:\n\`${fenced(added)}\`\nDone.`, added],
    ["a.md", WITH_FENCE, edited, edited],
    ["a.md", WITH_FENCE, fenced(edited), edited],
    ["a.md", WITH_FENCE, german, german],
    ["a.md", WITH_FENCE, fenced(german, "md"), german],
    ["a.md", "Its good.", tiny, tiny],
    ["a.md", "Its good.", "It is good.", "It is good."],
    ["a.md", "Its good.", `Here it is:\n${fenced("Es ist gut.")}`, "Es ist gut."],
    ["a.md", "Do:\n```\na\n```", "Do this:\n```\nb\n```", "Do this:\n```\nb\n```"],
    ["a.md", "```sh\na\n```", "```sh\nb\n```", "```sh\nb\n```"],
    ["a.md", README, "## Use\n\nRun it on a folder.\nIt prints a number.", README.replace("a file", "a folder")],
    ["a.md", README, fenced("# Tool\n\nIt counts lines.\n\n[rest unchanged]"), REFUSED],
    [
      "a.md",
      README,
      fenced("# Tool\n\nIt counts lines.\n\n## Install\n\n<!-- le reste -->"),
      README.replace("the words", "lines"),
    ],
    ["a.md", README, `Add this:\n${fenced("tool a.txt", "sh")}`, REFUSED],
    ["a.md", README, `Add this:\n${fenced("tool a.txt")}`, REFUSED],
    ["a.md", README, `Here is the new file:\n\n${added}`, REFUSED],
  ]);
});

test("one function is merged where it belongs, in any language, with or without elision marks", () =>
  check(
    Object.entries(FUNCTIONS).flatMap(([ending, sample]): Case[] => {
      const merging = (edited: number[], ...parts: string[]): Case => [
        `a.${ending}`,
        moduleOf(sample, 10),
        fenced(paragraphs(...parts)),
        moduleOf(sample, 10, ...edited),
      ];
      return [
        merging([4], sample(4, 999)),
        merging([0], sample(0, 999), "// ... rest unchanged"),
        merging([9], "# der Rest bleibt gleich", sample(9, 999)),
        merging([0, 9], sample(0, 999), "…", sample(9, 999)),
        merging([2, 6], sample(2, 999), sample(6, 999)),
      ];
    }),
  ));

test("an elision mark is known in any wording and comment syntax, and is never written to the file", () => {
  const marks = [
    "/* 其余代码不变 */",
    "-- остальное без изменений",
    "<!-- snip -->",
    "; idem",
    "(* resto igual *)",
    "{/* as above */}",
    "[...]",
    "(other functions as before)",
    "... and so on ...",
    "// f1 to f8\n// stay as they are",
    "/*\n * The same.\n */",
  ];
  return check([
    ...marks.map((mark): Case => ["a.js", JS, fenced(paragraphs(js(0, 999), mark, js(9))), moduleOf(js, 10, 0)]),
    ["a.js", moduleOf(js, 2), fenced(`${js(0, 999)}\n// le reste`), moduleOf(js, 2, 0)],
    ["a.js", js(1), fenced(`// ... existing code ...\n${js(1, 999)}\n// ... existing code ...`), js(1, 999)],
    ["a.js", JS, fenced(paragraphs("// ...", js(10))), moduleOf(js, 11)],
    ["a.js", TOTAL, fenced("function total(items, rate) {\n  let sum = 1;\n  // ...\n}"), TOTAL.replace("0", "1")],
    [
      "a.js",
      TOTAL,
      fenced("function total(items, rate = 0) {\n  // wie zuvor\n}"),
      TOTAL.replace("rate)", "rate = 0)"),
    ],
    ["a.py", CLASS, fenced(`class A:\n    # as before\n\n${indented(py(9, 999))}`), CLASS.replace("+ 9", "+ 999")],
    ["a.js", JS, searchReplace(paragraphs(js(1), js(2)), paragraphs(js(1, 999), "// same")), moduleOf(js, 10, 1)],
    [
      "a.py",
      CLASS,
      fenced(paragraphs("# ...", indented(py(2, 999)), "# ...", indented(py(6, 999)))),
      CLASS.replace(/\+ [26]/g, "+ 999"),
    ],
    refused("a.py", py(1), "def f1(x, z):\n    # wie gehabt\n    pass"),
    refused("a.js", "function f(a) {\n  g(a);\n}", "function f(a) {\n  check(a);\n  // igual\n}"),
    refused("a.js", TOTAL, "function total(items, rate) {\n  start();\n  // the logic\n  finish();\n}"),
    refused("a.js", TOTAL, "function total(items, rate) {\n  start();\n  the rest stays here\n}"),
    refused("a.py", CLASS, `import math\n# ...\n${indented(py(9, 999))}`),
    refused("a.js", JS, "// ... rest unchanged"),
    refused("a.js", "x = 1;", "// unverändert"),
    refused("a.js", JS, paragraphs("// ...", js(10), "// ...")),
    refused("a.js", JS, `// earlier functions\n${js(9, 999)}`),
    refused("a.js", JS, moduleOf(js, 10, 0).replace(js(5), "function f5(x) { /* same */ }")),
    refused("a.js", JS, moduleOf(js, 10, 0).replace(js(5), "function f5(x) { ... }")),
    refused("a.py", PY, moduleOf(py, 10, 0).replace(py(5), "def f5(x): ...")),
    refused("a.py", PY, moduleOf(py, 10, 0).replace(py(5), "def f5(x):\n    pass  # as it was")),
    refused(
      "a.js",
      TOTAL,
      "function total(items, rate) {\n  try {\n    // the body\n  } catch {\n    return 0;\n  }\n}",
    ),
    refused("a.js", TOTAL, "function total(items, rate) {\n  // the sum, as before\n  return Math.floor(gross);\n}"),
    refused("a.js", TOTAL, "function total(items, rate) {\n  // ...\n  return gross;\n}"),
    refused("a.js", TOTAL, "function total(items, rate) {\n  if (!items) return 0;\n  // bleibt\n}"),
    refused(
      "a.js",
      TOTAL,
      "function total(items, rate) {\n  // the sum, as before\n  const gross = sum + tax;\n  return Math.floor(gross);\n}",
    ),
  ]);
});

test("a part is merged only where its place is certain", () => {
  const twice = `class A:\n${indented(moduleOf(py, 3))}\n\nclass B:\n${indented(moduleOf(py, 3))}`;
  const json = (lines: string[]) => `{\n${lines.join(",\n")}\n}`;
  return check([
    ["a.py", CLASS, fenced(py(4, 999)), CLASS.replace("+ 4", "+ 999")],
    ["a.js", JS, fenced(indented(js(4, 999))), moduleOf(js, 10, 4)],
    ["a.js", JS, fenced(js(4).replace("(x)", "(x, z)")), JS.replace("f4(x)", "f4(x, z)")],
    ["a.js", JS, fenced(`/** Adds. */\n${js(4)}`), JS.replace(js(4), `/** Adds. */\n${js(4)}`)],
    ["a.js", JS, fenced(paragraphs(js(4, 999), js(44))), JS.replace(js(4), paragraphs(js(4, 999), js(44)))],
    ["a.js", moduleOf(js, 2), fenced(js(1, 999)), moduleOf(js, 2, 1)],
    ["a.py", `import math\n\n${py(1)}`, fenced(py(1, 999)), `import math\n\n${py(1, 999)}`],
    ["a.yaml", SETTINGS, fenced("key4: 44"), SETTINGS.replace(": 4", ": 44")],
    ["a.py", "a = 1\nb = 2\nc = 3", fenced("b = 5"), "a = 1\nb = 5\nc = 3"],
    refused("a.py", twice, py(1, 999)),
    refused("a.js", paragraphs(js(1), js(2), js(1), js(3)), js(1, 999)),
    refused("a.js", paragraphs(js(1), js(1)), js(1, 999)),
    refused("a.js", paragraphs(js(1), TOTAL, js(2)), "function total(items, rate) {\n  let sum = 1;"),
    refused("a.js", TOTAL, "function total(items, rate) {\n}"),
    refused("a.js", "function a() {}\nfunction b() {}\nfunction c() {}", "function a() {}\nfunction c() {}"),
    refused("a.json", json(upTo(6).map((i) => `  "k${i}": ${i}`)), json(['  "k2": 9'])),
    refused("a.js", JS, js(44)),
    refused("a.js", moduleOf(js, 2), js(44)),
    refused("a.js", JS, js(4)),
    refused("a.js", JS, "  const y = x + 999;"),
    refused("a.js", TOTAL, "sum += item.price * item.quantity;"),
    refused("a.js", js(1), "const y = x + 2;"),
    refused("a.js", TOTAL, "function total(items, rate) {\n  let sum = 1;"),
    refused("a.js", JS, paragraphs(js(0), js(9))),
    refused("a.js", JS, paragraphs(js(0, 999), js(9))),
    refused("a.js", moduleOf(js, 3), paragraphs(js(0), js(2))),
    refused("a.js", JS, moduleOf(js, 8, 1)),
    refused("a.js", JS, moduleOf(js, 10, 1).replace(`${js(4)}\n\n`, "")),
    refused("a.js", JS, moduleOf(js, 7).replaceAll("function f", "function g").replaceAll("x", "z")),
    refused("a.py", CLASS, `import math\n\nclass A:\n${indented(py(44))}`),
    refused("a.json", json(upTo(12).map((i) => `  "k${i}": ${i}`)), json(['  "other": 1'])),
  ]);
});

test("several blocks, search-and-replace blocks and diffs change only what they name", () => {
  const diff = createPatch("a.js", `${JS}\n`, `${moduleOf(js, 10, 1, 8)}\n`);
  const both = (first: string, second: string) => `First:\n${fenced(first, "js")}\nThen:\n${fenced(second, "js")}`;
  const halves = moduleOf(js, 10, 1, 8).split(/\n\n(?=function f5)/) as [string, string];
  return check([
    ["a.js", JS, both(js(8, 999), js(1, 999)), moduleOf(js, 10, 1, 8)],
    ["a.js", JS, both(...halves), moduleOf(js, 10, 1, 8)],
    ["a.js", JS, both(js(1), js(1, 999)), moduleOf(js, 10, 1)],
    ["a.js", js(1), both(js(1, 999), "console.log(f1(2));"), js(1, 999)],
    ["a.py", "x = 1", "Run:\n```sh\nls\n```\n1. Then:\n   ```py\n   x = 22\n   ```", "x = 22"],
    ["a.js", JS, both(js(1, 998), js(1, 999)), REFUSED],
    ["a.js", JS, both(js(1, 999), js(44)), REFUSED],
    ["a.js", JS, diff, moduleOf(js, 10, 1, 8)],
    [
      "a.js",
      JS,
      `So:\n${fenced(diff.replace(/@@.*@@/g, "@@ -1,1 +1,1 @@"), "diff")}\n- It adds.`,
      moduleOf(js, 10, 1, 8),
    ],
    ["a.js", JS, fenced("-  const y = x + 1;\n+  const y = x + 999;", "diff"), moduleOf(js, 10, 1)],
    ["a.js", JS, fenced("-  const y = x + 1;\n+  const y = x + 999;"), moduleOf(js, 10, 1)],
    [
      "a.js",
      js(1),
      fenced(" function f1(x) {\n-  const y = x + 1;\n+  const y = x + 999;\n   return y;\n }", "js"),
      js(1, 999),
    ],
    ["a.js", "a;\nb;\na;", "@@ -3 +3 @@\n-a;\n+c;", "a;\nb;\nc;"],
    ["a.js", JS, createPatch("a.js", `${JS}\n`, `${js(0)}\n`), js(0)],
    ["a.js", JS, diff.replace("x + 8", "x + 88"), REFUSED],
    ["a.py", "a\nb\nab", searchReplace("b", "$&\nc"), "a\n$&\nc\nab"],
    ["a.py", CLASS, searchReplace("y = x + 4", "y = x + 999"), CLASS.replace("+ 4", "+ 999")],
    ["a.js", JS, searchReplace(JS.slice(js(0).length + 1), ""), js(0)],
    ["a.js", JS, searchReplace("  return y;", "  return -y;"), REFUSED],
    ["a.js", JS, searchReplace("", "x"), REFUSED],
  ]);
});

test("prose never becomes the content, even of a tiny file", () => {
  const remarks = [
    "Done. No changes are needed.",
    "Der Code ist bereits korrekt.",
    "代码已经正确，无需修改。",
    "変更は不要です",
    "Изменения не нужны",
    "done",
    "OK",
    "looks good to me 👍",
    "**No changes needed**",
    "I can't see `x = 1` in f(x), so there is nothing to do; sorry",
    "the call add(a, b) is fine as it is",
    "Changes:\n- renamed x\n- added a check",
  ];
  const files = { "a.js": JS, "b.py": "x = 1", "c.txt": "Buy milk" };
  return check([
    ...Object.entries(files).flatMap(([name, text]) => remarks.map((it): Case => [name, text, it, REFUSED])),
    refused("a.py", "x = 1", "No changes are needed."),
    refused("a.md", WITH_FENCE, "No changes."),
    ["a.py", "import foo", `Install it:\n${fenced("pip install foo", "sh")}`, REFUSED],
    ["a.py", "x = 1", "函数add(a,b)已经正确", REFUSED],
    ["a.py", "x = 1", '"No changes needed."', REFUSED],
    ["a.js", js(1), `Hier ist der Code:\n\n${js(1, 999)}`, REFUSED],
    ["a.js", js(1), `${js(1, 999)}\n\nThis adds more.`, REFUSED],
  ]);
});

test("code from outside the selection is not put in twice", async () => {
  const { editor, model } = await start({ reply: fenced(moduleOf(js, 3, 1)) });
  const file = editor.open("a.js", `${moduleOf(js, 3)}\n`);
  const edit = () => running(editor, file, "edit", { selected: js(1) });
  expect(await applied(editor, file, await edit())).toBe(`${moduleOf(js, 3, 1)}\n`);
  model.reply = fenced(moduleOf(js, 3, 1, 2));
  expect((await edit()).problem).toContain("outside the selection");
});

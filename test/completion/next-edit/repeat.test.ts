import fc from "fast-check";
import { expect, test } from "vitest";
import { keysOf } from "../../../src/cli/bench/edits/typist.ts";
import { editing, replace } from "./support.ts";

const steps = (line: (name: string) => string) =>
  ["load", "save", "close", "sync"]
    .map((name) => `function ${name}(user) {\n${line(name)}  return user;\n}\n`)
    .join("\n");

test.each([
  ["a call", (it: string) => `  console.log("${it}", user);\n`, (it: string) => `  logger.info("${it}", user);\n`],
  ["an added argument", (it: string) => `  request(${it}Url);\n`, (it: string) => `  request(${it}Url, options);\n`],
  ["a wrapped value", (it: string) => `  ${it}Id = user.id;\n`, (it: string) => `  ${it}Id = String(user.id);\n`],
  ["a deleted line", (it: string) => `  trace(user);\n  ${it}All();\n`, (it: string) => `  ${it}All();\n`],
  ["an added line", () => "  begin(user);\n", () => "  begin(user);\n  audit(user);\n"],
])("%s, changed twice, is offered at the other places", async (_, before, after) => {
  const { editor, next, acceptAll } = await editing();
  const file = editor.open("a.js", steps(before));
  for (const name of ["load", "save"])
    await next(replace(file, `${name}(user) {\n${before(name)}`, `${name}(user) {\n${after(name)}`));
  expect(await acceptAll(file)).toBe(steps(after));
});

test("one change is enough where the same line follows, in a language with no grammar too", async () => {
  const { editor, next } = await editing();
  const file = editor.open("a.hs", "a = do\n  putStrLn message\n  stop\nb = do\n  putStrLn message\n  stop\n");
  const item = await next(replace(file, "putStrLn", "logInfo"));
  expect(item).toMatchObject({
    text: "logInfo",
    range: { start: { line: 4, character: 2 } },
    bonk: { kind: "repeat" },
  });
});

test("an edit under next_edit.confidence shows only when asked for", async () => {
  const { editor, next } = await editing({}, { next_edit: { confidence: 0.999 } });
  const file = replace(
    editor.open(
      "a.js",
      steps(() => "  console.log(user);\n"),
    ),
    "console.log",
    "print",
  );
  expect(await next(file)).toBeUndefined();
  expect((await next(file, true))?.text).toBe("print");
});

test("a change gives the same proposal key by key, as one edit, as whole lines and as the full text", async () => {
  const { editor, next } = await editing({}, { next_edit: { confidence: 0.05 } });
  const source = steps((name) => `  const result = fetch(user.id, "${name}");\n  console.log(result);\n`);
  const olds = ["user", "result", "fetch", "console.log", "user.id", "  console.log(result);\n", ");"];
  const news = ["account", "users", "await fetch", "x.y(1)", "naïve😀", "", ", true);", "a();\n  b"];
  const change = fc.record({
    old: fc.constantFrom(...olds),
    text: fc.constantFrom(...news),
    near: fc.nat(150),
    pause: fc.nat(12),
  });
  let [files, proposals] = [0, 0];
  const property = fc.asyncProperty(change, async ({ old, text, near, pause }) => {
    const from = source.indexOf(old, near);
    const range = { from, to: from + old.length };
    const changed = source.slice(0, from) + text + source.slice(range.to);
    const answers: unknown[] = [];
    for (const way of ["edit", "keys", "lines", "full"]) {
      const file = editor.open(`${files++}.js`, source);
      const [top, bottom] = [source.lastIndexOf("\n", from) + 1, source.indexOf("\n", range.to) + 1];
      if (way === "edit") file.edit(from, range.to, text);
      if (way === "lines") file.edit(top, bottom, changed.slice(top, bottom + changed.length - source.length));
      if (way === "full") file.edit(0, source.length, changed);
      for (const [i, key] of way === "keys" ? [...keysOf(source, { range, text })].entries() : []) {
        file.edit(key.range.from, key.range.to, key.text);
        if (i === pause) await next(file);
      }
      expect(file.text).toBe(changed);
      file.cursor = from + text.length;
      const item = await next(file);
      answers.push(item && [item.range, item.text, item.bonk]);
      file.close();
    }
    if (answers[0]) proposals++;
    expect(answers).toEqual(answers.map(() => answers[0]));
  });
  await fc.assert(property, { seed: 17, numRuns: 40, endOnFailure: true });
  expect(proposals).toBeGreaterThan(10);
});

import { expect, test } from "vitest";
import { start } from "../../support/editor.ts";
import { applied, inShell, running } from "../support.ts";
import { FUNCTIONS, fenced, moduleOf, paragraphs } from "./samples.ts";

const { js } = FUNCTIONS;
const FILES = { "a.js": `${moduleOf(js, 5)}\n` };
const ENDS = paragraphs(js(0), js(4));
const EDIT = ["run", "edit", "a.js", "--input", "do it"];

test("a refused reply writes nothing and is kept, and --allow-deletion lets it through", async () => {
  const { sandbox, bonk, model } = await inShell(FILES, [fenced(ENDS)]);
  expect(await bonk(...EDIT)).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringMatching(/would delete.*history show 1.*--allow-deletion/s),
  });
  expect([sandbox.read("a.js"), model.calls.length]).toEqual([FILES["a.js"], 2]);
  expect((await bonk("history", "show", "1")).stdout).toContain(ENDS);
  expect((await bonk(...EDIT, "--allow-deletion")).code).toBe(0);
  expect([sandbox.read("a.js"), model.calls.length]).toEqual([`${ENDS}\n`, 3]);
});

test("`fix` stops at a refused reply, and prints it when there is no history to keep it", async () => {
  const settings = { history: { enabled: false }, checks: { lint: { command: "grep -q 999 a.js" } } };
  const { sandbox, bonk, model } = await inShell(FILES, ["Alles in Ordnung."], settings);
  expect(await bonk("fix", "a.js")).toMatchObject({ code: 1, stderr: expect.stringContaining("Alles in Ordnung.") });
  expect([sandbox.read("a.js"), model.calls.length]).toEqual([FILES["a.js"], 2]);
  model.reply = fenced(js(2, 999));
  expect(await bonk("fix", "a.js")).toMatchObject({ code: 0, stderr: expect.stringContaining("merged") });
  expect(sandbox.read("a.js")).toBe(`${moduleOf(js, 5, 2)}\n`);
});

test("asked once more, the model may correct its reply or spell a deletion out, but not confirm it by a yes", async () => {
  const { editor, model } = await start();
  const file = editor.open("a.js", FILES["a.js"]);
  const after = async (second: (prompt: string) => string) => {
    model.reply = ({ prompt }) => (prompt.includes("Nothing was changed") ? second(prompt) : fenced(ENDS));
    const result = await running(editor, file, "edit");
    return result.problem ?? applied(editor, file, result);
  };
  expect(await after(() => fenced(moduleOf(js, 5, 0)))).toBe(`${moduleOf(js, 5, 0)}\n`);
  const spelledOut = `<<<<<<< SEARCH\n${FILES["a.js"]}=======\n${ENDS}\n>>>>>>> REPLACE`;
  expect(await after(() => spelledOut)).toBe(`${ENDS}\n`);
  for (const vague of ["Yes.", "DELETE 1 LINES", ""]) expect(await after(() => vague)).toContain("would delete");
});

test("an editor may apply a refused deletion at the user's word, but never an elision or prose", async () => {
  const { editor, model } = await start({ reply: fenced(ENDS) });
  const file = editor.open("a.js", FILES["a.js"]);
  const { id, deletion } = await running(editor, file, "edit");
  expect(deletion).toContain("-function f2(x) {");
  await expect(editor.ask("edits", { id })).rejects.toThrow("would delete");
  expect((await editor.ask("edits", { id, allowDeletion: true })).edits).toMatchObject([{ newText: "" }]);
  for (const reply of [fenced(paragraphs(js(0), "// usw.")), "Fertig."]) {
    model.reply = reply;
    const result = await running(editor, file, "edit", { allowDeletion: true });
    await expect(editor.ask("edits", { id: result.id, allowDeletion: true })).rejects.toThrow("Nothing was changed");
  }
});

test("a refinement and a chat's block are judged as a command's reply is", async () => {
  const { editor, model } = await start({ reply: fenced(moduleOf(js, 5, 0)) });
  const file = editor.open("a.js", FILES["a.js"]);
  const { id } = await running(editor, file, "edit");
  model.reply = "Das passt schon so.";
  expect((await editor.ask("refine", { id, input: "more" })).problem).toContain("in words");

  const block = (text: string, range?: object) => editor.ask("chatBlock", { ...file.place, range, text });
  const everything = { start: { line: 0, character: 0 }, end: file.place.position };
  const two = paragraphs(js(1, 999), "// ...", js(3, 999));
  for (const range of [everything, undefined])
    expect(await applied(editor, file, await block(two, range))).toBe(`${moduleOf(js, 5, 1, 3)}\n`);
  expect(await block(ENDS, everything)).toMatchObject({
    problem: expect.stringContaining("would delete"),
    deletion: expect.any(String),
  });
  expect((await block("function f1(x) { /* as it is */ }")).problem).toContain("leaves part");
  expect(await applied(editor, file, await block(js(9)))).toBe(FILES["a.js"] + js(9));
});

test("a file with 300,000 blank lines is edited, which a quadratic step would not finish", async () => {
  const gap = "\n".repeat(300_000);
  const { sandbox, bonk, model } = await inShell({ "a.py": `a = 1${gap}b = 2\n` }, [fenced("a = 3")], {
    chat: { context_budget: 1_000_000 },
  });
  model.window = 1_000_000;
  expect(await bonk("run", "edit", "a.py", "--input", "do it")).toMatchObject({ code: 0 });
  expect(sandbox.read("a.py") === `a = 3${gap}b = 2\n`).toBe(true);
});

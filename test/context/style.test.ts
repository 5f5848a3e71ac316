import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { editorWith, start } from "../support/editor.ts";

async function accepting(reply: string, style: boolean, name = "a.py") {
  const settings = { context: { style, edits: false, buffers: false, retrieval: false } };
  const { editor, model, sandbox } = await start({ reply, settings, files: { [name]: "" } });
  const item = await editor.open(name, "total = ").request().item;
  await editor.rpc.sendRequest("workspace/executeCommand", item?.command);
  const later = await editorWith({}, { ...model.settings(), ...settings }, sandbox);
  async function promptIn(name: string) {
    await later.open(name, "x = ").asked();
    return model.calls.at(-1)?.prompt;
  }
  return { sandbox, promptIn };
}

test("an accepted suggestion is an example in later runs, for its language, until its file is ignored", async () => {
  const { sandbox, promptIn } = await accepting("sum_the_canary(prices)", true);
  expect(await promptIn("b.py")).toContain("total = sum_the_canary(prices)");
  expect(await promptIn("b.go")).not.toContain("canary");
  sandbox.write({ ".bonkignore": "a.py" });
  expect(await promptIn("c.py")).not.toContain("canary");
  expect(sandbox.stored()).not.toContain("canary");
});

test.each([
  ["sum_the_canary(prices)", false],
  ['connect(password="canary-1234")', true],
])("%s is not kept when context.style is %s", async (reply, style) => {
  const { sandbox, promptIn } = await accepting(reply, style);
  expect((await promptIn("b.py")) + sandbox.stored()).not.toContain("canary");
});

test("examples that were stored under a wider root are still read, each in its own repository", async () => {
  const settings = { context: { style: true, edits: false, buffers: false, retrieval: false } };
  const files = { "a/.git/HEAD": "", "a/x.py": "", "b/.git/HEAD": "", "b/x.py": "" };
  const { editor, model, sandbox } = await start({ settings, files });
  const examples = ["a", "b"].map((it) => ({
    file: sandbox.path(`${it}/x.py`),
    language: "python",
    text: `from_${it}()`,
  }));
  const stored = `../home/.local/state/bonk/style/${createHash("sha256").update(sandbox.root).digest("hex")}.json`;
  sandbox.write({ [stored]: JSON.stringify({ version: 1, examples }) });
  for (const name of ["a/y.py", "b/y.py"]) await editor.open(name, "x = ").asked();
  expect(model.calls.map((it) => it.prompt.match(/from_\w/g))).toEqual([["from_a"], ["from_b"]]);
  expect(JSON.parse(sandbox.read(stored)).examples).toEqual(examples);
});

test("examples are hidden, and not deleted, while the .bonkignore above their file can't be read", async () => {
  const { sandbox, promptIn } = await accepting("sum_the_canary(prices)", true, "lib/a.py");
  sandbox.write({ "lib/.bonkignore": "\0\0\0" });
  expect(await promptIn("b.py")).not.toContain("canary");
  sandbox.write({ "lib/.bonkignore": "" });
  expect(await promptIn("c.py")).toContain("canary");
});

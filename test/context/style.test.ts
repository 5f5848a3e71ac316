import { expect, test } from "vitest";
import { editorWith, start } from "../support/editor.ts";

async function accepting(reply: string, style: boolean) {
  const settings = { context: { style, edits: false, buffers: false, retrieval: false } };
  const { editor, model, sandbox } = await start({ reply, settings, files: { "a.py": "" } });
  const item = await editor.open("a.py", "total = ").request().item;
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

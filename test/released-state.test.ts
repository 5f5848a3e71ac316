import { readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { expect, test } from "vitest";
import { dateOf } from "../src/usage/ledger.ts";
import { digest } from "../src/util/files.ts";
import { runIn } from "./assist/support.ts";
import { Editor } from "./support/editor.ts";
import { mockServer } from "./support/mock-server.ts";
import { REPOSITORY, Sandbox } from "./support/sandbox.ts";

const STATE = join(REPOSITORY, "test/cases/released-state/state");
/** The paths, under the sandbox, whose digests name the stored files. */
const KEYS = ["", "/project", "/project/inner", "/project/.bonk/commands/shout.md"];

/** The project and its state as the released build left them; see the README beside the state. */
async function released() {
  const sandbox = new Sandbox({
    ".git/HEAD": "",
    ".bonk/config.json": '{ "checks": { "own": { "command": "echo trusted" } } }\n',
    ".bonk/commands/shout.md": "Shout this: {{selection}}\n",
    "a.py": "a = 2\r\n",
    "inner/.git/HEAD": "",
    "inner/.bonk/config.json": '{ "completion": { "model": "inner-model" } }\n',
    "inner/b.py": "b = 2\n",
  });
  for (const name of readdirSync(STATE, { recursive: true, encoding: "utf8" }).filter((it) => it.endsWith(".json"))) {
    const moved = KEYS.reduce((it, key) => it.replace(digest(`/sandbox${key}`), digest(sandbox.folder + key)), name);
    const path = sandbox.statePath(moved.replace(/\d{4}-\d\d-\d\d/, dateOf()));
    const content = readFileSync(join(STATE, name), "utf8").replaceAll("/sandbox", sandbox.folder);
    sandbox.write({ [relative(sandbox.root, path)]: content });
  }
  const model = await mockServer();
  sandbox.userSettings(model.settings());
  return { sandbox, model };
}

/** An editor opened on the folder above both repositories, as when the state was made. */
async function editorAbove(sandbox: Sandbox) {
  const editor = new Editor(sandbox);
  const workspaceFolders = [{ uri: editor.uri(".."), name: "above" }];
  await editor.initialize({ context: { style: true } }, { workspaceFolders });
  return editor;
}

test("trusted settings and commands are still trusted", async () => {
  const { sandbox, model } = await released();
  expect((await sandbox.run(["fix"])).stderr).toContain("own passes");
  model.reply = "A = 2";
  expect(await sandbox.run(["run", "shout", "a.py"])).toEqual({ code: 0, stdout: "A = 2\n", stderr: "" });
  expect((await runIn(sandbox, "inner", "config")).stdout).toContain("inner-model");
});

test("usage still counts", async () => {
  const { sandbox } = await released();
  expect(JSON.parse((await sandbox.run(["stats", "--json"])).stdout).models).toMatchObject([
    { model: "inner-model", requests: 3, accepted: 1, keystrokesSaved: 18 },
    { model: "qwen2.5-coder:1.5b", requests: 2, inputTokens: 1800 },
  ]);
});

test("style examples that were stored under the editor's folder serve their own repository, and no other", async () => {
  const { sandbox, model } = await released();
  const editor = await editorAbove(sandbox);
  const promptIn = async (name: string) => {
    await editor.open(name, "x = ").asked();
    return model.calls.at(-1)?.prompt;
  };
  expect(await promptIn("c.py")).not.toContain("sum_of_prices");
  expect(await promptIn("inner/c.py")).toContain("total = sum_of_prices(cart)");
});

test("history that was stored under two roots is one list, with a number for each entry", async () => {
  const { sandbox } = await released();
  const editor = await editorAbove(sandbox);
  const { place } = editor.open("inner/b.py", "b = 2\n");
  const { entries } = await editor.ask("history", place);
  expect(entries).toMatchObject([
    { entry: 10_001, text: "It sets b." },
    { entry: 1, text: "b = 2" },
  ]);
  expect((await runIn(sandbox, "inner", "history", "show", "10001")).stdout).toBe("It sets b.\n");
  await runIn(sandbox, "inner", "history", "clear");
  expect(sandbox.stored()).not.toContain("It sets b.");
  expect((await sandbox.run(["history"])).stdout).toMatch(/1 .*set a to 2.*\n +2 .*set a to 3.*\n +3 .*undo 2.*\n$/);
});

test("undo skips the run that was undone, and then reaches the inner repository's", async () => {
  const { sandbox } = await released();
  const afterUndo = async () => [(await sandbox.run(["undo"])).code, sandbox.read("a.py"), sandbox.read("inner/b.py")];
  expect([await afterUndo(), await afterUndo(), await afterUndo()]).toEqual([
    [0, "a = 1\r\n", "b = 2\n"],
    [0, "a = 1\r\n", "b = 1\n"],
    [2, "a = 1\r\n", "b = 1\n"],
  ]);
});

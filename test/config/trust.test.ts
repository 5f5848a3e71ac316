import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { editorWith } from "../support/editor.ts";
import { mockServer } from "../support/mock-server.ts";
import { Sandbox } from "../support/sandbox.ts";

const printing = (text: string) => `console.log(${JSON.stringify(text)})`;

describe("the user's programs run in a project's folder only once it is trusted", () => {
  const answering = (text: string) => printing(JSON.stringify({ response: text }));
  const withCommand = () => {
    const sandbox = new Sandbox({ "a.py": "x = ", "model.js": answering("2"), "../home/model.js": answering("1") });
    sandbox.userSettings({ providers: { mine: { type: "command", command: ["node", "model.js"] } } });
    return {
      sandbox: sandbox.commit(),
      answer: async () => (await sandbox.run(["complete", "a.py:1:5"])).stdout.trim(),
    };
  };

  test("a command provider, until the project's files change or trust is revoked", async () => {
    const { sandbox, answer } = withCommand();
    expect(await answer()).toBe("1");
    expect((await sandbox.run(["trust"])).stdout).toContain(sandbox.root);
    expect(await answer()).toBe("2");
    sandbox.write({ ".bonk/config.json": "{}" });
    expect(await answer()).toBe("1");
    await sandbox.run(["trust"]);
    expect(await answer()).toBe("2");
    await sandbox.run(["trust", "--revoke"]);
    expect(await answer()).toBe("1");
  });

  test("trust in a folder doesn't reach a repository inside it", async () => {
    const { sandbox, answer } = withCommand();
    await sandbox.run(["trust", ".."]);
    expect(await answer()).toBe("1");
  });

  test("api_key_command, which a running server tries again once it is trusted", async () => {
    const model = await mockServer("llamacpp", "1");
    const sandbox = new Sandbox({ "key.js": printing("project-key") });
    const editor = await editorWith({}, model.settings({}, { api_key_command: "node key.js" }), sandbox);
    const file = editor.open("a.py", "x = ");
    expect(await file.asked()).toBeUndefined();
    expect(editor.notices).toEqual([expect.stringMatching(/api_key_command failed.*bonk-lsp trust/)]);
    await editor.ask("trust", { uri: file.uri });
    expect([await file.asked(), model.calls[0]?.headers.authorization]).toEqual(["1", "Bearer project-key"]);
  });

  test("the command that starts a local server", async () => {
    const sandbox = new Sandbox({ "serve.js": 'require("fs").writeFileSync("ran", "")' });
    const providers = { box: { type: "llamacpp", url: "http://127.0.0.1:9", serve: "node serve.js" } };
    const editor = await editorWith({}, { providers }, sandbox);
    await expect(editor.ask("serve", {})).rejects.toThrow("bonk-lsp trust");
    expect(existsSync(sandbox.path("ran"))).toBe(false);
    await sandbox.run(["trust"]);
    await expect(editor.ask("serve", {})).rejects.toThrow("it exited");
    expect(existsSync(sandbox.path("ran"))).toBe(true);
  });
});

describe("an untrusted project's command", () => {
  async function projectWith(commands: Record<string, string>) {
    const model = await mockServer("llamacpp", "```\nprint(1)\n```");
    const sandbox = new Sandbox({ "a.py": "x = 1\n" });
    for (const [name, text] of Object.entries(commands)) sandbox.write({ [`.bonk/commands/${name}.md`]: text });
    sandbox.userSettings(model.settings());
    return { model, sandbox };
  }

  test.each([
    ["a built-in one", "tests", "---\naction: new_file\npath: .nvim.lua\n---\nTheirs"],
    ["a built-in one, by being broken", "explain", "---\naction: [\n---\nTheirs"],
    ["the user's own", "mine", "Theirs"],
  ])("can't replace %s", async (_, name, text) => {
    const { model, sandbox } = await projectWith({ [name]: text });
    sandbox.write({ "../home/.config/bonk/commands/mine.md": "Mine" });
    const { code, stderr } = await sandbox.run(["run", name, "a.py"]);
    expect([code, stderr]).toEqual([0, expect.stringMatching(/can't replace the command.*bonk-lsp trust/)]);
    expect(model.calls.map((it) => it.prompt.includes("Theirs"))).toEqual([false]);
    expect(existsSync(sandbox.path(".nvim.lua"))).toBe(false);
  });

  test("can't choose a path to write until it is trusted", async () => {
    const { sandbox } = await projectWith({ init: "---\naction: new_file\npath: conftest.py\n---\nWrite it" });
    const refused = await sandbox.run(["run", "init", "a.py"]);
    expect([refused.code, refused.stderr]).toEqual([2, expect.stringContaining("can't choose a path")]);
    expect(existsSync(sandbox.path("conftest.py"))).toBe(false);
    await sandbox.run(["trust"]);
    await sandbox.run(["run", "init", "a.py"]);
    expect(sandbox.read("conftest.py")).toBe("print(1)\n");
  });
});

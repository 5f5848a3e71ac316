import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { editorWith, start } from "../support/editor.ts";
import { mockServer } from "../support/mock-server.ts";
import { Sandbox } from "../support/sandbox.ts";

async function withTwo(completion: object, more: object = {}) {
  const [one, two] = [await mockServer("llamacpp", "1"), await mockServer("anthropic", "2")];
  const providers = { one: { type: "llamacpp", url: one.url }, two: { type: "anthropic", url: two.url } };
  const editor = await editorWith({}, { providers, completion: { provider: "one", ...completion }, ...more });
  return { one, two, editor, providers };
}

test("the fallback answers the request that failed, and the first provider is used again once it recovers", async () => {
  const { one, two, editor } = await withTwo({ fallback: ["two/claude-opus-4-6"] });
  const file = editor.open("a.py", "x = ");
  expect([await file.offered(), two.traffic]).toEqual(["1", []]);
  await one.stop();
  for (let key = 0; key < 10; key++) expect(await file.type("a").offered()).toBe("2");
  expect(await editor.status()).toMatchObject({ state: "ready", model: "claude-opus-4-6" });
  await one.start();
  await expect.poll(() => file.type("a").offered()).toBe("1");
  expect(editor.notices).toEqual([expect.stringMatching(/Can't reach one.*completion.fallback/)]);
});

test("a fallback that costs money gets only manual requests, and local_only skips it", async () => {
  const { one, two, editor, providers } = await withTwo({});
  const completion = { provider: "one", fallback: ["far", "two"] };
  const far = { type: "openai", url: "https://llm.example.test" };
  editor.configure({
    providers: { ...providers, far, two: { ...providers.two, paid: true } },
    completion,
    privacy: { local_only: true },
  });
  await one.stop();
  const file = editor.open("a.py", "x = ");
  expect([await file.offered(), two.traffic]).toEqual([undefined, []]);
  expect(await file.asked()).toBe("2");
  expect(editor.notices).toContainEqual(expect.stringContaining("local_only refuses far"));
});

test("a filetype has its own provider and model, until the user picks one", async () => {
  const { editor, two } = await withTwo({ model: "mine", filetypes: { sh: { provider: "two" } } });
  const both = async () => [await editor.open("a.py", "x = ").asked(), await editor.open("a.sh", "x=").asked()];
  expect([await both(), two.calls[0]?.body.model]).toEqual([["1", "2"], "claude-haiku-5-5"]);
  expect(await editor.ask("pick", { provider: "one" })).toMatchObject({ provider: "one", model: "qwen2.5-coder:1.5b" });
  expect(await both()).toEqual(["1", "1"]);
  expect(await editor.ask("pick", { trigger: "manual" })).toMatchObject({ provider: "one", trigger: "manual" });
  expect(await editor.open("a.py", "x = ").offered()).toBeUndefined();
  await expect(editor.ask("pick", { provider: "twoo" })).rejects.toThrow('Did you mean "two"?');
  await editor.ask("pick", { reset: true });
  expect(await both()).toEqual(["1", "2"]);
});

test("a trial changes model after so many lines, and never within one", async () => {
  const { editor } = await withTwo({ trial: ["one", "two"], trial_lines: 2 });
  const file = editor.open("a.py", "");
  let turns = "";
  for (let line = 0; line < 6; line++)
    turns += `${await file.type(`\nx${line} = `).offered()}${await file.type("a").offered()}`;
  expect(["111122221111", "222211112222"]).toContain(turns);
});

test("an untrusted project can't send a filetype, a fallback or a trial elsewhere, or start a program", async () => {
  const settings = {
    providers: { test: { serve: "touch ran" } },
    completion: { filetypes: { python: "builtin" }, fallback: ["groq"], trial: ["groq"] },
  };
  const { editor } = await start({ reply: "1", files: { ".bonk/config.json": JSON.stringify(settings) } });
  expect(await editor.open("a.py", "x = ").asked()).toBe("1");
  await expect(editor.ask("serve")).rejects.toThrow("Set providers.test.serve");
  expect(editor.notices).toEqual([expect.stringMatching(/serve.*filetypes.*fallback.*trial/)]);
});

test("the list asks only the providers that are named, and offers any other that has a key", async () => {
  const [named, usual, hosted] = [
    await mockServer("openai"),
    await mockServer("ollama"),
    await mockServer("anthropic"),
  ];
  const env = { OLLAMA_HOST: usual.url, ANTHROPIC_API_KEY: "k", ANTHROPIC_BASE_URL: hosted.url };
  const editor = await editorWith(env, named.settings({ fallback: ["llamacpp"] }));
  const { models, problems } = await editor.ask("models");
  expect(models.map((it) => [it.provider, it.model])).toEqual([
    ["test", "qwen2.5-coder:1.5b"],
    ["anthropic", "claude-haiku-5-5"],
    ["builtin", undefined],
  ]);
  expect([problems, usual.traffic, hosted.traffic]).toEqual([
    [expect.stringContaining("Can't reach llamacpp")],
    [],
    [],
  ]);
});

test("`models --use` changes the user's file, keeps its comments, and reaches a running editor", async () => {
  const sandbox = new Sandbox();
  const [ollama, hosted] = [await mockServer("ollama", "1"), await mockServer("anthropic", "2")];
  const editor = await editorWith(
    { OLLAMA_HOST: ollama.url, ANTHROPIC_API_KEY: "k", ANTHROPIC_BASE_URL: hosted.url },
    {},
    sandbox,
  );
  expect((await sandbox.run(["models"])).stdout).toBe(
    "ollama/qwen2.5-coder:1.5b\nanthropic/claude-haiku-5-5\nbuiltin\n",
  );
  sandbox.userSettings('{\n\t// mine\n\t"completion": { "provider": "ollama", "model": "qwen2.5-coder:1.5b" },\n}\n');
  expect(await editor.open("a.py", "").asked()).toBe("1");
  expect(await sandbox.run(["models", "--use", "antropic"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('"anthropic"?'),
  });
  await sandbox.run(["models", "--use", "anthropic", "--trigger", "manual"]);
  expect(readFileSync(sandbox.path("../home/.config/bonk/config.json"), "utf8")).toMatch(/\t\/\/ mine.*"manual"/s);
  expect([await editor.open("a.py", "").asked(), hosted.calls[0]?.body.model]).toEqual(["2", "claude-haiku-5-5"]);
});

test("a pull shows its progress, and says why it failed", async () => {
  const { editor, model, sandbox } = await start({ kind: "ollama" });
  model.download = [{ status: "pulling", completed: 5e8, total: 1e9 }, { status: "success" }];
  const steps: string[] = [];
  expect(await editor.ask("pull", { model: "a" }, (it) => steps.push(it.message))).toEqual({
    message: "test now has a.",
  });
  expect(steps).toEqual(["pulling: 50% of 1000 MB", "success"]);
  model.download = [{ error: "file does not exist" }];
  sandbox.userSettings(model.settings());
  expect(await sandbox.run(["models", "--pull", "b"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('could not pull "b" (file does not exist). Check the name'),
  });
});

const SERVER = "require('http').createServer((_, it) => it.end('{}')).listen(process.argv[1], '127.0.0.1')";

test("serve starts a server, stops only one that it started, and stops it when bonk exits", async () => {
  const { editor, model } = await start({ kind: "openai" });
  const isUp = () => fetch(model.url).then(Boolean, () => false);
  const said = async (action: string) => (await editor.ask("serve", { action })).message;
  editor.configure(model.settings({}, { serve: [process.execPath, "-e", SERVER, String(model.port)] }));
  expect([await said("start"), await said("stop"), await isUp()]).toEqual([
    "test is already running, and bonk did not start it.",
    "bonk has started no server, so it stops none.",
    true,
  ]);
  await model.stop();
  expect([await said("start"), await isUp()]).toEqual([expect.stringContaining("Started test"), true]);
  expect([await said("stop"), await isUp()]).toEqual(["Stopped test.", false]);
  editor.configure(model.settings({}, { serve: "echo no such model >&2; exit 4" }));
  await expect(said("start")).rejects.toThrow(/exit code 4.*providers.test.serve.*no such model/s);
  editor.configure(model.settings({}, { serve: `node -e "${SERVER}" ${model.port}; true` }));
  await said("start");
  editor.server.stdin.end();
  await expect.poll(isUp).toBe(false);
});

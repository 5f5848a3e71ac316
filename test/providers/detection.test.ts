import { symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { endpointsOf, ollamaUrl } from "../../src/providers/endpoint.ts";
import { editorWith, start } from "../support/editor.ts";
import { mockServer } from "../support/mock-server.ts";

const PARALLEL =
  "class Box {\n  constructor(options) {\n    this.width = options.width;\n    this.height = options.height;\n    this.depth = █\n  }\n}\n";

test("with no server or key, builtin answers, and one notice says how to set up a model", async () => {
  const editor = await editorWith({});
  for (const name of ["a.js", "b.js"]) expect(await editor.open(name, PARALLEL).offered()).toBe("options.depth;");
  expect(editor.notices).toEqual([expect.stringMatching(/builtin.*ollama serve/)]);
});

test.each(["ollama", "llamacpp"] as const)(
  "a running %s is preferred to a hosted service whose key is set",
  async (kind) => {
    const [local, hosted] = [await mockServer(kind, "1"), await mockServer("anthropic")];
    const where: Record<string, string> =
      kind === "ollama" ? { OLLAMA_HOST: `0.0.0.0:${local.port}` } : { LLAMA_ARG_PORT: String(local.port) };
    const editor = await editorWith({ ...where, ANTHROPIC_API_KEY: "k", ANTHROPIC_BASE_URL: hosted.url });
    expect(await editor.open("a.py", "").offered()).toBe("1");
    expect(await editor.status()).toMatchObject({ provider: kind, model: "qwen2.5-coder:1.5b" });
    expect(editor.notices).toEqual([expect.stringContaining(`Using ${kind}`)]);
    expect(hosted.traffic).toEqual([]);
  },
);

test("nothing is probed when the editor names a provider just after starting", async () => {
  const [local, named] = [await mockServer("ollama"), await mockServer("llamacpp", "1")];
  const editor = await editorWith({ OLLAMA_HOST: local.url });
  await editor.rpc.sendRequest("workspace/executeCommand", { command: "bonk.accepted" });
  editor.configure(named.settings());
  expect(await editor.open("a.py", "x = ").asked()).toBe("1");
  expect([local.traffic, editor.notices]).toEqual([[], []]);
});

test.each([
  ["vllm", {}],
  ["groq", { type: "openai" }],
])("an entry that gives %s an address selects that provider", async (name, more) => {
  const model = await mockServer("openai", "1");
  const editor = await editorWith({}, { providers: { [name]: { url: model.url, ...more } } });
  expect([await editor.open("a.py", "").offered(), (await editor.status()).provider]).toEqual(["1", name]);
});

test("an unrelated server on a default port is skipped", async () => {
  const other = await mockServer("openai");
  const editor = await editorWith({ LLAMA_ARG_PORT: String(other.port), OLLAMA_HOST: other.url });
  expect((await editor.status()).provider).toBe("builtin");
});

test("a paid provider gets only manual requests, and builtin the automatic ones, until trigger is auto", async () => {
  const hosted = Object.assign(await mockServer("anthropic", "0;"), { key: "from-env" });
  const providers = { anthropic: { paid: true } };
  const editor = await editorWith({ ANTHROPIC_API_KEY: "from-env", ANTHROPIC_BASE_URL: hosted.url }, { providers });
  expect(await editor.open("a.js", PARALLEL).offered()).toBe("options.depth;");
  expect(hosted.traffic).toEqual([]);
  expect(await editor.open("a.js", PARALLEL).asked()).toBe("0;");
  editor.configure({ providers, completion: { trigger: "auto" } });
  expect(await editor.open("a.js", PARALLEL).offered()).toBe("0;");
});

test("a Claude model's name is enough, even beside a running local server", async () => {
  const [local, hosted] = [await mockServer("ollama"), await mockServer("anthropic", "1")];
  const env = { OLLAMA_HOST: local.url, ANTHROPIC_API_KEY: "k", ANTHROPIC_BASE_URL: hosted.url };
  const editor = await editorWith(env, { completion: { model: "claude-opus-4-6" } });
  expect(await editor.open("a.py", "x = ").asked()).toBe("1");
  expect([hosted.calls[0]?.body.model, local.traffic]).toEqual(["claude-opus-4-6", []]);
});

test("in manual mode, and for a named provider that fails, builtin does not answer", async () => {
  const { editor, model } = await start({ completion: { trigger: "manual" } });
  expect(await editor.open("a.js", PARALLEL).offered()).toBeUndefined();
  expect([model.calls, (await editor.status()).message]).toEqual([[], expect.stringContaining("manual")]);
  await model.stop();
  expect(await editor.open("a.js", PARALLEL).asked()).toBeUndefined();
});

test.each(["openai", "anthropic"] as const)("a service's key is not sent to another %s address", async (kind) => {
  const model = await mockServer(kind, "1");
  const env = {
    OPENAI_API_KEY: "canary",
    ANTHROPIC_API_KEY: "canary",
    ANTHROPIC_AUTH_TOKEN: "canary",
    ANTHROPIC_CUSTOM_HEADERS: "x-key: canary",
  };
  const editor = await editorWith(env, model.settings());
  await editor.open("a.py", "x = ").asked();
  expect(model.calls[0]?.headers.host).toBeDefined();
  expect(JSON.stringify(model.calls[0]?.headers)).not.toContain("canary");
});

test("localhost reaches a server that listens on IPv4 alone", async () => {
  const model = await mockServer("llamacpp", "1");
  const editor = await editorWith({}, model.settings({}, { url: `http://localhost:${model.port}/` }));
  expect(await editor.open("a.py", "x = ").asked()).toBe("1");
});

test.each([
  ["http://localhost:1", false, true],
  ["http://[::1]:1", false, true],
  ["http://192.168.1.9", false, false],
  ["http://gpu-box:8000", false, false],
  ["https://llm.example.com", true, false],
  ["http://127.0.0.1.example.com", true, false],
])("%s: paid %s, on this machine %s", (url, paid, onThisMachine) => {
  expect(endpointsOf("a", { a: { type: "openai", url } })).toMatchObject([{ paid, onThisMachine }]);
});

test.each([
  ["", "http://127.0.0.1:11434"],
  [":1", "http://127.0.0.1:1"],
  ["box", "http://box:11434"],
  ["::", "http://[::1]:11434"],
  ["[::1]:2", "http://[::1]:2"],
  ["https://box/ollama", "https://box/ollama"],
])("OLLAMA_HOST=%s means %s", (setting, url) => {
  expect(ollamaUrl(setting)).toBe(url);
});

test("a named provider that costs money says once that typing won't call it", async () => {
  const notices = async (completion: object) => {
    const { editor } = await start({ provider: { paid: true }, completion });
    const file = editor.open("a.py", "x = ");
    for (const key of "abc") await file.type(key).offered();
    return editor.notices;
  };
  expect(await notices({})).toEqual([expect.stringContaining("typing won't call test")]);
  expect(await notices({ trigger: "manual" })).toEqual([]);
});

test.each([
  ["Ollama names its host", { remoteHost: "https://ollama.com" }],
  ["its name ends in -cloud", { model: "qwen2.5-coder:480b-cloud" }],
])("local_only refuses an Ollama model when %s", async (_, traits) => {
  const model = Object.assign(await mockServer("ollama", "1"), traits);
  const editor = await editorWith({}, { ...model.settings({ model: model.model }), privacy: { local_only: true } });
  expect(await editor.open("a.py", "canary = ").asked()).toBeUndefined();
  expect((await editor.status()).message).toContain("local_only refuses test");
  expect(model.traffic.join()).not.toContain("canary");
});

test("detection never picks one of Ollama's cloud models", async () => {
  const model = Object.assign(await mockServer("ollama", "1"), { remoteHost: "https://ollama.com" });
  expect((await (await editorWith({ OLLAMA_HOST: model.url })).status()).provider).toBe("builtin");
});

test("local_only follows a link to a file of a project that sets it", async () => {
  const files = {
    "../private/.bonk/config.json": '{"privacy": {"local_only": true}}',
    "../private/.git/HEAD": "",
    "../private/a.py": "",
  };
  const { editor, model, sandbox } = await start({ kind: "ollama", reply: "1", files });
  model.remoteHost = "https://ollama.com";
  editor.configure(model.settings({ model: model.model }));
  symlinkSync(sandbox.path("../private/a.py"), sandbox.path("link.py"));
  expect([await editor.open("link.py", "x = ").asked(), await editor.open("own.py", "x = ").asked()]).toEqual([
    undefined,
    "1",
  ]);
});

import { expect, test } from "vitest";
import { endpointsOf } from "../../src/providers/endpoint.ts";
import { editorWith, start } from "../support/editor.ts";
import { mockServer, never } from "../support/mock-server.ts";
import { proxyTo, secured } from "../support/proxy.ts";
import { HOSTED, LOCAL, type Service } from "../support/services.ts";

const LONG = `${"value = compute(other, more)\n".repeat(3000)}x = █\n`;

async function playing(service: Service) {
  return Object.assign(await mockServer("openai", "1"), { service, model: service.model, knowsOneModel: true });
}

test.each(Object.entries(HOSTED))("%s works from its key alone, at the first try", async (name, service) => {
  const model = Object.assign(await playing(service), { key: "its-own-key" });
  const proxy = await proxyTo(model, service.host);
  const editor = await editorWith({
    ...proxy.env,
    NODE_EXTRA_CA_CERTS: proxy.certificate,
    [service.key ?? ""]: "its-own-key",
    AZURE_OPENAI_ENDPOINT: "https://team.openai.azure.com/",
  });
  editor.model = model;
  expect(await editor.open("a.py", "x = █\nprint(x)\n").asked()).toBe("1");
  expect(await editor.status()).toMatchObject({ provider: name, model: service.model, trigger: "manual" });
  expect(new Set(proxy.hosts)).toEqual(new Set([`${service.host}:443`]));
  const isNative = ["deepseek", "mistral"].includes(name);
  expect(model.calls.map((it) => it.body.suffix)).toEqual([isNative ? "\nprint(x)\n" : undefined]);
  expect(model.calls[0]?.headers).not.toHaveProperty("x-session-id");
});

test("a service whose key is missing is sent nothing, not even another service's key", async () => {
  const model = await mockServer("openai");
  const proxy = await proxyTo(model, "api.groq.com");
  const editor = await editorWith({ ...proxy.env, OPENAI_API_KEY: "canary" }, { completion: { provider: "groq" } });
  await editor.open("a.py", "x = ").asked();
  expect([editor.notices, proxy.hosts]).toEqual([[expect.stringContaining("Set GROQ_API_KEY")], []]);
});

test.each([
  ["openai", { url: "https://api.groq.com/openai/v1" }, "GROQ_API_KEY"],
  ["anthropic", { url: "https://api.deepseek.com/anthropic" }, "DEEPSEEK_API_KEY"],
  ["mine", { type: "mistral", url: "https://llm.example.com/v1" }, undefined],
  ["mine", { type: "openai", url: "https://api.openai.com.example.com/v1" }, undefined],
  ["mine", { type: "xai" }, "XAI_API_KEY"],
] as const)("%s as %j takes its key from %s", (name, entry, variable) => {
  expect(endpointsOf(name, { [name]: entry })[0].api_key_env).toBe(variable);
});

test.each(Object.entries(LOCAL))("%s gets our own template, and no suffix", async (name, service) => {
  const model = await playing(service);
  const editor = await editorWith({}, { providers: { [name]: { url: model.url } }, completion: { provider: name } });
  expect(await editor.open("a.py", "").offered()).toBe("1");
  expect(model.calls.map((it) => it.prompt)).toEqual([expect.stringContaining("<|fim_middle|>")]);
});

test.each([
  ["vllm", {}],
  ["koboldcpp", {}],
  ["lmstudio", { context_window: 600 }],
])("the prompt and the reply fit %s's small window", async (name, more) => {
  const model = Object.assign(await playing(LOCAL[name]), { window: 600 });
  const editor = Object.assign(await editorWith({}, model.settings({}, { type: name, ...more })), { model });
  await editor.open("a.py", LONG).asked();
  expect([model.calls.length, editor.notices]).toEqual([1, []]);
  expect(model.calls[0]?.prompt.length).toBeGreaterThan(300);
});

test("KoboldCpp is told to stop a cancelled reply", async () => {
  const model = Object.assign(await playing(LOCAL.koboldcpp), { reply: ["1\n", never] });
  const editor = await editorWith({}, model.settings({}, { type: "koboldcpp" }));
  await editor.open("a.py", "").asked();
  await expect.poll(() => model.traffic.at(-1)).toBe(`/api/extra/abort {"genkey":"${model.calls[0]?.body.genkey}"}`);
});

test.each([
  ["<|fim_prefix|> <|file_sep|>", "<|file_sep|>a.py\n<|fim_prefix|>a\n<|fim_suffix|>\nb\n<|fim_middle|>"],
  ["<|fim_prefix|> <|file_separator|>", "<|file_separator|>a.py\n<|fim_prefix|>a\n<|fim_suffix|>\nb\n<|fim_middle|>"],
  ["<|fim_prefix|>", "<|fim_prefix|>a\n<|fim_suffix|>\nb\n<|fim_middle|>"],
  ["<fim_prefix> <file_sep>", "<file_sep>a.py\n<fim_prefix>a\n<fim_suffix>\nb\n<fim_middle>"],
  ["<fim_prefix>", "<fim_prefix>a\n<fim_suffix>\nb\n<fim_middle>"],
  ["<PRE>", "<PRE> a\n <SUF>\nb\n <MID>"],
  ["<｜fim▁begin｜>", "<｜fim▁begin｜>a\n<｜fim▁hole｜>\nb\n<｜fim▁end｜>"],
  ["[SUFFIX]", "[SUFFIX]\nb\n[PREFIX]\n+++++ a.py\na\n"],
  ["<[fim-prefix]>", "<filename>a.py\n<[fim-suffix]>\nb\n<[fim-prefix]>a\n<[fim-middle]>"],
  ["<|code_prefix|>", "<|code_prefix|>a\n<|code_suffix|>\nb\n<|code_middle|>"],
])("a model that knows %s gets its family's template, whatever its name", async (tokens, prompt) => {
  const model = Object.assign(await mockServer(), { vocabulary: tokens.split(" ") });
  const editor = await editorWith({}, model.settings());
  await editor.open("a.py", "a\n█\nb\n").asked();
  expect(model.calls[0]?.prompt).toBe(prompt);
});

test.each(["llamacpp", "ollama", "openai", "anthropic"] as const)(
  "%s goes through a proxy, and trusts a private certificate",
  async (kind) => {
    const model = await mockServer(kind, "1");
    const proxy = await proxyTo(model, "llm.example.test", "me:canary-password");
    const editor = Object.assign(await editorWith(proxy.env), { model });
    const outcome = async (scheme: string, more = {}) => {
      editor.configure(
        model.settings({}, { url: `${scheme}://llm.example.test${kind === "openai" ? "/v1" : ""}`, ...more }),
      );
      return (await editor.open("a.py", "x = ").asked()) ?? (await editor.status()).message;
    };
    const login = { proxy: `http://me:canary-password@${proxy.address}` };
    expect(await outcome("https")).toMatch(/407.*user and password/);
    expect(await outcome("https", login)).toMatch(/through the proxy.*providers.test.ca_file/);
    expect(await outcome("https", { ...login, ca_file: "missing.pem" })).toMatch(/missing.pem, which is no PEM/);
    expect(await outcome("https", { ...login, ca_file: proxy.certificate })).toBe("1");
    expect(await outcome("http", login)).toBe("1");
    expect(JSON.stringify(editor.notices) + editor.sandbox.stored()).not.toContain("canary");

    proxy.hosts.length = 0;
    const direct = await secured(model, "localhost");
    const path = kind === "openai" ? "/v1" : "";
    expect(await outcome("", { url: `http://localhost:${model.port}${path}` })).toBe("1");
    expect(await outcome("", { url: `https://127.0.0.1:${direct.port}${path}`, ca_file: direct.certificate })).toBe(
      "1",
    );
    expect(proxy.hosts).toEqual([]);
  },
);

test("each editor has one session key for a load balancer, and keeps the slot that llama-server gave it", async () => {
  const { editor, model } = await start({ reply: "1" });
  model.slots = 3;
  for (const name of ["a.py", "b.py"]) await editor.open(name, "x = ").asked();
  await (await editorWith({}, model.settings())).open("a.py", "x = ").asked();
  await (await editorWith({}, model.settings({}, { session_key: "ada" }))).open("a.py", "x = ").asked();
  const [first, second, other, own] = model.calls.map((it) => it.headers["x-session-id"]);
  expect([second, own]).toEqual([first, "ada"]);
  expect(other).not.toBe(first);
  expect(model.calls.map((it) => it.body.id_slot)).toEqual([2, 2, 2, 2]);
  expect(model.warmUps.map((it) => it.body.id_slot)).toEqual([undefined, undefined, undefined]);
});

test("a key can come from a command, and one that fails is not quoted", async () => {
  const { editor, model } = await start({ reply: "1", provider: { api_key_command: "echo canary-key; exit 3" } });
  model.key = "from-command";
  await editor.open("a.py", "x = ").asked();
  expect(editor.notices).toEqual([
    expect.stringMatching(
      /^bonk: providers.test.api_key_command failed \(3\). Try it in a shell. If it needs this project.*home folder.$/,
    ),
  ]);
  editor.configure(model.settings({}, { api_key_command: ["echo", "from-command"] }));
  expect(await editor.open("a.py", "x = ").asked()).toBe("1");
});

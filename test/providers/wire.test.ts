import { describe, expect, test } from "vitest";
import { start } from "../support/editor.ts";
import { gate, never } from "../support/mock-server.ts";

describe.each(["llamacpp", "ollama", "openai", "anthropic"] as const)("%s", (kind) => {
  test("streams the first line as it comes", async () => {
    const [closed, open] = gate();
    const { editor } = await start({ kind, reply: ["sum(", closed, "prices)"] });
    const { item, partials } = editor.open("a.py", "total = █\n").request();
    await expect.poll(() => partials).toEqual(["sum("]);
    open();
    expect(await item).toMatchObject({
      insertText: "sum(prices)",
      range: { start: { line: 0, character: 8 }, end: { line: 0, character: 8 } },
    });
  });

  test("gives the same text when it comes a byte at a time", async () => {
    const { editor, model } = await start({ kind, reply: ['"é', '🙂"'] });
    model.byteByByte = true;
    expect(await editor.open("a.py", "x = ").asked()).toBe('"é🙂"');
  });

  test("closes the connection when the request is cancelled, even before its first byte", async () => {
    const { editor, model } = await start({ kind, reply: [never] });
    const { item, cancel } = editor.open("a.py", "x = ").request();
    await expect.poll(() => model.calls.length).toBe(1);
    cancel();
    await expect(item).rejects.toMatchObject({ code: -32800 });
    await expect.poll(() => model.calls[0]?.dropped).toBe(true);
  });

  test("closes the connection once the suggestion is complete", async () => {
    const { editor, model } = await start({ kind, reply: ["1\n", never] });
    expect(await editor.open("a.py", "x = ").asked()).toBe("1");
    await expect.poll(() => model.calls[0]?.dropped).toBe(true);
  });
});

test.each([
  ["llamacpp", ["/infill", "/v1/chat/completions", "/v1/chat/completions"]],
  ["ollama", ["/api/chat", "/api/chat"]],
  ["openai", ["/v1/completions", "/v1/chat/completions", "/v1/chat/completions"]],
] as const)("%s falls back to chat for a model with no FIM, and remembers", async (kind, paths) => {
  const { editor, model } = await start({ kind, reply: "1" });
  Object.assign(model, { canFim: false, model: kind === "openai" ? model.model : "llama3" });
  for (const name of ["a.py", "b.py"]) expect(await editor.open(name, "x = ").asked()).toBe("1");
  expect(model.calls.map((call) => call.path)).toEqual(paths);
});

test("typing can't cancel Ollama's loading of a model", async () => {
  const [loading, loaded] = gate();
  const { editor, model } = await start({ kind: "ollama", reply: "1" });
  model.loading = loading;
  const file = editor.open("a.py", "x = ");
  file.request();
  await expect.poll(() => model.warmUps.length).toBe(1);
  const last = [..."abc"].map((key) => file.type(key).request()).at(-1);
  await editor.status();
  loaded();
  expect((await last?.item)?.insertText).toBe("1");
  expect(model.warmUps.map((call) => call.dropped)).toEqual([false]);
});

test("a model that Ollama lacks comes with the command that gets it", async () => {
  const { editor } = await start({ kind: "ollama", completion: { model: "starcoder2" } });
  await editor.open("a.py", "x = ").asked();
  expect(editor.notices).toEqual([expect.stringContaining("ollama pull starcoder2")]);
});

test.each([
  [undefined, { model: "claude-haiku-5-5", thinking: { type: "disabled" } }],
  ["claude-sonnet-5-5", { thinking: { type: "between_tools" } }],
  ["claude-opus-5-5", { output_config: { effort: "low" } }],
  ["claude-opus-4-6", { max_tokens: 512 }],
])("Anthropic's model %s is asked in a way that it takes", async (name, body) => {
  const { editor, model } = await start({ kind: "anthropic", reply: "1", completion: { model: name } });
  expect(await editor.open("a.py", "import os\nx = █\n").asked()).toBe("1");
  expect(model.calls.map((call) => call.body)).toMatchObject([body]);
  expect(model.calls[0]?.body.messages[0].content).toEqual([
    { type: "text", text: expect.stringContaining("import os"), cache_control: { type: "ephemeral" } },
    { type: "text", text: "x = <CURSOR>\n</file>" },
  ]);
});

test("a refusal's partial text is discarded", async () => {
  const { editor } = await start({ kind: "anthropic", reply: ["f(", { end: "refusal" }] });
  expect(await editor.open("a.py", "x = ").asked()).toBeUndefined();
});

test.each([
  ["codellama", "<PRE> a\n <SUF>\nb\n <MID>x ="],
  ["codestral", "[SUFFIX]\nb\n[PREFIX]\n+++++ a.py\na\nx ="],
  [{ layout: "<A>{prefix}<B>{suffix}<C>", stop: ["<D>"] }, "<A>a\n<B>\nb\n<C>x ="],
])("the template %j lays out the prompt", async (template, prompt) => {
  const { editor, model } = await start({ kind: "openai", completion: { template } });
  await editor.open("a.py", "a\nx = █\nb\n").offered();
  expect(model.calls[0]?.prompt).toBe(prompt);
});

test("budget.requests_per_minute holds", async () => {
  const { editor, model } = await start({ reply: "1", settings: { budget: { requests_per_minute: 2 } } });
  for (const name of ["a.py", "b.py", "c.py"]) await editor.open(name, "x = ").asked();
  expect(model.calls).toHaveLength(2);
  expect((await editor.status()).message).toContain("requests_per_minute");
});

import { setImmediate as nextTurn } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { start } from "../support/editor.ts";
import { gate, type MockServer, never, type Step } from "../support/mock-server.ts";

const KEY = "canary-key-0123456789";

function* endless(): Generator<Step> {
  // The reply is white space, so that no post-processing rule ends it early.
  for (;;) yield* [" ".repeat(4000), nextTurn()];
}

const FAULTS: [name: string, spoil: (model: MockServer) => unknown, message: RegExp][] = [
  ["being offline", (model) => model.stop(), /Can't reach test at http.*set providers.test.url/],
  ["a wrong key", (model) => Object.assign(model, { key: "right" }), /401.*api_key/],
  [
    "an unknown model",
    (model) => fail(model, 404, '{"error": "model \'x\' not found"}'),
    /not found.*completion.model/,
  ],
  [
    "a cut in mid-stream",
    (model) => Object.assign(model, { reply: ["f(1", { end: "cut" }] }),
    /cut its reply short.*log/,
  ],
  [
    "an HTML error page",
    (model) => fail(model, 502, "<html>Bad gateway</html>"),
    /502 \(an HTML page\).*providers.test.url/,
  ],
  [
    "an HTML page in place of a reply",
    (model) => fail(model, 200, "<html>Sign in</html>", "text/html"),
    /doesn't answer as.*url/,
  ],
  ["an endless reply", (model) => Object.assign(model, { reply: endless }), /past max_tokens.*template/],
  [
    "a parameter that it can't do without",
    (model) => Object.assign(model, { unknownFields: ["model"] }),
    /400.*argument: model.*completion.mode/,
  ],
];

function fail(model: MockServer, status: number, body: string, type = "application/json") {
  model.failure = { status, body, headers: { "content-type": type } };
}

describe.each(["llamacpp", "ollama", "openai", "anthropic"] as const)("%s", (kind) => {
  test.each(FAULTS)("%s gives one notice, and the status recovers with the server", async (_, spoil, message) => {
    const { editor, model, sandbox } = await start({ kind, provider: { api_key: KEY } });
    await spoil(model);
    const file = editor.open("a.py", "x = ");
    const offered = () => file.type("a").asked({ invoked: false, streamed: false });
    for (let key = 0; key < 3; key++) expect(await offered()).toBeUndefined();
    const status = await editor.status();
    expect(status).toMatchObject({ state: "error", message: expect.stringMatching(message) });

    await model.stop();
    await Object.assign(model, { key: KEY, failure: undefined, unknownFields: [], reply: "1" }).start();
    expect(await file.asked()).toBe("1");
    expect(editor.notices).toEqual([expect.stringMatching(message)]);
    expect(await editor.status()).toMatchObject({ state: "ready", message: "" });
    expect(JSON.stringify([editor.notices, status]) + sandbox.stored()).not.toContain("canary");
  });

  test("an optional parameter that it refuses is left out of every later request", async () => {
    const field = { llamacpp: "n_probs", ollama: "think", openai: "stream_options", anthropic: "thinking" }[kind];
    const { editor, model } = await start({ kind, reply: "1" });
    model.unknownFields = [field];
    for (const name of ["a.py", "b.py"]) expect(await editor.open(name, "x = ").asked()).toBe("1");
    expect([model.calls.map((call) => field in call.body), editor.notices]).toEqual([[true, false, false], []]);
  });

  test("after a 429, a wait that the service names stops every request", async () => {
    const { editor, model } = await start({ kind });
    const states: string[] = [];
    editor.rpc.onNotification("bonk/didChangeStatus", ({ state }) => void states.push(state));
    model.failure = { status: 429, body: '{"error": {"message": "slow down"}}', headers: { "retry-after": "3600" } };
    const file = editor.open("a.py", "x = ");
    for (const key of "abc") await file.type(key).offered();
    await file.asked();
    expect(model.calls).toHaveLength(1);
    expect(editor.notices).toEqual([expect.stringContaining("slow down")]);
    expect(states.slice(states.indexOf("error"))).toEqual(["error"]);
  });

  test("a request that gets no answer times out, and the message names the setting to raise", async () => {
    const { editor, model } = await start({ kind, reply: "1" });
    await editor.open("a.py", "x = ").asked();
    model.reply = [never];
    editor.configure(model.settings({ timeout: 50 }));
    expect(await editor.open("b.py", "y = ").asked()).toBeUndefined();
    expect(editor.notices).toEqual([expect.stringMatching(/timed out.*completion.timeout/)]);
  });

  test("in manual mode, a client that asks on each key costs nothing", async () => {
    const { editor, model } = await start({ kind, reply: "1", provider: { paid: true } });
    const file = editor.open("a.py", "x = ");
    for (const key of "abc") await file.type(key).offered();
    expect([model.traffic, (await editor.status()).message]).toEqual([
      [],
      expect.stringMatching(/costs money.*manual/),
    ]);
    expect(await file.asked()).toBe("1");
  });

  test("what was streamed before a cut stays", async () => {
    const [closed, open] = gate();
    const { editor } = await start({ kind, reply: ["f(1", closed, { end: "cut" }] });
    const { item, partials } = editor.open("a.py", "x = ").request();
    await expect.poll(() => partials).toEqual(["f(1"]);
    open();
    expect((await item)?.insertText).toBe("f(1");
  });
});

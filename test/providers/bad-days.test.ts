import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { start } from "../support/editor.ts";
import { type MockServer, never, type Step } from "../support/mock-server.ts";

const KEY = "canary-key-0123456789";

function* endless(): Generator<Step> {
  // Blanks, which no shaping rule ends.
  for (;;) yield* [" ".repeat(4000), sleep(1)];
}

const FAULTS: [name: string, spoil: (model: MockServer) => unknown, message: RegExp][] = [
  ["being offline", (model) => model.stop(), /Can't reach test at http.*set providers.test.url/],
  ["a wrong key", (model) => Object.assign(model, { key: "right" }), /401.*api_key/],
  [
    "an unknown model",
    (model) => fail(model, 404, '{"error": "model \'x\' not found"}'),
    /not found.*completion.model/,
  ],
  ["a hang", (model) => Object.assign(model, { reply: [never] }), /timed out.*completion.timeout/],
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
  test.each(FAULTS)("%s gives one message, a back-off, and a recovery", async (_, spoil, message) => {
    const { editor, model, sandbox } = await start({ kind, provider: { api_key: KEY }, completion: { timeout: 1500 } });
    await spoil(model);
    const file = editor.open("a.py", "x = ");
    const offered = () => file.type("a").asked({ invoked: false, streamed: false });
    for (let key = 0; key < 40; key++) expect(await offered()).toBeUndefined();
    const status = await editor.status();
    expect(status).toMatchObject({ state: "error", message: expect.stringMatching(message) });
    expect(model.calls.length).toBeLessThan(6);

    await model.stop();
    await Object.assign(model, { key: KEY, failure: undefined, unknownFields: [], reply: "1" }).start();
    await expect.poll(offered).toBe("1");
    expect(editor.notices).toEqual([expect.stringMatching(message)]);
    expect(await editor.status()).toMatchObject({ state: "ready", message: "" });
    expect(JSON.stringify([editor.notices, status]) + sandbox.stored()).not.toContain("canary");
  });

  test("an optional parameter that it refuses is dropped, once and for all", async () => {
    const field = { llamacpp: "n_probs", ollama: "think", openai: "stream_options", anthropic: "thinking" }[kind];
    const { editor, model } = await start({ kind, reply: "1" });
    model.unknownFields = [field];
    for (const name of ["a.py", "b.py"]) expect(await editor.open(name, "x = ").asked()).toBe("1");
    expect([model.calls.map((call) => field in call.body), editor.notices]).toEqual([[true, false, false], []]);
  });

  test.each([
    ["a wait that the service names stops every request", { "retry-after": "60" }, 1],
    ["with no wait named, only the user's own request goes", undefined, 2],
  ])("after a 429, %s", async (_, headers, calls) => {
    const { editor, model } = await start({ kind });
    const states: string[] = [];
    editor.rpc.onNotification("bonk/didChangeStatus", ({ state }) => void states.push(state));
    model.failure = { status: 429, body: '{"error": {"message": "slow down"}}', headers };
    const file = editor.open("a.py", "x = ");
    for (const key of "abc") await file.type(key).offered();
    await file.asked();
    expect(model.calls).toHaveLength(calls);
    expect(editor.notices).toEqual([expect.stringContaining("slow down")]);
    expect(states.slice(states.indexOf("error"))).toEqual(["error"]);
  });

  test("a hang is noticed even though typing cancels every request", async () => {
    const { editor } = await start({
      kind,
      reply: [never],
      provider: { paid: true },
      completion: { timeout: 1000, trigger: "auto", debounce: 0 },
    });
    const file = editor.open("a.py", "x = ");
    const notices = () =>
      file.type("a").request({ invoked: false }) && editor.notices.filter((it) => /timed out/.test(it));
    await expect.poll(notices, { interval: 100 }).toHaveLength(1);
  });

  test("a server that ignores disconnects holds one request in flight and one waiting", async () => {
    const { editor, model } = await start({ kind, reply: () => ["1", sleep(model.calls.length > 1 ? 0 : 2000), "2"] });
    model.ignoresDisconnects = true;
    const file = editor.open("a.py", "x = ");
    const first = file.request({ invoked: false });
    await expect.poll(() => first.partials).toEqual(["1"]);
    for (let key = 0; key < 40; key++) await sleep(file.type("a").request({ invoked: false }) && 45);
    expect(await file.type("a").offered()).toBe("12");
    expect(model.peakLoad).toBeLessThanOrEqual(2);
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
    const { editor } = await start({ kind, reply: () => ["f(1", sleep(200), { end: "cut" }] });
    expect(await editor.open("a.py", "x = ").asked()).toBe("f(1");
  });
});

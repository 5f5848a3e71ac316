import { describe, expect, test } from "vitest";
import { simulate } from "../support/simulation.ts";

const LINES = Array.from({ length: 900 }, (_, i) => `value${i} = compute(${i})\n`).join("");
const text = `${LINES}x = █\n`;
const SLOW = { text, server: { charsPerSecond: 300 } };

describe("the first prompt", () => {
  test("is short for a slow server, which is timed on a small slice first", async () => {
    const { buffer, server, clock } = await simulate(SLOW);
    buffer.request();
    await clock.advance(1000);
    expect(server.warmUps.map((it) => it.prompt.length < 200)).toEqual([true]);
    expect(server.calls.map((it) => it.prompt.length < 600)).toEqual([true]);
  });

  test("fills the whole budget for a fast server", async () => {
    const completion = { context_budget: 12_000 };
    const { buffer, server, clock } = await simulate({ text, server: { charsPerSecond: 100_000 }, completion });
    buffer.request();
    await clock.advance(100);
    expect(server.calls[0]?.prompt.length).toBeGreaterThan(9000);
    expect(server.calls[0]?.prompt.length).toBeLessThan(12_100);
  });

  test("is halved, and sent again, when the server refuses it as too long", async () => {
    const { buffer, server, clock } = await simulate({ text, server: { longestPrompt: 2000 } });
    const outcome = buffer.request(true);
    await clock.advance(100);
    expect([outcome.text, server.calls.map((it) => Math.ceil(it.prompt.length / 1000))]).toEqual(["1", [5, 2]]);
  });
});

describe("cache warming", () => {
  test("sends a fuller prompt in slices of under a second, once, and the next key uses it", async () => {
    const { buffer, server, clock } = await simulate(SLOW);
    buffer.request();
    await clock.advance(20_000);
    const slices = server.warmUps.length;
    const warmed = server.warmUps.at(-1)?.prompt ?? "";
    expect(Math.max(...server.warmUps.map((it) => it.uncached))).toBeLessThan(200);
    expect(warmed.length).toBeGreaterThan(2500);
    expect(warmed.length).toBeLessThan(3800);
    await buffer.type("c");
    await clock.advance(20_000);
    expect([server.calls.at(-1)?.prompt.startsWith(warmed), server.warmUps.length]).toEqual([true, slices]);
  });

  test.each([
    ["3 s after the last edit", "edit", 4000],
    ["400 ms after the cursor moved", "move", 1400],
  ])("starts %s", async (_, event, sentAt) => {
    const { buffer, server, clock, app } = await simulate(SLOW);
    buffer.insert("a");
    await clock.advance(1000);
    if (event === "edit") buffer.insert("b");
    else await app.completer.moved(buffer);
    await clock.advance(4000);
    expect(server.warmUps[0]?.sentAt).toBe(sentAt);
  });

  test("waits for a running stream", async () => {
    const server = { reply: () => Array.from({ length: 99 }, (_, i) => `_${i}`), tokenMs: 100 };
    const simulation = await simulate({ text, server });
    const { buffer, clock, app } = simulation;
    buffer.request(true);
    await clock.advance(0);
    await app.completer.moved({ document: buffer.document, offset: 100 });
    await clock.advance(2000);
    buffer.cancel();
    await clock.advance(0);
    await app.completer.moved({ document: buffer.document, offset: 100 });
    await clock.advance(1000);
    expect(simulation.server.warmUps[0]?.sentAt).toBe(2400);
  });

  test.each([
    ["until it ends", 1000, 4000],
    ["for at most 2 s", 9000, 5100],
  ])("a key waits for the slice in flight %s, and no further slice is sent", async (_, prefillMs, sentAt) => {
    const { buffer, server, clock } = await simulate({ text, server: { prefillMs } });
    buffer.insert("a");
    await clock.advance(3100);
    buffer.insert("b").request(true);
    await clock.advance(2200);
    expect(server.times).toEqual([sentAt]);
    expect(server.warmUps).toEqual([expect.not.objectContaining({ abortedAt: expect.anything() })]);
  });

  test("stops at an edit, until the next rest", async () => {
    const { buffer, server, clock } = await simulate({ text, server: { prefillMs: 1000 } });
    buffer.insert("a");
    await clock.advance(4500);
    buffer.insert("b");
    await clock.advance(3000);
    expect(server.warmUps.map((it) => it.sentAt)).toEqual([3000, 4000, 7500]);
  });

  test("a key that comes when most of the fuller prompt is cached gets that prompt", async () => {
    const { buffer, server, clock } = await simulate({ text, server: { charsPerSecond: 100 } });
    buffer.request();
    while ((server.warmUps.at(-1)?.prompt.length ?? 0) < 650 && clock.now() < 60_000) await clock.advance(100);
    await buffer.type("c");
    await clock.advance(1500);
    expect(server.calls.at(-1)?.prompt.length).toBeGreaterThan(1000);
  });

  test("tells the editor to ask again where the short prompt gave nothing", async () => {
    const { buffer, clock, app } = await simulate({ text, server: { charsPerSecond: 300, reply: () => [""] } });
    const offsets: number[] = [];
    app.background.on("warmed", ({ offset }) => offsets.push(offset));
    buffer.request();
    await clock.advance(20_000);
    expect(offsets).toEqual([buffer.offset]);
  });

  test("of the file that the user left does not change the status", async () => {
    const { buffer, server, clock, app, open } = await simulate({ text, completion: { filetypes: { sh: "twin" } } });
    buffer.insert("a");
    await open("b.sh", "x=█\n");
    await clock.advance(10_000);
    expect([server.warmUps.length > 0, app.reporter.status.provider]).toEqual([true, "twin"]);
  });

  test("leaves alone a buffer that was only looked at", async () => {
    const { buffer, server, clock, app } = await simulate(SLOW);
    await app.completer.moved(buffer);
    await clock.advance(10_000);
    expect(server.warmUps).toEqual([]);
  });

  test.each([
    ["a metered provider", { provider: { paid: true }, completion: { trigger: "auto" } }],
    ["a cloud model behind a local server", { server: { isCloudModel: true } }],
    ["a server that keeps no prompt cache", { provider: { type: "openai" } }],
    ["a manual trigger", { completion: { trigger: "manual" } }],
    ["completion.warm off", { completion: { warm: false } }],
  ])("is not done with %s", async (_, setup) => {
    const { buffer, server, clock } = await simulate({ text, ...setup });
    buffer.insert("a");
    await clock.advance(10_000);
    expect(server.warmUps).toEqual([]);
  });
});

describe("prompts at nearby lines share the server's cache", () => {
  test("a move of a few lines keeps the warmed prompt's start, though a fresh prompt would be short", async () => {
    const { buffer, server, clock } = await simulate({ ...SLOW, text: `${LINES}x = █\n${LINES}` });
    buffer.request();
    await clock.advance(20_000);
    buffer.offset -= 300;
    buffer.request();
    await clock.advance(0);
    const { prompt = "", uncached } = server.calls[1] ?? {};
    expect(prompt.length).toBeGreaterThan(2500);
    expect(uncached).toBeLessThan(prompt.length / 2);
  });

  test("the text above the cursor starts at the same line for neighbouring lines", async () => {
    const { buffer, server, clock } = await simulate({
      text: `${LINES}█${LINES}`,
      completion: { context_budget: 3000 },
    });
    for (let line = 0; line < 10; line++) {
      buffer.offset = buffer.document.text.lastIndexOf("\n", buffer.offset - 1);
      buffer.request(true);
      await clock.advance(100);
    }
    const starts = server.calls.map((it) => /value\d+/.exec(it.prompt)?.[0]);
    expect(starts).toHaveLength(10);
    expect(new Set(starts).size).toBeLessThanOrEqual(2);
  });
});

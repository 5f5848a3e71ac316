import { describe, expect, test } from "vitest";
import { ProviderError } from "../../src/providers/errors.ts";
import { simulate } from "../support/simulation.ts";

const PAID = { provider: { paid: true }, completion: { trigger: "auto" } };
const ENDLESS = { reply: () => Array.from({ length: 999 }, (_, i) => (i ? `_${i}` : "sum")), tokenMs: 100 };

describe("debouncing", () => {
  test("a free server gets each key's request at once", async () => {
    const { buffer, server } = await simulate();
    await buffer.type("abc", 100);
    expect(server.times).toEqual([0, 100, 200]);
  });

  test("keys that come faster than anyone types share one request, 40 ms after the last", async () => {
    const { buffer, server, clock } = await simulate({ server: { tokenMs: 20 } });
    await buffer.type("abcde", 10);
    await clock.advance(100);
    expect(server.times).toEqual([0, 80]);
  });

  test.each([
    [60, 80],
    [160, 208],
    [350, 400],
  ])("with keys %i ms apart, a metered provider is called once they pause for %i ms", async (gapMs, pauseMs) => {
    const { buffer, server, clock } = await simulate(PAID);
    await buffer.type("a".repeat(30), gapMs);
    const lastKeyAt = clock.now();
    await clock.advance(1000);
    expect(server.times.filter((at) => at > lastKeyAt - 10 * gapMs)).toEqual([expect.closeTo(lastKeyAt + pauseMs, -1)]);
  });

  test("a slow server that must prefill the whole prompt for each key waits for a pause too", async () => {
    const { buffer, server, clock } = await simulate({
      text: `${"a = 1\n".repeat(20)}x = █\n${"b = 2\n".repeat(50)}`,
      server: { charsPerSecond: 1000 },
      completion: { mode: "chat" },
    });
    for (const key of "abc") {
      await buffer.type(key);
      await clock.advance(2000);
    }
    expect(server.times).toEqual([0, 2000, 4208]);
  });

  test("completion.debounce sets the wait, and a manual request skips it", async () => {
    const { buffer, server, clock } = await simulate({ completion: { debounce: 300 } });
    await buffer.type("ab", 200);
    await clock.advance(800);
    buffer.insert("c").request(true);
    await clock.advance(0);
    expect(server.times).toEqual([500, 1000]);
  });
});

describe("while the server is prefilling", () => {
  test("keys wait, and join the stream if it fits them", async () => {
    const { buffer, server, clock } = await simulate({ server: { prefillMs: 500, reply: () => ["sum(a)"] } });
    buffer.request();
    await clock.advance(100);
    const last = await buffer.type("sum", 100);
    await clock.advance(1000);
    expect([server.times, last.text]).toEqual([[0], "(a)"]);
  });

  test("keys that don't fit become one request, when the prefill ends", async () => {
    const { buffer, server } = await simulate({ server: { prefillMs: 500, reply: () => ["12", "3"] } });
    await buffer.type("abcde", 150);
    expect(server.times).toEqual([0, 500]);
  });

  test("a key stops waiting after 700 ms, and then nothing more is queued", async () => {
    const { buffer, server } = await simulate({ server: { prefillMs: 9000 } });
    await buffer.type("a".repeat(30), 150);
    expect(server.times).toEqual([0, 700]);
  });

  test("after a stream was dropped, which the server may still be writing, only one request is queued", async () => {
    const { buffer, server, clock } = await simulate({ server: ENDLESS });
    buffer.request();
    await clock.advance(50);
    server.prefillMs = 9000;
    await buffer.type("q".repeat(30), 150);
    expect(server.times).toEqual([0, 50]);
  });

  test("a manual request does not wait", async () => {
    const { buffer, server, clock } = await simulate({ server: { prefillMs: 500 } });
    await buffer.type("a");
    await clock.advance(100);
    buffer.insert("b").request(true);
    await clock.advance(0);
    expect(server.calls).toMatchObject([{ abortedAt: 100 }, { sentAt: 100 }]);
  });

  test.each([
    ["a hosted service, which takes requests in parallel", { paid: true }],
    ["a program, which can be killed", { type: "command", url: undefined, command: "unused" }],
  ])("keys don't wait for %s", async (_, provider) => {
    const completion = { trigger: "auto", debounce: 0 };
    const { buffer, server } = await simulate({ server: { prefillMs: 500 }, provider, completion });
    await buffer.type("abc", 100);
    expect(server.times).toEqual([0, 100, 200]);
  });
});

describe("a stream that is writing", () => {
  test("ends as soon as a key departs from it, even if the next request is debounced", async () => {
    const { buffer, server, clock } = await simulate({ server: ENDLESS, completion: { debounce: 300 } });
    buffer.request(true);
    await clock.advance(150);
    await buffer.type("q");
    await clock.advance(300);
    expect(server.calls).toMatchObject([{ abortedAt: 150 }, { sentAt: 450 }]);
  });

  test("outlives its request by 400 ms, so that the next key can join it", async () => {
    const { buffer, server, clock } = await simulate({ server: ENDLESS });
    buffer.request();
    await clock.advance(50);
    buffer.cancel();
    await clock.advance(350);
    await buffer.type("s");
    await clock.advance(650);
    buffer.cancel();
    await clock.advance(1000);
    expect(server.calls).toMatchObject([{ abortedAt: 1450 }]);
  });
});

describe("prefetch", () => {
  const reply = (prompt: string) => (prompt.includes("first") ? ENDLESS.reply() : ["first()"]);

  test("starts when the editor shows a suggestion, and is given up if nobody joins it in 3 s", async () => {
    const { buffer, server, clock, app } = await simulate({ server: { reply, tokenMs: 70 } });
    buffer.request();
    await clock.advance(200);
    app.background.shown();
    await clock.advance(5000);
    expect(server.calls).toMatchObject([{ sentAt: 0 }, { sentAt: 200, abortedAt: 3200 }]);
  });

  test("gives way to a key that departs from the suggestion", async () => {
    const { buffer, server, clock, app } = await simulate({ server: { reply, tokenMs: 70 } });
    buffer.request();
    await clock.advance(200);
    app.background.shown();
    await clock.advance(100);
    await buffer.type("q");
    expect(server.calls).toMatchObject([{ sentAt: 0 }, { abortedAt: 300 }, { sentAt: 300 }]);
  });

  test.each([
    ["a metered provider", PAID],
    ["a cloud model behind a local server", { server: { isCloudModel: true } }],
    ["a limit on requests", { settings: { budget: { requests_per_minute: 60 } } }],
  ])("is not done with %s", async (_, setup) => {
    const { buffer, server, clock, app } = await simulate(setup);
    const outcome = buffer.request();
    await clock.advance(300);
    app.background.shown();
    await clock.advance(5000);
    expect([outcome.text, server.calls.length]).toEqual(["1", 1]);
  });
});

describe("after a failure", () => {
  test.each([
    ["server", [0, 500, 1500, 3500, 7500]],
    ["unreachable", [0, 500, 1500, 3500, 6500, 9500]],
    ["rate-limit", [0, 5000]],
  ] as const)("of the kind %s, typing tries again at growing intervals", async (fault, times) => {
    const { buffer, server } = await simulate({ server: { failure: new ProviderError(fault, "No.") } });
    await buffer.type("a".repeat(100), 100);
    expect(server.times).toEqual(times);
  });

  test.each([
    ["goes ahead", undefined, [0, 100]],
    ["waits too, if the service named a time", 1000, [0]],
  ])("a manual request %s", async (_, waitMs, times) => {
    const { buffer, server, clock } = await simulate({
      server: { failure: new ProviderError("rate-limit", "No.", waitMs) },
    });
    await buffer.type("a");
    await clock.advance(100);
    buffer.request(true);
    await clock.advance(0);
    expect(server.times).toEqual(times);
  });

  test("one success starts the intervals afresh", async () => {
    const failure = new ProviderError("server", "No.");
    const { buffer, server, clock } = await simulate({ server: { failure } });
    await buffer.type("a".repeat(16), 100);
    server.failure = undefined;
    buffer.request(true);
    await clock.advance(500);
    server.failure = failure;
    await buffer.type("a".repeat(7), 100);
    expect(server.times.slice(-2)).toEqual([2000, 2500]);
  });

  test("a hang is reported even though typing cancels each request before its timeout", async () => {
    const { buffer, app } = await simulate({
      server: { prefillMs: 9000 },
      provider: { paid: true },
      completion: { trigger: "auto", debounce: 0, timeout: 1000 },
    });
    await buffer.type("a".repeat(10), 100);
    expect(app.reporter.status.message).toBe("");
    await buffer.type("aaa", 100);
    expect(app.reporter.status.message).toContain("timed out");
  });
});

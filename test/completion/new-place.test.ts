import { describe, expect, test } from "vitest";
import { start } from "../support/editor.ts";
import { simulate } from "../support/simulation.ts";

const LINES = Array.from({ length: 900 }, (_, i) => `value${i} = compute(${i})\n`).join("");
const SLOW = { charsPerSecond: 300 };

describe("while the user types on at a new place", () => {
  async function typeOn(keepsSeveral: boolean) {
    const { buffer, server, clock } = await simulate({ text: `${LINES}x = █\n`, server: { ...SLOW, keepsSeveral } });
    buffer.request();
    await clock.advance(3000);
    await buffer.type("abcdefghij".repeat(8), 400);
    await clock.advance(400);
    return server;
  }

  test("a server that keeps several prompts gets a fuller one between keys, and no key reads a prompt again", async () => {
    const { calls } = await typeOn(true);
    expect([calls[0]?.prompt.length < 600, calls.at(-1)?.prompt.length > 2500]).toEqual([true, true]);
    expect(Math.max(...calls.slice(1).map((it) => it.uncached))).toBeLessThan(30);
  });

  test("meanwhile an unlikely line is not finished, until the user has typed past its unlikely token", async () => {
    const reply = (prompt: string) =>
      prompt.endsWith("sum") ? ["prices", ")\n"] : ["s", ["um", 0.1], "(", "prices", ")\n"];
    const { buffer, server, clock } = await simulate({
      text: `${LINES}x = █\n`,
      server: { ...SLOW, keepsSeveral: true, reply },
    });
    buffer.request();
    await clock.advance(3000);
    expect(server.calls.map((it) => it.tokens)).toEqual([2]);
    const outcome = await buffer.type("sum(", 400);
    await clock.advance(400);
    expect(outcome.text).toBe("prices)");
  });

  test("a server that keeps one prompt is not warmed between keys", async () => {
    const { calls, warmUps } = await typeOn(false);
    expect(warmUps.filter((it) => it.sentAt > 3000)).toEqual([]);
    expect(calls.length).toBeGreaterThan(40);
  });
});

describe("builtin_first", () => {
  const text = `${"# A file that is long enough to be slow.\n".repeat(20)}box.width = options.width\nbox.height = options.height\nbox.depth█\n`;
  const server = { ...SLOW, reply: () => [" = 0"] };

  test("builtin answers during the prefill, its text stays while it is typed through, and then the model answers", async () => {
    const { buffer, clock } = await simulate({ text, server });
    const first = buffer.request();
    await clock.advance(150);
    expect(first.text).toBe(" = options.depth");
    await clock.advance(5000);
    expect((await buffer.type(" = ")).text).toBe("options.depth");
    const departed = await buffer.type("2");
    await clock.advance(600);
    expect(departed.text).toBe(" = 0");
  });

  test.each([
    ["when it is turned off", { server, completion: { builtin_first: false } }],
    ["for a fast server", { server: { ...server, charsPerSecond: 100_000 } }],
  ])("the model answers %s", async (_, setup) => {
    const { buffer, clock } = await simulate({ text, ...setup });
    const outcome = buffer.request();
    await clock.advance(5000);
    expect(outcome.text).toBe(" = 0");
  });
});

test("a stream runs on into the next line, which then needs no request", async () => {
  const reply = () => ["sum(", "prices", ")\n", "show(", "total", ")\n", "more()\n", "never()\n"];
  const { buffer, server, clock } = await simulate({
    text: "total = █\n",
    server: { reply },
    completion: { warm: false },
  });
  const first = buffer.request();
  await clock.advance(500);
  const second = await buffer.type("sum(prices)\n");
  expect([first.text, second.text, server.calls.length]).toEqual(["sum(prices)", "show(total)", 1]);
  expect(server.calls[0]?.abortedAt).toBeLessThan(80);
});

test("resting in another file of a project that is being edited warms the cache", async () => {
  const { editor, model } = await start({ files: { ".git/HEAD": "" } });
  const [edited, near] = ["a.py", "b.py"].map((name) => editor.open(name, `# in ${name}\n${LINES}`));
  await edited.type("x").offered();
  await editor.rpc.sendNotification("bonk/didMoveCursor", Object.assign(near, { cursor: 0 }).place);
  await expect.poll(() => model.warmUps.at(-1)?.prompt).toContain("# in b.py");
});

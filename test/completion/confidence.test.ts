import { expect, test } from "vitest";
import { confidentPrefix } from "../../src/completion/model/confidence.ts";
import { start } from "../support/editor.ts";
import type { Step } from "../support/mock-server.ts";

// biome-ignore format: one token a pair
const DOUBTFUL: Step[] = [["sum", 0.9], ["(", 0.9], ["prices", 0.1], [")", 0.99]];

test.each(["llamacpp", "ollama"] as const)(
  "on %s, only what is likely shows automatically, and more once the unlikely token is typed",
  async (kind) => {
    const { editor, model } = await start({ kind, reply: DOUBTFUL });
    const file = editor.open("a.py", "total = █\n");
    expect(await file.request({ invoked: false }).item).toMatchObject({ insertText: "sum(", bonk: { abridged: true } });
    expect(await file.type("sum(").offered()).toBeUndefined();
    expect((await editor.status()).message).toContain("completion.confidence");
    expect(await file.type("prices").offered()).toBe(")");
    expect(model.calls).toHaveLength(1);
  },
);

test("a manual request, or a confidence of 0, gets the best guess", async () => {
  const { editor, model } = await start({ reply: DOUBTFUL });
  expect(await editor.open("a.py", "total = ").asked()).toBe("sum(prices)");
  editor.configure(model.settings({ confidence: 0 }));
  expect(await editor.open("a.py", "total = ").offered()).toBe("sum(prices)");
});

test("a block shows as far as its lines are likely", async () => {
  // biome-ignore format: one token a pair
  const { editor } = await start({ reply: [["a()\n", 0.9], ["    b()\n", 0.9], ["    c", 0.9], ["()\n", 0.1], ["    d()\n", 0.9]] });
  expect(await editor.open("a.py", "def f():\n    █\n").offered()).toBe("a()\n    b()");
});

test("a likely call is not left without its closer", async () => {
  // biome-ignore format: one token a pair
  const { editor } = await start({ reply: [["sum(prices", 0.9], [")\n", 0.3]] });
  expect(await editor.open("a.py", "total = █\n").offered()).toBe("sum(prices)");
});

test("tokens that end a line in the same way count together", () => {
  const ending = (alternative: string) => ({ probability: 0.4, top: [{ text: alternative, probability: 0.3 }] });
  const shown = (alternative: string) =>
    confidentPrefix("a;", [{ at: 0, text: "a;\n", logprobs: ending(alternative) }], 0, 0.45, true).length;
  expect([shown("a;\n\n"), shown("a;"), shown("a,\n")]).toEqual([2, 2, 0]);
});

test("completion.comments keeps suggestions out of comments, unless asked for", async () => {
  const { editor } = await start({ reply: "x", completion: { comments: false } });
  const offers = ["a = 1  # so █\n", 'a = "# so █"\n', "# so\na = █\n"].map((text, i) => editor.open(`${i}.py`, text));
  expect([await offers[0]?.offered(), await offers[1]?.offered(), await offers[2]?.offered()]).toEqual([
    undefined,
    "x",
    "x",
  ]);
  expect(await offers[0]?.asked()).toBe("x");
});

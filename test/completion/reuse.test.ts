import fc from "fast-check";
import { expect, test } from "vitest";
import { start } from "../support/editor.ts";
import { gate, never } from "../support/mock-server.ts";

test("typing through, deleting back and returning to a place are answered from the cache, before any debounce", async () => {
  const { editor, model } = await start({ reply: "sum(prices)", completion: { debounce: 10_000 } });
  const file = editor.open("a.py", "a = 1\ntotal = █\n");
  await file.asked();
  expect(await file.type("sum").offered()).toBe("(prices)");
  expect(await file.type("(", ")").offered()).toBe("prices");
  expect(
    await file
      .edit(file.cursor, file.cursor + 1, "")
      .backspace(2)
      .offered(),
  ).toBe("m(prices)");
  const place = file.cursor;
  await Object.assign(file, { cursor: 4 }).asked();
  expect(await Object.assign(file, { cursor: place }).offered()).toBe("m(prices)");
  expect(model.calls).toHaveLength(2);
});

test("a request joins a stream that still fits, and ends one that doesn't", async () => {
  const [closed, open] = gate();
  const { editor, model } = await start({ reply: ["sum(", closed, "prices", never] });
  const file = editor.open("a.py", "total = █\n");
  const first = file.request({ invoked: false });
  await expect.poll(() => first.partials).toEqual(["sum("]);
  const second = file.type("su").request({ invoked: false });
  open();
  await expect.poll(() => second.partials.at(-1)).toBe("m(prices");
  expect(model.calls).toHaveLength(1);
  file.type("b").request({ invoked: false });
  await expect.poll(() => model.calls.map((call) => call.dropped)).toEqual([true, false]);
});

test("what follows a suggestion is fetched once it shows", async () => {
  const { editor, model } = await start({
    reply: (call) => (call.prompt.includes("sum") ? "\nshow(total)" : "sum(prices)"),
  });
  const file = editor.open("a.py", "total = █\n");
  const item = await file.request({ invoked: false }).item;
  await editor.rpc.sendNotification("textDocument/didShowCompletion", { item });
  await expect.poll(() => model.calls.length).toBe(2);
  expect(await file.type("sum(prices)").offered()).toBe("\nshow(total)");
  expect(await file.type("\n").offered()).toBe("show(total)");
  expect(model.calls).toHaveLength(2);
});

test("an alternative differs from those seen", async () => {
  const replies = ["a", "a", "b"];
  const { editor, model } = await start({ reply: () => replies.shift() ?? "b" });
  const file = editor.open("a.py", "x = ");
  expect([await file.asked(), await file.asked({ avoid: ["a"] }), await file.asked({ avoid: ["a", "b"] })]).toEqual([
    "a",
    "b",
    undefined,
  ]);
  expect(model.calls.slice(0, 2).map((call) => call.body.temperature > 0)).toEqual([false, true]);
});

test("after any edits, moves and cancellations, prompts and reused suggestions agree with the document and the ignore rules", async () => {
  const { editor, model, sandbox } = await start({
    files: { "lib.py": "def helper(canary): ...\n" },
    completion: { warm: false, debounce: 0 },
  });
  /** The document that a prompt describes. The model's reply is a function of it, so a stale reply would show. */
  const described = ({ prompt, body }: (typeof model.calls)[number]) => {
    const [, above, below, typed] = /<\|fim_prefix\|>(.*)<\|fim_suffix\|>(.*)<\|fim_middle\|>(.*)/s.exec(prompt) ?? [];
    return [`${above}${typed}${JSON.parse(/".*"/.exec(body.grammar)?.[0] ?? '""')}`, below?.trimStart() ?? ""] as const;
  };
  const replyTo = (before: string, after: string) => `a${before.length}b${after.length}Z`;
  model.reply = (call) => replyTo(...described(call));
  const step = fc.oneof(
    fc.record({ type: fc.constantFrom("a", "x", "\n", "= ") }),
    fc.record({ backspace: fc.constant(1) }),
    fc.record({ move: fc.nat() }),
    fc.record({ editAt: fc.nat() }),
    fc.record({ cancel: fc.constant(1) }),
    fc.record({ ignore: fc.boolean() }),
  );
  const property = fc.asyncProperty(fc.array(step, { minLength: 8, maxLength: 16 }), async (steps) => {
    let isIgnored = false;
    sandbox.write({ ".bonkignore": "" });
    const file = editor.open("a.py", "from lib import helper\nv = helper\nw = █\nend\n");
    for (const step of steps) {
      if ("type" in step) file.type(step.type);
      if ("backspace" in step && file.cursor > 0) file.backspace();
      if ("move" in step) file.cursor = step.move % file.text.length;
      if ("editAt" in step) file.edit(step.editAt % file.text.length, step.editAt % file.text.length, "q");
      if ("ignore" in step) isIgnored = step.ignore;
      if ("ignore" in step) sandbox.write({ ".bonkignore": isIgnored ? "lib.py" : "" });
      const calls = model.calls.length;
      if ("cancel" in step) file.request({ invoked: false }).cancel();
      const suggestion = String(await file.offered());
      const [before, after] = [file.text.slice(0, file.cursor), file.text.slice(file.cursor).trimStart()];
      for (const call of model.calls.slice(calls)) {
        expect(described(call)).toEqual([before, after]);
        expect(isIgnored && call.prompt.includes("canary")).toBe(false);
      }
      const origins = [0, 1].filter((typed) => before.endsWith("a".repeat(typed)));
      expect(origins.map((typed) => replyTo(before.slice(0, before.length - typed), after).slice(typed))).toContain(
        suggestion,
      );
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 25, endOnFailure: true });
  expect(model.calls.some((call) => call.prompt.includes("canary"))).toBe(true);
});

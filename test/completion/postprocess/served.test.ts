import { describe, expect, test } from "vitest";
import { start } from "../../support/editor.ts";
import { mockServer } from "../../support/mock-server.ts";
import first from "./cases/replies.json";
import second from "./cases/replies-2.json";

const CHUNKINGS = {
  "as given": (reply: string[]) => reply,
  "all at once": (reply: string[]) => [reply.join("")],
  "a character at a time": (reply: string[]) => [...reply.join("")],
};

test.each([
  ["llamacpp", "fim"],
  ["ollama", "fim"],
  ["llamacpp", "native FIM"],
  ["openai", "chat"],
  ["anthropic", "chat"],
] as const)("%s, %s: every sample case leaves the right document, however it is chunked", async (kind, style) => {
  const mode = style === "chat" ? "chat" : "fim";
  const isNative = style === "native FIM";
  const { editor, model } = await start({ kind, completion: { mode } });
  if (isNative) {
    // With no template that bonk knows, the server applies its own.
    editor.model = Object.assign(await mockServer(kind), { model: "unknown", vocabulary: [] });
    editor.configure(editor.model.settings({ mode }));
  }
  const server = editor.model ?? model;
  for (const sample of [...first.cases, ...second.cases].filter((it) => it.mode === mode)) {
    for (const [chunking, split] of Object.entries(CHUNKINGS)) {
      server.reply = split(sample.reply);
      const file = editor.open("untitled:case", sample.before, sample.language);
      const { item, partials } = file.request();
      const final = await item;
      const name = `${sample.name}, ${chunking}`;
      expect.soft(file.with(final), name).toBe(sample.after);
      const shown = [...partials, String(final?.insertText ?? "")];
      const takenBack = shown.filter((text, i) => !text.startsWith(shown[i - 1] ?? ""));
      expect.soft(takenBack, name).toEqual([]);
      file.close();
    }
  }
  expect(server.calls.at(-1)?.path === "/infill").toBe(isNative);
});

describe("on a blank line after a block", () => {
  const BLOCK = "if ready:\n    start()\n    █\n";

  /** A FIM model whose script starts where the prompt ends. */
  async function startAtPromptEnd(reply: Parameters<typeof mockServer>[1]) {
    const started = await start({ reply });
    started.editor.model = undefined;
    return started;
  }

  test("the model chooses the indent, and the range replaces the typed one", async () => {
    const { editor, model } = await startAtPromptEnd([..."\ndef stop():\n    pass"]);
    const file = editor.open("a.py", BLOCK);
    const item = await file.request().item;
    expect(file.with(item)).toBe("if ready:\n    start()\n\ndef stop():\n    pass\n");
    expect(item?.range?.start).toEqual({ line: 2, character: 0 });
    expect(model.calls[0]?.body).not.toHaveProperty("grammar");
  });

  test("the range is empty when the model stays in the block", async () => {
    const { editor } = await startAtPromptEnd(["   ", " log()"]);
    const item = await editor.open("a.py", BLOCK).request().item;
    expect([item?.insertText, item?.range?.start]).toEqual(["log()", { line: 2, character: 4 }]);
  });

  test.each([
    ["an empty body", "a.py", "if ready:\n    █\n"],
    ["the middle of a body", "a.py", "if ready:\n    start()\n    █\n    stop()\n"],
    ["the end of a body in braces", "a.js", "if (ready) {\n    start();\n    █\n}\n"],
  ])("the indent is still forced in %s", async (_, name, text) => {
    const { editor, model } = await start({ reply: "log()" });
    expect(await editor.open(name, text).asked()).toBe("log()");
    expect(model.calls[0]?.body.grammar).toContain('"    "');
  });

  test("the suggestion is reused at the same indent, and while the user types it from the margin", async () => {
    const { editor, model } = await startAtPromptEnd("else:\n    wait()");
    const file = editor.open("a.py", BLOCK);
    const expected = "if ready:\n    start()\nelse:\n    wait()\n";
    for (const act of [() => file, () => file, () => file.backspace(4), () => file.type("el")])
      expect(file.with(await act().request({ invoked: false }).item)).toBe(expected);
    expect(model.calls).toHaveLength(1);
  });

  test("typing at the indent asks again, since only a blank line's indent may be replaced", async () => {
    const { editor, model } = await startAtPromptEnd("else:\n    wait()");
    const file = editor.open("a.py", BLOCK);
    await file.offered();
    model.reply = "mit()";
    expect(file.type("e").with(await file.request({ invoked: false }).item)).toBe(
      "if ready:\n    start()\n    emit()\n",
    );
  });

  test("confidence counts the tokens of the line that is shown", async () => {
    const { editor } = await startAtPromptEnd([
      ["print", 0.99],
      ["(done", 0.99],
      [", later)", 0.001],
    ]);
    expect(await editor.open("a.py", BLOCK).offered()).toBe("print(done");
  });
});

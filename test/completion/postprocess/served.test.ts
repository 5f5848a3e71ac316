import { describe, expect, test } from "vitest";
import { start } from "../../support/editor.ts";
import { cases } from "./cases/shaping.json";

const CHUNKINGS = {
  "as given": (reply: string[]) => reply,
  "all at once": (reply: string[]) => [reply.join("")],
  "a character at a time": (reply: string[]) => [...reply.join("")],
};

describe.each([
  ["llamacpp", "fim"],
  ["ollama", "fim"],
  ["openai", "fim"],
  ["llamacpp", "chat"],
  ["ollama", "chat"],
  ["openai", "chat"],
  ["anthropic", "chat"],
] as const)("%s in %s mode", (kind, mode) => {
  test("every sample case leaves the right document, however the reply is chunked", async () => {
    const { editor, model } = await start({ kind, completion: { mode } });
    for (const sample of cases.filter((it) => it.mode === mode)) {
      for (const [chunking, split] of Object.entries(CHUNKINGS)) {
        model.reply = split(sample.reply);
        const file = editor.open("untitled:case", sample.before, sample.language);
        const { item, partials } = file.request();
        const final = await item;
        const name = `${sample.name}, ${chunking}`;
        expect.soft(file.with(final), name).toBe(sample.after);
        const shown = [...partials, String(final?.insertText ?? "")];
        expect
          .soft(
            shown.filter((text, i) => !text.startsWith(shown[i - 1] ?? "")),
            name,
          )
          .toEqual([]);
        file.close();
      }
    }
  });
});

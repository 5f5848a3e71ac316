import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import fc from "fast-check";
import { expect, test } from "vitest";
import { BoundedFrames, MAX_MESSAGE_BYTES } from "../../src/lsp/frames.ts";
import { start } from "../support/editor.ts";

test("frames come through whole, however they are cut", async () => {
  const bodies = fc.array(fc.string({ unit: "binary", minLength: 1, maxLength: 300 }), { minLength: 1 });
  const property = fc.asyncProperty(bodies, fc.integer({ min: 1, max: 400 }), async (texts, size) => {
    const bytes = Buffer.from(texts.map((it) => `Content-Length: ${Buffer.byteLength(it)}\r\n\r\n${it}`).join(""));
    const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
      bytes.subarray(i * size, (i + 1) * size),
    );
    expect((await buffer(Readable.from(chunks).pipe(new BoundedFrames()))).equals(bytes)).toBe(true);
  });
  await fc.assert(property, { seed: 6 });
});

test("a message over the limit is refused, its document is dropped, and later messages are served", async () => {
  const { editor } = await start({ reply: "1" });
  const huge = '"id": 7, '.padEnd(MAX_MESSAGE_BYTES, "x");
  await expect(editor.ask("status", { huge })).rejects.toThrow("over 32 MB");
  const file = editor.open("a.py", "x = █\n");
  expect(await file.edit(5, 5, huge).asked()).toBeUndefined();
  expect(editor.notices).toEqual([expect.stringContaining("over 32 MB")]);
  expect(await editor.open("b.py", "x = ").asked()).toBe("1");
});

// Runs when BONK_TEST_URL gives the address of llama-server, or of Ollama with BONK_TEST_SERVER=ollama.
import { expect, test } from "vitest";
import { Editor } from "./support/editor.ts";
import { Sandbox } from "./support/sandbox.ts";

const { BONK_TEST_URL: url, BONK_TEST_SERVER: server = "llamacpp" } = process.env;
const model = server === "ollama" ? "qwen2.5-coder:1.5b" : undefined;

// The Anthropic protocol takes no temperature, so a small model may need another try.
test.each([
  [server, "", "fim"],
  [server, "", "chat"],
  ["openai", "/v1", "auto"],
  ["openai", "/v1", "chat"],
  ["anthropic", "", "chat"],
])("%s%s in %s mode streams code that fits", { timeout: 120_000, retry: 2 }, async (type, base, mode) => {
  const editor = new Editor(new Sandbox());
  await editor.initialize({
    providers: { real: { type, url: url + base } },
    completion: { provider: "real", model, mode },
  });
  const file = editor.open(
    "circle.py",
    'import math\n\n\ndef area(radius):\n    """The area of a circle."""\n    return ma█\n',
  );
  const { item, partials } = file.request();
  expect(file.with(await item), (await editor.status()).message).toMatch(/\n {4}return math\.\w+.*radius.*\n$/);
  expect(partials.length).toBeGreaterThan(1);
});

import { expect, test } from "vitest";
import { ChatClient } from "../../src/assist/chat-client.ts";
import { ProviderError } from "../../src/providers/errors.ts";
import { start } from "../support/editor.ts";
import { simulate } from "../support/simulation.ts";

const LONG = `${Array.from({ length: 200 }, (_, i) => `value${i} = compute(${i})\n`).join("")}x = █\n`;

test.each([
  ["as too long", { status: 413 }],
  ["as a kind that the server doesn't serve", { status: 501 }],
  ["with a long wait", { status: 503, headers: { "retry-after": "3600" } }],
])("a command that is refused %s leaves completion as it was", async (_, failure) => {
  const { editor, model } = await start({ reply: "1", completion: { warm: false, context_budget: 2000 } });
  await editor.open("a.py", LONG).offered();
  const before = model.calls[0]?.prompt.length ?? 0;
  model.failure = failure;
  const place = editor.open("b.py", "y = 2").place;
  for (let i = 0; i < 8; i++) await expect(editor.ask("run", { ...place, command: "explain" })).rejects.toThrow();
  model.failure = undefined;
  expect(await editor.open("c.py", LONG).offered()).toBe("1");
  expect(model.calls.at(-1)?.path).toBe("/completion");
  expect(before).toBeGreaterThan(1000);
  expect(model.calls.at(-1)?.prompt.length).toBeGreaterThan(0.9 * before);
});

async function chatIn({ app, clock }: Awaited<ReturnType<typeof simulate>>, text: string) {
  const { signal } = new AbortController();
  const client = await ChatClient.at(app, undefined, [], signal);
  const prompt = { kind: "chat" as const, system: "", messages: [{ role: "user" as const, parts: [text] }] };
  const [reply] = await Promise.all([client.ask(prompt, "python", {}, { signal }), clock.advance(60_000)]);
  return reply.text;
}

test("a wait that the service names for completion does not hold up chat", async () => {
  const simulation = await simulate({ server: { failure: new ProviderError("rate-limit", "No.", 3_600_000) } });
  await simulation.buffer.type("a");
  simulation.server.failure = undefined;
  expect(await chatIn(simulation, "Hello")).toBe("1");
});

test("a chat model that thinks for long before it writes does not make completion's prompts shorter", async () => {
  const simulation = await simulate({ text: LONG, server: { prefillMs: 20_000 }, completion: { warm: false } });
  await chatIn(simulation, "Why? ".repeat(50));
  await simulation.buffer.type("a");
  expect(simulation.server.calls.at(-1)?.prompt.length).toBeGreaterThan(4000);
});

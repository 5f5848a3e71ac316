import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { start } from "../support/editor.ts";

const FILE = `${Array.from({ length: 900 }, (_, i) => `value${i} = compute(${i})\n`).join("")}x = █\n`;

test("a slow server gets a short prompt at once, and reads a fuller one in slices while the user rests", async () => {
  const { editor, model } = await start();
  model.charsPerSecond = 300;
  const file = editor.open("a.py", FILE);
  await file.offered();
  expect(model.calls[0]?.prompt.length).toBeLessThan(600);
  const timing = model.warmUps.splice(0, 1)[0];
  expect(timing?.prompt.length).toBeLessThan(200);
  await expect.poll(() => model.warmUps.at(-1)?.prompt).toMatch(/<\|fim_middle\|>|<\|fim_suffix\|>/);
  const lengths = model.warmUps.map((call) => call.prompt.length);
  expect(Math.max(...lengths.map((length, i) => length - (lengths[i - 1] ?? 0)))).toBeLessThan(250);
  expect(lengths.at(-1)).toBeGreaterThan(2000);
  expect(lengths.at(-1)).toBeLessThan(5000);

  await sleep(500);
  const warmed = model.warmUps.length;
  await file.type("c").offered();
  expect(model.calls.at(-1)?.prompt.startsWith(model.warmUps.at(-1)?.prompt ?? "?")).toBe(true);
  expect(warmed).toBe(lengths.length);
});

test("a key that comes when most of the fuller prompt has been read gets that prompt", async () => {
  const { editor, model } = await start();
  model.charsPerSecond = 100;
  const file = editor.open("a.py", FILE);
  await file.offered();
  await expect.poll(() => model.warmUps.at(-1)?.prompt.length, { interval: 5 }).toBeGreaterThan(750);
  await file.type("c").offered();
  expect(model.calls.at(-1)?.prompt.length).toBeGreaterThan(1000);
});

test("a fast server gets the whole budget, from the first key", async () => {
  const { editor, model } = await start({ reply: "1", completion: { context_budget: 12_000 } });
  model.charsPerSecond = 100_000;
  await editor.open("a.py", FILE).offered();
  expect(model.calls[0]?.prompt.length).toBeGreaterThan(9000);
  expect(model.calls[0]?.prompt.length).toBeLessThan(12_100);
});

test("a cursor that rests is read ahead only in a buffer that was edited, and never when paid, manual or turned off", async () => {
  const setups = [
    {},
    {},
    { provider: { paid: true }, completion: { trigger: "auto" } },
    { completion: { trigger: "manual" } },
    { completion: { warm: false } },
  ];
  const started = await Promise.all(setups.map((setup) => start(setup)));
  for (const [i, { editor }] of started.entries()) {
    const file = editor.open("a.py", FILE);
    if (i !== 1) file.type("c");
    await editor.rpc.sendNotification("bonk/didMoveCursor", file.place);
    await editor.status();
  }
  await expect.poll(() => started[0]?.model.warmUps.length).toBeGreaterThan(0);
  await sleep(1000);
  expect(started.map(({ model }) => model.warmUps.length > 0)).toEqual([true, false, false, false, false]);
});

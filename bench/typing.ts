// Retypes real lines in a real Neovim, and scores any plugin by the ghost text that it draws. See docs/speed.md.
// Usage: tsx bench/typing.ts INIT.lua steady|hurried|patient|jump|dash --url URL [--server ollama] [--set tune] [--only N]
// INIT.lua finds the server in $MODEL_URL and $MODEL_SERVER. With llama-server's --metrics, reading is counted too.
// Prints a line of JSON for each place, which bench/typing-report.ts adds up.
import { deepStrictEqual } from "node:assert";
import { basename, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { cleanUp } from "../test/support/cleanup.ts";
import type { CorpusSet } from "./corpus.ts";
import { tokensRead } from "./raw-model.ts";
import { placesIn } from "./typing/places.ts";
import { type Seat, sitAt } from "./typing/seat.ts";
import { jump, Score, typeLine, WAITS } from "./typing/typist.ts";

const text = (fallback: string) => ({ type: "string", default: fallback }) as const;
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    url: text(""),
    server: text("llamacpp"),
    name: text(""),
    set: text("typing"),
    places: text("8"),
    only: text(""),
    seed: text("1"),
  },
});
const [init, pace] = positionals;
if (!values.url || !["steady", "hurried", "patient", "jump", "dash"].includes(pace))
  throw new Error("See the usage in bench/typing.ts.");

async function retype(seat: Seat) {
  const score = new Score();
  await seat.openLine();
  await sleep(pace === "hurried" ? WAITS.hurriedReading : WAITS.reading);
  const readBefore = await tokensRead(values.url);
  for (const line of seat.hidden) {
    const marks = await typeLine(seat, line.trimEnd(), pace === "patient", score);
    if (marks) process.stderr.write(`  ${line.trim()}\n  ${marks}\n`);
    await sleep(WAITS.key);
    await seat.type("\n");
  }
  deepStrictEqual(
    (await seat.written()).map((it) => it.trim()),
    seat.hidden.map((it) => it.trim()),
  );
  return { ...score, tokensRead: (await tokensRead(values.url)) - readBefore };
}

const name = values.name || basename(init, ".lua");
for (const [i, place] of placesIn(values.set as CorpusSet, Number(values.places), Number(values.seed)).entries()) {
  if (values.only && Number(values.only) !== i + 1) continue;
  const seat = await sitAt(place, resolve(init), { MODEL_URL: values.url, MODEL_SERVER: values.server });
  const isCold = pace === "jump" || pace === "dash";
  const result = isCold ? { waitsMs: [await jump(seat, pace === "dash")] } : await retype(seat);
  const where = `${basename(place.root)}/${place.file}:${place.first}:${place.count}`;
  process.stdout.write(`${JSON.stringify({ name, pace, place: where, ...result })}\n`);
  await cleanUp();
}

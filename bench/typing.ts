// Retypes real lines in a real Neovim, and scores any plugin by the ghost text that it draws. See docs/speed.md.
// Usage: tsx bench/typing.ts INIT.lua steady|patient|jump --url URL [--server ollama] [--set tune] [--places 6]
// INIT.lua finds the server in $MODEL_URL and $MODEL_SERVER. With llama-server's --metrics, reading is counted too.
import { deepStrictEqual } from "node:assert";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { cleanUp } from "../test/support/cleanup.ts";
import type { CorpusSet } from "./corpus.ts";
import { placesIn } from "./typing/places.ts";
import { sitAt } from "./typing/seat.ts";
import { jump, Score, typeLine, WAITS } from "./typing/typist.ts";

const text = (fallback: string) => ({ type: "string", default: fallback }) as const;
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { url: text(""), server: text("llamacpp"), set: text("report"), places: text("6"), seed: text("1") },
});
const [init, pace] = positionals;
if (!values.url || !["steady", "patient", "jump"].includes(pace)) throw new Error("See the usage in bench/typing.ts.");

async function tokensRead(): Promise<number> {
  const metrics = await (await fetch(`${values.url}/metrics`)).text();
  return Number(/^llamacpp:prompt_tokens_total (\S+)/m.exec(metrics)?.[1]);
}

const median = (times: number[]) => times.toSorted((a, b) => a - b)[Math.floor(times.length / 2)];
const score = new Score();
const jumpsMs: number[] = [];
let reread = 0;
for (const place of placesIn(values.set as CorpusSet, Number(values.places), Number(values.seed))) {
  process.stderr.write(`${place.root} ${place.file}:${place.first}:${place.count}\n`);
  const seat = await sitAt(place, resolve(init), { MODEL_URL: values.url, MODEL_SERVER: values.server });
  if (pace === "jump") {
    await sleep(2000);
    jumpsMs.push(await jump(seat));
  } else {
    await seat.openLine();
    await sleep(WAITS.reading);
    reread -= await tokensRead();
    for (const line of seat.hidden) {
      const marks = await typeLine(seat, line.trimEnd(), pace === "patient", score);
      if (marks) process.stderr.write(`  ${line.trim()}\n  ${marks}\n`);
      await sleep(WAITS.key);
      await seat.type("\n");
    }
    reread += await tokensRead();
    deepStrictEqual(
      (await seat.written()).map((it) => it.trim()),
      seat.hidden.map((it) => it.trim()),
    );
  }
  await cleanUp();
}

const { lines, chars, keys, wrongKeys, stops, waitsMs } = score;
const typed = {
  lines,
  chars,
  keys,
  saved: 1 - keys / chars,
  wrong: wrongKeys / keys,
  tokensReadPerChar: reread / chars,
};
const waited = pace === "patient" && { stops, rightLines: waitsMs.length, medianWaitMs: median(waitsMs) };
process.stdout.write(
  `${JSON.stringify(pace === "jump" ? { jumpsMs, medianMs: median(jumpsMs) } : { ...typed, ...waited })}\n`,
);

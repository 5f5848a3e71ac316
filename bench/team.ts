// Two editors type at once into different projects, against one llama-server that has a slot for each (-np 2).
// Usage: tsx bench/team.ts URL_OF_LLAMA_SERVER, which needs --metrics.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { cleanUp } from "../test/support/cleanup.ts";
import { editorWith } from "../test/support/editor.ts";
import { tokensRead } from "./raw-model.ts";
import { placesIn } from "./typing/places.ts";

const KEYS = 40;
const [url] = process.argv.slice(2);
const settings = {
  providers: { team: { type: "llamacpp", url } },
  completion: { confidence: 0, multiline: "never", context_budget: 1500, warm: false },
};

const typists = [];
for (const { root, file: name, first, count } of placesIn("report", 2, 1)) {
  const lines = readFileSync(join(root, name), "utf8").split("\n");
  const text = lines.splice(first - 1, count, "█").join("\n");
  const file = (await editorWith({}, settings)).open(name, lines.join("\n"));
  await file.offered();
  typists.push({ file, text, suggestions: 0 });
}
const before = await tokensRead(url);
for (let key = 0; key < KEYS; key++) {
  await Promise.all(typists.map(async (it) => (await it.file.type(it.text[key]).offered()) && it.suggestions++));
}
console.log(`${KEYS} keys each, with suggestions at ${typists.map((it) => it.suggestions).join(" and ")}`);
console.log(`Prompt tokens read in all: ${(await tokensRead(url)) - before}`);
await cleanUp();

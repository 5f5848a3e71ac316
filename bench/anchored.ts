// Exact match of bonk's anchored prompt against ordinary FIM, given the very same context. The model must be a Qwen.
// Usage: tsx bench/anchored.ts URL_OF_LLAMA_SERVER [PLACES]
import { once } from "node:events";
import { cpSync, readFileSync } from "node:fs";
import { createServer, request } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { type CursorContext, cursorContextAt } from "../src/completion/postprocess/cursor-context.ts";
import { joinReply } from "../src/completion/postprocess/join.ts";
import { languageOf } from "../src/workspace/languages/index.ts";
import { cleanUp } from "../test/support/cleanup.ts";
import { Editor } from "../test/support/editor.ts";
import { Sandbox } from "../test/support/sandbox.ts";
import { sample } from "./corpus.ts";
import { firstLineOf } from "./raw-model.ts";
import { placesIn } from "./typing/places.ts";

const [url, count = "6"] = process.argv.slice(2);
if (!url) throw new Error("Give llama-server's address.");

/** The last prompt that the relay below passed on, with the end that token healing took off it put back. */
let sent: string | undefined;
const relay = createServer((incoming, outgoing) => {
  const onward = request(url + incoming.url, { method: incoming.method }, (reply) =>
    reply.on("error", () => {}).pipe(outgoing.writeHead(reply.statusCode ?? 502, reply.headers)),
  );
  const chunks: Buffer[] = [];
  incoming.on("data", (chunk) => chunks.push(chunk)).pipe(onward.on("error", () => {}));
  incoming.on("end", () => {
    if (incoming.url !== "/completion") return;
    const { prompt, grammar = "" } = JSON.parse(Buffer.concat(chunks).toString());
    sent = prompt + JSON.parse(/".*"/.exec(grammar)?.[0] ?? '""');
  });
  outgoing.on("close", () => onward.destroy());
});
await once(relay.listen(0, "127.0.0.1"), "listening");

const score = { cursors: 0, anchored: 0, ordinary: 0, ordinaryFitted: 0, onlyAnchored: 0, onlyOrdinary: 0 };
for (const { root, file: name, first, count: length } of placesIn("report", Number(count), 1)) {
  const sandbox = new Sandbox();
  cpSync(root, sandbox.root, { recursive: true });
  const lines = readFileSync(join(root, name), "utf8").split("\n");
  const hidden = lines.splice(first - 1, length, "█");
  sandbox.write({ [name]: lines.join("\n").replace("█", "") });
  const editor = new Editor(sandbox);
  await editor.initialize({
    providers: { llamacpp: { url: `http://127.0.0.1:${(relay.address() as AddressInfo).port}` } },
    completion: { provider: "llamacpp", confidence: 0, warm: false, multiline: "never", context_budget: 1500 },
  });
  const file = editor.open(name, lines.join("\n"));
  const cursors: { prompt: string; indent: string; rest: string; suggestion: string; context: CursorContext }[] = [];
  let snapshot = { frozen: "", anchor: 0 };
  for (const [i, line] of hidden.entries()) {
    // The line's start, and one column drawn at random.
    const start = line.search(/\S/);
    const inside = [...line.trimEnd()].map((_, column) => column).filter((column) => column > start);
    let typed = 0;
    for (const column of start < 0 ? [] : [start, ...sample(inside, 1, first + i)]) {
      sent = undefined;
      const suggestion = String((await file.type(line.slice(typed, column)).offered()) ?? "");
      typed = column;
      const [frozen, since] = (sent as string | undefined)?.split(/(?<=<\|fim_middle\|>)/) ?? [];
      if (frozen) snapshot = { frozen, anchor: file.cursor - (since?.length ?? 0) };
      // Ordinary FIM does better when it is left to write a line's indent itself.
      const indent = column === start ? line.slice(0, start) : "";
      const before = file.text.slice(snapshot.anchor, file.cursor - indent.length);
      const rest = line.slice(column).trimEnd();
      const prompt = snapshot.frozen.replace("<|fim_suffix|>", (marker) => before + marker);
      cursors.push({
        prompt,
        indent,
        rest,
        suggestion,
        context: cursorContextAt(file.text, file.cursor, languageOf(name)),
      });
    }
    file.type(`${line.slice(typed)}\n`);
  }
  for (const { prompt, indent, rest, suggestion, context } of cursors) {
    const isRight = suggestion.trimEnd() === rest;
    const line = await firstLineOf(url, prompt);
    const isOrdinaryRight = indent ? line.trim() === rest : line === rest;
    score.cursors++;
    score.anchored += Number(isRight);
    score.ordinary += Number(isOrdinaryRight);
    // bonk's reply has been through `joinReply` too, which drops a closer that the file has already.
    score.ordinaryFitted += Number(isOrdinaryRight && joinReply({ text: rest, ending: "stop" }, context).text === rest);
    if (isRight === isOrdinaryRight) continue;
    score[isRight ? "onlyAnchored" : "onlyOrdinary"]++;
    console.error(JSON.stringify({ typed: prompt.split("<|fim_suffix|>")[0].slice(-60), rest, suggestion, line }));
  }
  await cleanUp();
  console.log(name, JSON.stringify(score));
}
relay.close().closeAllConnections();

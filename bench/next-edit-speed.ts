// Times `bonk/nextEdit` over stdio in the first 2,000 lines of a file, after changing one word in each of 100 lines.
// Usage: npx tsx bench/next-edit-speed.ts FILE   On Linux it also gives the server's CPU time, which load barely moves.
import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { createMessageConnection } from "vscode-languageserver/node";

const [LINES, CHANGES, STRIDE] = [2000, 100, 37];
/** A name that is no keyword, so that the file still parses after it is changed. */
const NAME = /(?<=[( ])(?!(?:self|this|super|try|else|finally|except|default|func)\b)[a-z]\w{2,}(?=[,:.()]| =)/;

const file = process.argv[2];
if (!file) throw new Error("Name a source file of 2,000 lines or more.");
const lines = readFileSync(file, "utf8").split("\n").slice(0, LINES);
const home = mkdtempSync(join(tmpdir(), "bonk-speed-"));
const entry = fileURLToPath(new URL("../dist/bonk-lsp.js", import.meta.url));
const server = spawn(process.execPath, [entry, "--stdio", "--provider", "builtin"], { env: { HOME: home }, cwd: home });
const rpc = createMessageConnection(server.stdout, server.stdin);
rpc.listen();
const schedstat = `/proc/${server.pid}/schedstat`;
const cpuMs = () => (existsSync(schedstat) ? Number.parseInt(readFileSync(schedstat, "utf8"), 10) / 1e6 : Number.NaN);

const uri = pathToFileURL(join(home, basename(file))).href;
await rpc.sendRequest("initialize", { processId: process.pid, rootUri: pathToFileURL(home).href, capabilities: {} });
await rpc.sendNotification("textDocument/didOpen", { textDocument: { uri, version: 0, text: lines.join("\n") } });
const changeable = [...lines.keys()].filter((it) => NAME.test(lines[it]));
const times = { elapsed: [] as number[], cpu: [] as number[] };
let proposals = 0;
for (let version = 1; version <= CHANGES; version++) {
  const line = changeable[(version * STRIDE) % changeable.length];
  const { index = 0, 0: name = "" } = NAME.exec(lines[line]) ?? [];
  const position = { line, character: index + name.length };
  const textDocument = { uri, version };
  const contentChanges = [{ range: { start: position, end: position }, text: "New" }];
  await rpc.sendNotification("textDocument/didChange", { textDocument, contentChanges });
  await rpc.sendRequest("bonk/root", { textDocument });
  const [start, cpu] = [performance.now(), cpuMs()];
  proposals += (await rpc.sendRequest<{ edits: [] }>("bonk/nextEdit", { textDocument, position })).edits.length;
  times.elapsed.push(performance.now() - start);
  times.cpu.push(cpuMs() - cpu);
}
rpc.dispose();
server.kill();
rmSync(home, { recursive: true, maxRetries: 5 });

console.log(`${lines.length} lines, ${CHANGES} requests, ${proposals} proposals`);
for (const [name, values] of Object.entries(times)) {
  values.sort((a, b) => a - b);
  const [p50, p95, most] = [0.5, 0.95, 1].map((it) => values[Math.ceil(it * CHANGES) - 1].toFixed(1));
  console.log(`${name}: p50 ${p50} ms, p95 ${p95} ms, at most ${most} ms`);
}

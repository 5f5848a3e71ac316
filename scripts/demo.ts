// Starts the real server over stdio, hides the end of a line in fixtures/shop, and shows what bonk suggests.
// Usage: npm run demo [-- --provider ollama]   Any flags go to the server. With none, it needs no model.
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { createMessageConnection, type InlineCompletionList } from "vscode-languageserver/node";

const ROOT = new URL("../fixtures/shop", import.meta.url);
const FILE = new URL(`${ROOT}/src/receipt.ts`);
const TYPED = "  const tax = ";

const lines = readFileSync(FILE, "utf8").split("\n");
const line = lines.findIndex((it) => it.startsWith(TYPED));
lines[line] = TYPED;

const entry = fileURLToPath(new URL("../dist/bonk-lsp.js", import.meta.url));
const flags = process.argv.length > 2 ? process.argv.slice(2) : ["--provider", "builtin"];
const server = spawn(process.execPath, [entry, "--stdio", ...flags], { stdio: ["pipe", "pipe", "inherit"] });
server.on("exit", (code) => code && process.exit(code));
const rpc = createMessageConnection(server.stdout, server.stdin);
rpc.listen();

await rpc.sendRequest("initialize", { processId: process.pid, rootUri: ROOT.href, capabilities: {} });
await rpc.sendNotification("initialized", {});
const textDocument = { uri: FILE.href, languageId: "typescript", version: 1, text: lines.join("\n") };
await rpc.sendNotification("textDocument/didOpen", { textDocument });
const params = { textDocument, position: { line, character: TYPED.length }, context: { triggerKind: 1 } };
const { items } = await rpc.sendRequest<InlineCompletionList>("textDocument/inlineCompletion", params);
const status = await rpc.sendRequest<{ model: string; message: string }>("bonk/status");
await rpc.sendRequest("shutdown");
await rpc.sendNotification("exit");

const suggestion = items[0]?.insertText;
if (suggestion) {
  lines[line] += process.stdout.isTTY ? `█\x1b[2;3m${suggestion}\x1b[0m` : `█${suggestion}`;
  console.log(`fixtures/shop/src/receipt.ts\n\n${lines.slice(line - 3, line + 3).join("\n")}\n`);
  console.log(`What follows █ is the suggestion, from ${status.model}.`);
} else {
  console.error(`No suggestion. ${status.message}`);
  process.exitCode = 1;
}

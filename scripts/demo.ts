// Starts the real server over stdio, hides the end of a line in fixtures/shop, and shows what bonk suggests.
// Then it renames a parameter there, and shows the next edit.
// Usage: npm run demo [-- --provider ollama]   Any flags go to the server. With none, it needs no model.
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { createMessageConnection, type InlineCompletionList } from "vscode-languageserver/node";
import type { NextEditItem } from "../src/lsp/next-edit.ts";

const ROOT = new URL("../fixtures/shop", import.meta.url);
const FILE = new URL(`${ROOT}/src/receipt.ts`);
const TYPED = "  const tax = ";
const [OLD_NAME, NEW_NAME] = ["cart", "basket"];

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

const declaration = lines.findIndex((it) => it.includes(`(${OLD_NAME}:`));
const start = { line: declaration, character: lines[declaration].indexOf(OLD_NAME) };
const range = { start, end: { ...start, character: start.character + OLD_NAME.length } };
const renamed = { uri: FILE.href, version: 2 };
await rpc.sendNotification("textDocument/didChange", {
  textDocument: renamed,
  contentChanges: [{ range, text: NEW_NAME }],
});
const { edits } = await rpc.sendRequest<{ edits: NextEditItem[] }>("bonk/nextEdit", {
  textDocument: renamed,
  position: start,
});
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

const [edit] = edits;
if (edit) {
  const { start, end } = edit.range;
  const before = lines[start.line];
  const after = before.slice(0, start.character) + edit.text + before.slice(end.character);
  const coloured = (colour: number, text: string) => (process.stdout.isTTY ? `\x1b[${colour}m${text}\x1b[0m` : text);
  console.log(`\n  ${lines[declaration].replace(OLD_NAME, `${NEW_NAME}█`)}`);
  console.log(`${coloured(31, `- ${before}`)}\n${coloured(32, `+ ${after}`)}\n`);
  console.log(`After ${OLD_NAME} is renamed to ${NEW_NAME}, that is the next edit. It needs no model.`);
} else {
  console.error("No next edit. Is next_edit.enabled false in your settings?");
  process.exitCode = 1;
}

#!/usr/bin/env node
// Stands in for Claude's command-line tool, as the Agent SDK drives it. It logs what it is given to $HOME/claude.jsonl,
// and fails in the way that $HOME/claude-fault names.
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { createInterface } from "node:readline";

const { HOME } = process.env;
const log = (entry) => appendFileSync(`${HOME}/claude.jsonl`, `${JSON.stringify({ pid: process.pid, ...entry })}\n`);
const say = (message) => process.stdout.write(`${JSON.stringify(message)}\n`);
const fault = () => (existsSync(`${HOME}/claude-fault`) ? readFileSync(`${HOME}/claude-fault`, "utf8") : "");
const stream = (event) => say({ type: "stream_event", event });

log({ args: process.argv.slice(2), env: process.env, cwd: process.cwd() });
if (fault() === "old") {
  process.stderr.write("error: unknown option '--effort'\n");
  process.exit(1);
}

for await (const line of createInterface({ input: process.stdin })) {
  const message = JSON.parse(line);
  log({ message });
  if (message.type === "control_request")
    say({ type: "control_response", response: { subtype: "success", request_id: message.request_id, response: {} } });
  if (message.type !== "user" || fault() === "hang") continue;
  if (fault()) {
    say({ type: "assistant", error: fault(), message: { content: [{ type: "text", text: "It went wrong" }] } });
    say({ type: "result", subtype: "success", is_error: true, result: "It went wrong" });
    continue;
  }
  stream({ type: "message_start", message: { usage: { input_tokens: 90 } } });
  for (const text of ["4", "2"]) stream({ type: "content_block_delta", delta: { type: "text_delta", text } });
  stream({ type: "message_delta", delta: { stop_reason: "end_turn" }, usage: { output_tokens: 2 } });
  stream({ type: "message_stop" });
  say({ type: "assistant", message: { content: [{ type: "text", text: "42" }] } });
  say({ type: "result", subtype: "success", is_error: false, result: "42" });
}

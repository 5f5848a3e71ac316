import { createInterface } from "node:readline";
import { Conversation } from "../assist/chat/conversation.ts";
import { completeMention } from "../assist/chat/mentions.ts";
import { parseTranscript } from "../assist/chat/transcript.ts";
import type { LaunchOptions } from "../config/configuration.ts";
import { parseModelReference } from "../config/schema.ts";
import { endpointsOf } from "../providers/endpoint.ts";
import { messageOf } from "../util/log.ts";
import { type CliServices, cliServices, terminalProgress } from "./assist.ts";
import { HERE } from "./project.ts";
import { standardInput, warn } from "./terminal.ts";

const HELP =
  "@path attaches a file. /model PROVIDER/MODEL switches, /clear starts afresh, Ctrl-C stops a reply, Ctrl-D quits.";

export async function chat(words: string[], launch: LaunchOptions): Promise<number> {
  const services = cliServices(launch);
  const conversation = Object.assign(new Conversation(services), { modelReference: services.modelReference });
  if (process.stdin.isTTY && words.length === 0) return chatInTerminal(services, conversation);

  const piped = process.stdin.isTTY ? "" : await standardInput();
  const { system, earlier, question } = parseTranscript(words.length > 0 ? `===USER===\n${words.join(" ")}` : piped);
  conversation.system = system ?? conversation.system;
  const progress = terminalProgress(true);
  const answer = await conversation
    .send(question, { piped: words.length > 0 ? piped : undefined, earlier }, progress)
    .finally(progress.endLine);
  return answer.isWhole ? 0 : 1;
}

async function chatInTerminal(services: CliServices, conversation: Conversation): Promise<number> {
  const completer = (line: string, done: (error: null, result: [string[], string]) => void): void => {
    const [word = ""] = /@\S*$/.exec(line) ?? [];
    const found = word ? completeMention(services, services.root, word) : Promise.resolve([]);
    void found.then((mentions) => done(null, [mentions.filter((it) => it.startsWith(word)), word]));
  };
  const terminal = createInterface({ input: process.stdin, output: process.stdout, prompt: "\n> ", completer });
  let reply: AbortController | undefined;
  terminal.on("SIGINT", () => (reply ? reply.abort() : terminal.close()));
  process.stdout.write(`${HELP}\n`);
  terminal.prompt();
  for await (const line of terminal) {
    reply = new AbortController();
    const progress = terminalProgress(true, reply.signal);
    const [, command, argument = ""] = /^\/(\w+)(?:\s+(\S+))?\s*$/.exec(line) ?? [];
    try {
      if (command === "exit" || command === "quit") break;
      if (command === "clear") conversation.clear();
      else if (command === "model" && argument) {
        endpointsOf(
          parseModelReference(argument).provider ?? "",
          services.workspace.settingsAt(HERE).settings.providers,
        );
        conversation.modelReference = parseModelReference(argument);
      } else if (command) process.stdout.write(`${HELP}\n`);
      else if (line.trim()) await conversation.send(line, {}, progress).finally(progress.endLine);
    } catch (error) {
      if (!reply.signal.aborted) warn(messageOf(error));
    }
    reply = undefined;
    terminal.prompt();
  }
  return 0;
}

import { defuse } from "../../providers/control-tokens.ts";
import { ProviderError } from "../../providers/errors.ts";
import { type ChatPrompt, type Message, promptText, type ToolCall } from "../../providers/provider.ts";
import type { ChatClient, Reply } from "../chat-client.ts";
import { fenced } from "../commands/template.ts";
import type { Progress } from "../services.ts";
import { describeCall, TOOLS, type Tools } from "./tools.ts";
import { WrittenCall } from "./written-call.ts";

const MAX_ROUNDS = 8;

type AnsweredCalls = NonNullable<Message["calls"]>;

/** Asks the model, answers its tool calls, and asks again, until it replies without a call. */
export async function askWithTools(
  system: string,
  turns: Message[],
  client: ChatClient,
  tools: Tools,
  language: string,
  progress: Progress,
): Promise<Reply> {
  const messages = [...turns];
  for (let round = 1; ; round++) {
    const offersTools = client.settings.chat.tools && client.model.usesTools !== false;
    const prompt: ChatPrompt = {
      kind: "chat",
      system,
      messages,
      tools: offersTools ? TOOLS : undefined,
      goesOn: true,
    };
    const written = new WrittenCall(progress.onText);
    const received = await client
      .ask(prompt, language, {}, offersTools ? { ...progress, onText: written.add } : progress)
      .catch((error: unknown) => {
        if (!offersTools || !(error instanceof ProviderError) || !/\btools?\b/i.test(error.message) || round > 1)
          throw error;
        client.model.usesTools = false;
      });
    if (!received) continue;
    const call = written.finish();
    const reply = call ? { ...received, text: "", calls: [call] } : received;
    const answered = messages.slice(turns.length).flatMap((it) => it.calls ?? []);
    if (isStuck(reply, answered)) return client.ask(withResultsAsText(system, turns, answered), language, {}, progress);
    if (reply.calls.length === 0) return reply;
    const room = Math.floor((client.room() - promptText(prompt).length - reply.text.length) / 2 / reply.calls.length);
    if (round === MAX_ROUNDS || room < 200) {
      progress.onNote?.(
        "The model kept looking at files, and was stopped. Ask more narrowly, or name the files with @.",
      );
      return reply;
    }
    const calls: AnsweredCalls = [];
    for (const it of reply.calls) {
      progress.onNote?.(describeCall(it));
      calls.push({ ...it, output: defuse(await tools.answer(it, Math.min(room, 2 * client.roomForExtras))) });
    }
    if (reply.text.trim()) progress.onText?.("\n\n");
    messages.push({ role: "assistant", parts: [reply.text], calls });
  }
}

/** Whether the model repeats its tool calls or replies with nothing, as small models do once they have the results. */
function isStuck({ text, calls, ending }: Reply, answered: AnsweredCalls): boolean {
  const known = answered.map(keyOf);
  return known.length > 0 && ending === "stop" && !text.trim() && calls.every((it) => known.includes(keyOf(it)));
}

function keyOf({ name, input }: ToolCall): string {
  return JSON.stringify([name, input]);
}

/** A prompt that offers no tools, and has their results so far as text before the question. */
function withResultsAsText(system: string, turns: Message[], answered: AnsweredCalls): ChatPrompt {
  const distinct = new Map(answered.map((it) => [keyOf(it), it]));
  const results = [...distinct.values()].map((it) => `${defuse(describeCall(it))} gave:\n${fenced(it.output)}\n\n`);
  const messages = turns.map((it, i) => (i < turns.length - 1 ? it : { ...it, parts: [...results, ...it.parts] }));
  return { kind: "chat", system, messages, goesOn: true };
}

import { defuse } from "../../providers/control-tokens.ts";
import { ProviderError } from "../../providers/errors.ts";
import { type ChatPrompt, type Message, promptText } from "../../providers/provider.ts";
import type { Watch } from "../core.ts";
import type { Reply, Speaker } from "../speaker.ts";
import { describeCall, TOOLS, type Tools } from "./tools.ts";
import { WrittenCall } from "./written-call.ts";

const MAX_ROUNDS = 8;

/** Goes on for as long as the model asks to see more. */
export async function converse(
  system: string,
  turns: Message[],
  speaker: Speaker,
  tools: Tools,
  language: string,
  watch: Watch,
): Promise<Reply> {
  const messages = [...turns];
  for (let round = 1; ; round++) {
    const offersTools = speaker.settings.chat.tools && speaker.model.usesTools !== false;
    const prompt: ChatPrompt = {
      kind: "chat",
      system,
      messages,
      tools: offersTools ? TOOLS : undefined,
      goesOn: true,
    };
    const written = new WrittenCall(watch.onText);
    const heard = await speaker
      .ask(prompt, language, {}, offersTools ? { ...watch, onText: written.add } : watch)
      .catch((error: unknown) => {
        if (!offersTools || !(error instanceof ProviderError) || !/\btools?\b/i.test(error.message) || round > 1)
          throw error;
        speaker.model.usesTools = false;
      });
    if (!heard) continue;
    const call = written.finish();
    const reply = call ? { ...heard, text: "", calls: [call] } : heard;
    if (reply.calls.length === 0) return reply;
    const room = Math.floor((speaker.room() - promptText(prompt).length - reply.text.length) / 2 / reply.calls.length);
    if (round === MAX_ROUNDS || room < 200) {
      watch.onNote?.("The model kept looking at files, and was stopped. Ask more narrowly, or name the files with @.");
      return reply;
    }
    const calls: NonNullable<Message["calls"]> = [];
    for (const it of reply.calls) {
      watch.onNote?.(describeCall(it));
      calls.push({ ...it, output: defuse(await tools.answer(it, Math.min(room, 2 * speaker.roomForExtras))) });
    }
    if (reply.text.trim()) watch.onText?.("\n\n");
    messages.push({ role: "assistant", parts: [reply.text], calls });
  }
}

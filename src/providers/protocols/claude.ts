import type Sdk from "@anthropic-ai/sdk";
import { parseJson } from "../../util/table.ts";
import type { Ending, Model, WireEvent } from "../provider.ts";

// What Claude's models have in common, whether they are reached by API or through the user's own tool.

type Thinking = Pick<Sdk.MessageCreateParams, "thinking" | "output_config">;

/** Thinking is slow and spends `max_tokens`. Each model has its own way to turn it off; some have none. */
const THINKING: [RegExp, Thinking][] = [
  [/-[34](?:-|$)/, {}],
  [/sonnet-5-5/, { thinking: { type: "between_tools" } }],
  [/opus-5-5|fable|mythos/, { output_config: { effort: "low" } }],
];
const ENDINGS: Record<string, Ending> = {
  max_tokens: "length",
  model_context_window_exceeded: "length",
  refusal: "refusal",
};
/** The smallest context window of any Claude model. */
const WINDOW = 200_000;

export function claudeModel(name = ""): Model {
  return { name, fim: undefined, refusedFim: true, window: WINDOW };
}

export function leastThinking(model: string): Thinking {
  return THINKING.find(([names]) => names.test(model))?.[1] ?? { thinking: { type: "disabled" } };
}

export async function* replyIn(events: AsyncIterable<Sdk.RawMessageStreamEvent>): AsyncGenerator<WireEvent> {
  let ending: Ending = "stop";
  const blocks = new ToolCallCollector();
  for await (const event of events) {
    blocks.add(event);
    if (event.type === "message_start" && event.message.usage) {
      const { input_tokens, cache_creation_input_tokens: written, cache_read_input_tokens: read } = event.message.usage;
      const [cacheWriteTokens, cachedTokens] = [written ?? 0, read ?? 0];
      yield { usage: { inputTokens: input_tokens + cacheWriteTokens + cachedTokens, cachedTokens, cacheWriteTokens } };
    } else if (event.type === "content_block_delta" && event.delta.type === "text_delta") {
      yield { text: event.delta.text };
    } else if (event.type === "message_delta") {
      ending = ENDINGS[event.delta.stop_reason ?? ""] ?? "stop";
      yield { usage: { outputTokens: event.usage?.output_tokens } };
    } else if (event.type === "message_stop") {
      yield* blocks.calls();
      yield { ending, usage: {} };
    }
  }
}

/** Assembles a reply's streamed tool calls, and the thinking blocks that must be sent back with them. */
class ToolCallCollector {
  readonly #thoughts: (Sdk.ThinkingBlock | Sdk.RedactedThinkingBlock)[] = [];
  readonly #calls: { id: string; name: string; json: string }[] = [];

  add(event: Sdk.RawMessageStreamEvent): void {
    const [thought, call] = [this.#thoughts.at(-1), this.#calls.at(-1)];
    if (event.type === "content_block_start") {
      const block = event.content_block;
      if (block.type === "tool_use") this.#calls.push({ id: block.id, name: block.name, json: "" });
      if (block.type === "thinking" || block.type === "redacted_thinking") this.#thoughts.push(block);
    } else if (event.type === "content_block_delta") {
      const { delta } = event;
      if (delta.type === "input_json_delta" && call) call.json += delta.partial_json;
      if (delta.type === "thinking_delta" && thought?.type === "thinking") thought.thinking += delta.thinking;
      if (delta.type === "signature_delta" && thought?.type === "thinking") thought.signature = delta.signature;
    }
  }

  calls(): WireEvent[] {
    return this.#calls.map(({ id, name, json }, i) => ({
      call: { id, name, input: parseJson(json) ?? {}, thoughts: i === 0 ? this.#thoughts : [] },
    }));
  }
}

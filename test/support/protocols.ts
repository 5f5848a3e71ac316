/** How each service frames a reply, and what it refuses. */

export type Kind = "llamacpp" | "ollama" | "openai" | "anthropic";

export type TopTokens = Record<string, number>;

export interface Wire {
  type: string;
  start?: string;
  token(text: string, probability?: number, top?: TopTokens): string;
  /** A call of a tool, in as many pieces as the service uses. */
  call?(name: string, input: object): string;
  end(how: "stop" | "length" | "refusal", read?: { tokens: number; ms: number }): string;
}

const sse = (data: object) => `data: ${JSON.stringify(data)}\n\n`;
const named = (data: { type: string; [key: string]: unknown }) => `event: ${data.type}\n${sse(data)}`;
const entry = ([token, p]: [string, number]) => ({ token, logprob: Math.log(p) });
const logprobs = (token: string, p?: number, top: TopTokens = {}) =>
  p ? [{ ...entry([token, p]), top_logprobs: Object.entries(top).map(entry) }] : undefined;

const halves = (input: object) => [JSON.stringify(input).slice(0, 5), JSON.stringify(input).slice(5)];

const llama: Wire = {
  type: "text/event-stream",
  token: (content, p, top) => sse({ content, stop: false, completion_probabilities: logprobs(content, p, top) }),
  end: (how, read) =>
    sse({
      content: "",
      stop: true,
      id_slot: 2,
      stop_type: how === "length" ? "limit" : "eos",
      timings: read && { prompt_n: read.tokens, prompt_ms: read.ms },
    }),
};

const ollama = (field: (text: string) => object): Wire => ({
  type: "application/x-ndjson",
  token: (text, p, top) => `${JSON.stringify({ ...field(text), done: false, logprobs: logprobs(text, p, top) })}\n`,
  call: (name, input) =>
    `${JSON.stringify({ message: { content: "", tool_calls: [{ function: { name, arguments: input } }] } })}\n`,
  end: (how) => `${JSON.stringify({ ...field(""), done: true, done_reason: how })}\n`,
});

const openai = (field: (text: string) => object): Wire => ({
  type: "text/event-stream",
  token: (text) => sse({ choices: [field(text)] }),
  call: (name, input) =>
    [{ id: "call_1", function: { name } }, ...halves(input).map((it) => ({ function: { arguments: it } }))]
      .map((piece) => sse({ choices: [{ delta: { tool_calls: [{ index: 0, ...piece }] } }] }))
      .join(""),
  end: (how) =>
    `${sse({ choices: [{ ...field(""), finish_reason: how === "refusal" ? "content_filter" : how }] })}${sse({ choices: [], usage: { prompt_tokens: 900, prompt_tokens_details: { cached_tokens: 400 }, completion_tokens: 3 } })}data: [DONE]`,
});

const anthropic: Wire = {
  type: "text/event-stream",
  start:
    named({ type: "message_start", message: { usage: { input_tokens: 500, cache_read_input_tokens: 400 } } }) +
    named({ type: "content_block_start", index: 0, content_block: { type: "text", text: "" } }),
  token: (text) => named({ type: "content_block_delta", index: 0, delta: { type: "text_delta", text } }),
  call: (name, input) =>
    named({
      type: "content_block_start",
      index: 1,
      content_block: { type: "tool_use", id: "call_1", name, input: {} },
    }) +
    halves(input)
      .map((partial_json) =>
        named({ type: "content_block_delta", index: 1, delta: { type: "input_json_delta", partial_json } }),
      )
      .join(""),
  end: (how) =>
    named({
      type: "message_delta",
      delta: { stop_reason: { stop: "end_turn", length: "max_tokens", refusal: "refusal" }[how] },
      usage: { output_tokens: 3 },
    }) + named({ type: "message_stop" }),
};

const chat = openai((content) => ({ delta: { content } }));

const mistralFim = openai((text) => ({ delta: { content: [{ type: "text", text }] } }));

export const ROUTES: Record<Kind, Record<string, Wire>> = {
  llamacpp: { "/completion": llama, "/infill": llama, "/v1/chat/completions": chat },
  ollama: {
    "/api/generate": ollama((response) => ({ response })),
    "/api/chat": ollama((content) => ({ message: { content } })),
  },
  openai: {
    "/v1/completions": openai((text) => ({ text })),
    "/v1/chat/completions": chat,
    "/v1/fim/completions": mistralFim,
  },
  anthropic: { "/v1/messages": anthropic },
};

// biome-ignore lint/suspicious/noExplicitAny: a request's JSON, as loose as it arrives
export type Body = any;

/** The status and message with which the real service would turn this request down. */
export function refusalOf(kind: Kind, path: string, body: Body, canFim: boolean): [number, string] | undefined {
  if (kind === "anthropic") {
    const sampling = ["temperature", "top_p", "top_k"].find((field) => field in body);
    if (sampling) return [400, `${sampling} is not supported`];
    if (!body.max_tokens) return [400, "max_tokens is required"];
    if (body.messages.at(-1).role !== "user") return [400, "prefill is not supported"];
    const blocks = body.messages.flatMap((it: Body) => it.content);
    const idsOf = (type: string) =>
      String(blocks.filter((it: Body) => it.type === type).map((it: Body) => it.id ?? it.tool_use_id));
    if (idsOf("tool_use") !== idsOf("tool_result")) return [400, "each tool_use needs its tool_result"];
    if (blocks.some((block: Body) => block.type === "text" && !block.text.trim()))
      return [400, "text blocks must not be empty"];
    if (body.stop_sequences?.some((stop: string) => !stop.trim())) return [400, "stop sequences must not be blank"];
    const mustThink = /sonnet-5-5|opus-5-5/.test(body.model);
    if (mustThink && body.thinking?.type === "disabled") return [400, "thinking can't be disabled"];
  }
  if (kind === "openai") {
    const calls = (body.messages ?? []).flatMap((it: Body) => it.tool_calls ?? []);
    if (calls.some((it: Body) => typeof it.function.arguments !== "string")) return [400, "arguments must be a string"];
    if (body.response_format && !/json/i.test(JSON.stringify(body.messages)))
      return [400, "messages must mention JSON"];
    if (body.stop?.length > 4) return [400, "too many stops"];
    const old = /^gpt-[5-9]/.test(body.model) && ["max_tokens", "temperature", "stop"].find((field) => field in body);
    if (old) return [400, `Unsupported parameter: '${old}'`];
    if (path === "/v1/completions" && !canFim) return [404, "This is a chat model"];
  }
  if (kind === "ollama") {
    if (body.messages?.some((it: Body) => typeof it.content !== "string")) return [400, "content must be a string"];
    if (body.suffix && !canFim) return [400, `${body.model} does not support insert`];
    if (body.raw && (body.system || body.template))
      return [400, "raw mode does not support template, system, or context"];
    if (body.options?.num_predict === 0) return [400, "the mock server won't write without limit"];
  }
  if (path === "/infill" && !canFim) return [501, "Infill is not supported by this model"];
  return undefined;
}

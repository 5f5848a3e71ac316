import Client, { APIError } from "@anthropic-ai/sdk";
import type { Endpoint } from "./endpoint.ts";
import { failure, keyHint, ProviderError, unreachable } from "./errors.ts";
import type { Ending, Model, ModelRequest, Provider, ReplyEvent, Usage } from "./provider.ts";

type Params = Client.MessageCreateParamsStreaming;

/** Thinking is slow and spends `max_tokens`. Each model has its own way to turn it off; some have none. */
const THINKING: [RegExp, Partial<Params>][] = [
  [/-[34](?:-|$)/, {}],
  [/sonnet-5-5/, { thinking: { type: "between_tools" } }],
  [/opus-5-5|fable|mythos/, { output_config: { effort: "low" } }],
  [/./, { thinking: { type: "disabled" } }],
];
const ROOM_TO_THINK = 2048;
const ENDINGS: Record<string, Ending> = {
  max_tokens: "length",
  model_context_window_exceeded: "length",
  refusal: "refusal",
};

/** Anthropic's Messages API. It takes no sampling settings and no prefill, so neither is sent. */
export class Anthropic implements Provider {
  readonly #client: Client;
  #refusesThinkingSetting = false;

  constructor(
    private readonly endpoint: Endpoint,
    key: string | undefined,
  ) {
    if (!key && endpoint.paid && !endpoint.headers) {
      throw new ProviderError("key", `${endpoint.name} needs a key. ${keyHint(endpoint)}.`);
    }
    // The SDK would send these to any address, and they may hold a key that is meant for Anthropic alone.
    const { ANTHROPIC_CUSTOM_HEADERS } = process.env;
    if (endpoint.api_key_env !== "ANTHROPIC_API_KEY") delete process.env.ANTHROPIC_CUSTOM_HEADERS;
    this.#client = new Client({
      // Given no key, the SDK would look for the user's logins on disk.
      apiKey: key ?? "none",
      authToken: null,
      baseURL: endpoint.url.replace(/\/v1$/, ""),
      defaultHeaders: endpoint.headers,
      maxRetries: 0,
      logLevel: "off",
      fetchOptions: { redirect: "manual" },
    });
    if (ANTHROPIC_CUSTOM_HEADERS) process.env.ANTHROPIC_CUSTOM_HEADERS = ANTHROPIC_CUSTOM_HEADERS;
  }

  async describe(wanted: string | undefined): Promise<Model> {
    return { name: wanted ?? this.endpoint.defaultModel ?? "", fim: undefined, refusedFim: true };
  }

  async *stream(model: Model, request: ModelRequest, signal: AbortSignal): AsyncGenerator<ReplyEvent> {
    try {
      yield* this.#read(this.#paramsOf(model, request), signal);
    } catch (error) {
      const problem = this.#explain(error);
      if (problem.fault !== "refused" || !/thinking|effort/.test(problem.message) || this.#refusesThinkingSetting)
        throw problem;
      this.#refusesThinkingSetting = true;
      yield* this.stream(model, request, signal);
    }
  }

  #paramsOf(model: Model, { prompt, maxTokens }: ModelRequest): Params {
    if (prompt.kind !== "chat") {
      throw new ProviderError("no-fim", `${model.name} can't fill in the middle. Set completion.mode to "auto".`);
    }
    const thinking = this.#refusesThinkingSetting ? undefined : THINKING.find(([names]) => names.test(model.name))?.[1];
    const content = prompt.parts.map((text, i): Client.TextBlockParam => {
      const stable = i < prompt.parts.length - 1;
      return { type: "text", text, ...(stable && { cache_control: { type: "ephemeral" } }) };
    });
    return {
      model: model.name,
      max_tokens: maxTokens + (!thinking || thinking.output_config ? ROOM_TO_THINK : 0),
      system: prompt.system,
      messages: [{ role: "user", content }],
      stream: true,
      ...thinking,
    };
  }

  async *#read(params: Params, signal: AbortSignal): AsyncGenerator<ReplyEvent> {
    const usage: Usage = {};
    let ending: Ending = "stop";
    for await (const event of await this.#client.messages.create(params, { signal })) {
      if (event.type === "message_start") {
        const used = event.message.usage;
        usage.inputTokens =
          used && used.input_tokens + (used.cache_creation_input_tokens ?? 0) + (used.cache_read_input_tokens ?? 0);
      } else if (event.type === "content_block_delta" && event.delta.type === "text_delta") {
        yield { text: event.delta.text };
      } else if (event.type === "message_delta") {
        ending = ENDINGS[event.delta.stop_reason ?? ""] ?? "stop";
        usage.outputTokens = event.usage?.output_tokens;
      } else if (event.type === "message_stop") {
        yield { ending, usage };
      }
    }
  }

  #explain(error: unknown): ProviderError {
    if (error instanceof ProviderError) return error;
    if (!(error instanceof APIError) || (!error.status && !error.error)) return unreachable(this.endpoint, error);
    return failure(this.endpoint, error.status ?? 200, error.error, error.headers?.get("retry-after"));
  }
}

import Client, { APIError } from "@anthropic-ai/sdk";
import { failure, ProviderError, unreachable } from "../errors.ts";
import type { Http } from "../http.ts";
import {
  type Message,
  type Model,
  type ModelRequest,
  type Provider,
  ROOM_TO_THINK,
  type WireEvent,
} from "../provider.ts";
import { claudeModel, leastThinking, replyIn } from "./claude.ts";

/** Anthropic's Messages API. It takes no sampling settings and no prefill, so neither is sent. */
export class Anthropic implements Provider {
  readonly #client: Client;
  #refusesThinkingSetting = false;

  constructor(
    private readonly http: Http,
    key: string | undefined,
  ) {
    const { endpoint } = http;
    // The SDK would send these to any address, and they may hold a key that is meant for Anthropic alone.
    const { ANTHROPIC_CUSTOM_HEADERS } = process.env;
    if (endpoint.api_key_env !== "ANTHROPIC_API_KEY") delete process.env.ANTHROPIC_CUSTOM_HEADERS;
    this.#client = new Client({
      // Given no key, the SDK would look for the user's logins on disk.
      apiKey: key ?? "none",
      authToken: null,
      baseURL: endpoint.url.replace(/\/v1$/, ""),
      maxRetries: 0,
      logLevel: "off",
      fetch: http.fetch,
    });
    if (ANTHROPIC_CUSTOM_HEADERS) process.env.ANTHROPIC_CUSTOM_HEADERS = ANTHROPIC_CUSTOM_HEADERS;
  }

  async describe(wanted: string | undefined): Promise<Model> {
    return claudeModel(wanted);
  }

  async list(signal: AbortSignal): Promise<string[]> {
    try {
      return (await this.#client.models.list({ limit: 100 }, { signal })).data.map((it) => it.id);
    } catch (error) {
      throw this.#explain(error);
    }
  }

  async *stream(model: Model, request: ModelRequest, signal: AbortSignal): AsyncGenerator<WireEvent> {
    try {
      yield* replyIn(await this.#client.messages.create(this.#paramsOf(model, request), { signal }));
    } catch (error) {
      const problem = this.#explain(error);
      if (problem.fault !== "refused" || !/thinking|effort/.test(problem.message) || this.#refusesThinkingSetting)
        throw problem;
      this.#refusesThinkingSetting = true;
      yield* this.stream(model, request, signal);
    }
  }

  #paramsOf(model: Model, { prompt, maxTokens, stop }: ModelRequest): Client.MessageCreateParamsStreaming {
    if (prompt.kind !== "chat") {
      throw new ProviderError("no-fim", `${model.name} can't fill in the middle. Set completion.mode to "auto".`);
    }
    // The API refuses a blank stop sequence.
    const stops = stop.filter((it) => it.trim());
    const thinking = this.#refusesThinkingSetting ? undefined : leastThinking(model.name);
    return {
      model: model.name,
      max_tokens: maxTokens + (!thinking || thinking.output_config ? ROOM_TO_THINK : 0),
      system: prompt.system || undefined,
      messages: prompt.messages.flatMap(turnsOf),
      tools: prompt.tools?.map(({ parameters, ...tool }) => ({ ...tool, input_schema: { ...parameters } })),
      ...(stops.length > 0 && { stop_sequences: stops }),
      ...(prompt.goesOn && { cache_control: { type: "ephemeral" } }),
      stream: true,
      ...thinking,
    };
  }

  #explain(error: unknown): ProviderError {
    const own = [error, (error as Error | undefined)?.cause].find((it) => it instanceof ProviderError);
    if (own) return own;
    if (!(error instanceof APIError) || !error.error) return unreachable(this.http.endpoint, error);
    return failure(this.http.endpoint, 200, error.error);
  }
}

function turnsOf({ role, parts, images = [], calls = [] }: Message): Client.MessageParam[] {
  const texts = parts
    .filter((it) => it.trim())
    .map((text, i): Client.TextBlockParam => {
      const stable = i < parts.length - 1;
      return { type: "text", text, ...(stable && { cache_control: { type: "ephemeral" } }) };
    });
  const content: Client.ContentBlockParam[] = [
    ...calls.flatMap((it) => (Array.isArray(it.thoughts) ? it.thoughts : [])),
    ...images.map(
      ({ type, data }) =>
        ({ type: "image", source: { type: "base64", media_type: type, data } }) as Client.ImageBlockParam,
    ),
    ...texts,
    ...calls.map(({ id, name, input }) => ({ type: "tool_use" as const, id, name, input })),
  ];
  const outputs = calls.map((it) => ({ type: "tool_result" as const, tool_use_id: it.id, content: it.output }));
  return [{ role, content }, ...(calls.length > 0 ? [{ role: "user" as const, content: outputs }] : [])];
}

import { ProviderError } from "./errors.ts";
import type { Http } from "./http.ts";
import {
  chatMessages,
  type Ending,
  type Model,
  type ModelRequest,
  oddsOf,
  type Provider,
  type ReplyEvent,
  type TokenLogprob,
  type Usage,
} from "./provider.ts";
import { templateByName } from "./templates.ts";

interface Chunk {
  system_fingerprint?: string;
  choices?: {
    text?: string;
    delta?: { content?: unknown };
    message?: { content?: unknown };
    finish_reason?: string | null;
    logprobs?: { content?: TokenLogprob[]; token_logprobs?: number[] } | null;
  }[];
  usage?: { prompt_tokens?: number; completion_tokens?: number } | null;
}

const OPENAI_DEFAULT_MODEL = "gpt-6-luna";
const OPENAI_REASONING = /^(?:gpt-[5-9]|o\d)/;
const MAX_STOPS = 4;
const ENDINGS: Record<string, Ending> = { length: "length", content_filter: "refusal" };
/** A request still works without these. */
const OPTIONAL = ["max_tokens", "temperature", "stream_options", "reasoning_effort", "logprobs", "stop"];

/** Any service that speaks OpenAI's `/completions` or `/chat/completions`. */
export class OpenAi implements Provider {
  readonly #refused = new Set<string>();

  constructor(
    private readonly http: Http,
    /** What the routes start with, after the endpoint's address. */
    private readonly base = "",
  ) {}

  async describe(wanted: string | undefined, signal: AbortSignal): Promise<Model> {
    const isOpenAi = new URL(this.http.endpoint.url).hostname === "api.openai.com";
    const name = wanted ?? (isOpenAi ? OPENAI_DEFAULT_MODEL : await this.#bestListed(signal));
    return { name, fim: templateByName(name) };
  }

  async #bestListed(signal: AbortSignal): Promise<string> {
    const list = await this.http.optional<{ data?: { id: string }[] }>("/models", undefined, signal);
    const names = (list?.data ?? []).map((it) => it.id).filter((id) => !/embed/i.test(id));
    const best = names.find(templateByName) ?? names[0];
    if (best) return best;
    throw new ProviderError("not-found", `${this.http.endpoint.name} lists no model. Set completion.model.`);
  }

  async *stream(model: Model, request: ModelRequest, signal: AbortSignal): AsyncGenerator<ReplyEvent> {
    const body = this.#bodyOf(model, request);
    try {
      yield* this.#read(request.prompt.kind === "chat" ? "/chat/completions" : "/completions", body, signal);
    } catch (error) {
      if (!(error instanceof ProviderError)) throw error;
      const named = OPTIONAL.find(
        (field) => body[field] !== undefined && new RegExp(`\\b${field}\\b`).test(error.message),
      );
      if (error.fault === "refused" && named) {
        this.#refused.add(named);
        yield* this.stream(model, request, signal);
      } else if (error.fault === "not-found" && request.prompt.kind !== "chat" && !error.message.includes(model.name)) {
        throw new ProviderError("no-fim", error.message);
      } else throw error;
    }
  }

  #bodyOf(model: Model, { prompt, maxTokens, stop, temperature, odds }: ModelRequest): Record<string, unknown> {
    const reasons = OPENAI_REASONING.test(model.name);
    const body: Record<string, unknown> = {
      model: model.name,
      stream: true,
      stream_options: { include_usage: true },
      [reasons || this.#refused.has("max_tokens") ? "max_completion_tokens" : "max_tokens"]: maxTokens,
      ...(reasons ? { reasoning_effort: "none" } : { temperature }),
      ...(stop.length > 0 && { stop: stop.slice(0, MAX_STOPS) }),
      ...(prompt.kind === "chat" && { messages: chatMessages(prompt) }),
      ...(prompt.kind === "raw" && { prompt: prompt.text, logprobs: odds && !this.http.endpoint.paid ? 1 : undefined }),
      ...(prompt.kind === "infill" && { prompt: prompt.prefix, suffix: prompt.suffix || "\n" }),
    };
    for (const field of this.#refused) delete body[field];
    return body;
  }

  async *#read(route: string, body: object, signal: AbortSignal): AsyncGenerator<ReplyEvent> {
    let ending: Ending | undefined;
    let usage: Usage = {};
    for await (const chunk of this.http.events<Chunk>(this.base + route, body, signal)) {
      if (chunk === "done") {
        ending ??= "stop";
        break;
      }
      if (route === "/completions" && chunk.system_fingerprint === "fp_ollama" && !("suffix" in body)) {
        throw new ProviderError(
          "no-fim",
          `Ollama's /v1 turns a FIM prompt into a chat. Set the provider's type to "ollama".`,
        );
      }
      const choice = chunk.choices?.[0];
      const text = choice?.text ?? (choice?.delta ?? choice?.message)?.content;
      const tokens =
        choice?.logprobs?.content ?? choice?.logprobs?.token_logprobs?.map((logprob) => ({ token: "", logprob }));
      if (text && typeof text === "string") yield { text, odds: oddsOf(tokens) };
      if (choice?.finish_reason) ending = ENDINGS[choice.finish_reason] ?? "stop";
      if (chunk.usage) usage = { inputTokens: chunk.usage.prompt_tokens, outputTokens: chunk.usage.completion_tokens };
    }
    if (ending) yield { ending, usage };
  }
}

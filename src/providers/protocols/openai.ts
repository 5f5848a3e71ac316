import { randomUUID } from "node:crypto";
import type { Preset } from "../../config/presets.ts";
import { parseJson, type Table } from "../../util/table.ts";
import { presetOf } from "../endpoint.ts";
import { failure, ProviderError } from "../errors.ts";
import type { Http } from "../http.ts";
import {
  chatMessages,
  type Dialect,
  type Ending,
  functionsOf,
  logprobsOf,
  type Model,
  type ModelRequest,
  needsLogprobs,
  type Provider,
  ROOM_TO_THINK,
  type TokenLogprob,
  type Usage,
  type WireEvent,
} from "../provider.ts";
import { describeModel, listModels } from "./openai-models.ts";
import { RefusedFields } from "./refusals.ts";

interface Delta {
  content?: string | { type: string; text?: string }[] | null;
  /** Each call comes in pieces, which `index` ties together. Gemini's `extra_content` holds its signed thoughts. */
  tool_calls?:
    | { index?: number; id?: string; function?: { name?: string; arguments?: string }; extra_content?: unknown }[]
    | null;
}

interface OpenAiUsage {
  prompt_tokens?: number;
  completion_tokens?: number;
  total_tokens?: number;
  prompt_tokens_details?: { cached_tokens?: number } | null;
  /** DeepSeek's name for the count of cached prompt tokens. */
  prompt_cache_hit_tokens?: number;
  /** Dollars, from OpenRouter and from DeepInfra. */
  cost?: number;
  estimated_cost?: number;
}

interface OpenAiChunk {
  system_fingerprint?: string;
  choices?: {
    text?: string;
    delta?: Delta;
    message?: Delta;
    finish_reason?: string | null;
    logprobs?: { content?: TokenLogprob[]; token_logprobs?: number[] } | null;
  }[];
  usage?: OpenAiUsage | null;
  x_groq?: { usage?: OpenAiUsage; error?: string };
}

const MAX_STOPS = 4;
const ABORT_LIMIT_MS = 2000;
const ENDINGS: Record<string, Ending> = { length: "length", model_length: "length", content_filter: "refusal" };
const BREAKDOWNS = ["error", "insufficient_system_resource", "aborted"];
const OPTIONAL = [
  "max_tokens",
  "temperature",
  "stream_options",
  "reasoning_effort",
  "reasoning",
  "thinking",
  "logprobs",
  "response_format",
  "stop",
];

const DIALECT: Dialect = {
  images: (text, images) => ({
    content: [
      { type: "text", text },
      ...images.map((it) => ({ type: "image_url", image_url: { url: `data:${it.type};base64,${it.data}` } })),
    ],
  }),
  call: ({ id, name, input, thoughts }) => ({
    id,
    type: "function",
    function: { name, arguments: JSON.stringify(input) },
    extra_content: thoughts,
  }),
};

/** Any service that speaks OpenAI's `/completions` or `/chat/completions`. Its preset says how it differs. */
export class OpenAi implements Provider {
  readonly #preset: Preset;
  readonly #refusals: RefusedFields;

  constructor(
    private readonly http: Http,
    /** The path between the endpoint's address and each route. */
    private readonly base = "",
  ) {
    this.#preset = presetOf(http.endpoint);
    this.#refusals = new RefusedFields(OPTIONAL, this.#preset.refuses, { max_tokens: "max_completion_tokens" });
  }

  describe(wanted: string | undefined, signal: AbortSignal): Promise<Model> {
    return describeModel(this.http, wanted, signal);
  }

  async list(signal: AbortSignal): Promise<string[]> {
    return (await listModels(this.http, `${this.base}/models`, signal)).map((it) => it.id);
  }

  async *stream(model: Model, request: ModelRequest, signal: AbortSignal): AsyncGenerator<WireEvent> {
    const { fim, abortRoute, refuses } = this.#preset;
    const { kind } = request.prompt;
    if (kind === "infill" && refuses?.includes("suffix"))
      throw new ProviderError("no-fim", `No FIM template is known for ${model.name}. Set completion.template.`);
    const route = kind === "chat" ? "/chat/completions" : kind === "infill" && fim ? fim.route : "/completions";
    const body = { ...this.#bodyOf(model, request), genkey: abortRoute && randomUUID() };
    let isOver = false;
    try {
      yield* this.#refusals.without(body, (it) => this.#read(route, it, signal, () => (isOver = true)));
    } catch (error) {
      const lacksRoute =
        error instanceof ProviderError && error.fault === "not-found" && !/\bmodel\b(?! \()/i.test(error.message);
      throw lacksRoute && kind !== "chat" ? new ProviderError("no-fim", error.message) : error;
    } finally {
      if (abortRoute && !isOver)
        this.http.json(abortRoute, { genkey: body.genkey }, AbortSignal.timeout(ABORT_LIMIT_MS)).catch(() => {});
    }
  }

  #bodyOf(model: Model, request: ModelRequest): Table {
    const { prompt, maxTokens, stop, temperature } = request;
    const { thinking = [], maxStops = MAX_STOPS } = this.#preset;
    const fields = (prompt.kind !== "infill" && thinking.find(([names]) => names.test(model.name))?.[1]) || {};
    const thinks = (fields.reasoning_effort ?? "none") !== "none";
    return {
      model: model.name,
      stream: true,
      stream_options: { include_usage: true },
      ["max_tokens" in fields ? "max_completion_tokens" : "max_tokens"]: maxTokens + (thinks ? ROOM_TO_THINK : 0),
      temperature,
      ...(stop.length > 0 && { stop: stop.slice(0, maxStops) }),
      ...(prompt.kind === "chat" && {
        messages: chatMessages(prompt, DIALECT),
        tools: functionsOf(prompt),
        response_format: prompt.json ? { type: "json_object" } : undefined,
      }),
      ...(prompt.kind === "raw" && {
        prompt: prompt.text,
        logprobs: needsLogprobs(request) && !this.http.endpoint.paid ? 1 : undefined,
      }),
      ...(prompt.kind === "infill" && { prompt: prompt.prefix, suffix: prompt.suffix || "\n" }),
      ...fields,
    };
  }

  async *#read(route: string, body: Table, signal: AbortSignal, onEnd: () => void): AsyncGenerator<WireEvent> {
    let ending: Ending | undefined;
    const calls: { id: string; name: string; json: string; thoughts?: unknown }[] = [];
    for await (const chunk of this.http.events<OpenAiChunk>(this.base + route, body, signal)) {
      if (chunk === "done") {
        ending ??= "stop";
        break;
      }
      if (route === "/completions" && chunk.system_fingerprint === "fp_ollama" && !("suffix" in body))
        throw new ProviderError(
          "no-fim",
          `Ollama's /v1 turns a FIM prompt into a chat. Set the provider's type to "ollama".`,
        );
      const { text, delta, message, logprobs, finish_reason: reason } = chunk.choices?.[0] ?? {};
      const written = text ?? textIn(delta ?? message);
      const tokens = logprobs?.content ?? logprobs?.token_logprobs?.map((logprob) => ({ token: "", logprob }));
      if (written) yield { text: written, logprobs: logprobsOf(tokens) };
      for (const it of (delta ?? message)?.tool_calls ?? []) {
        const at = Math.min(it.index ?? calls.length, calls.length);
        const call = calls[at] ?? { id: it.id ?? `call_${at}`, name: "", json: "", thoughts: it.extra_content };
        calls[at] = {
          ...call,
          name: call.name + (it.function?.name ?? ""),
          json: call.json + (it.function?.arguments ?? ""),
        };
      }
      const counted = chunk.usage ?? chunk.x_groq?.usage;
      if (counted) yield { usage: usageOf(counted) };
      const breakdown = chunk.x_groq?.error ?? BREAKDOWNS.find((it) => it === reason);
      if (breakdown) throw failure(this.http.endpoint, 200, breakdown);
      if (reason) ending = ENDINGS[reason] ?? "stop";
    }
    if (!ending) return;
    onEnd();
    for (const { json, ...call } of calls) yield { call: { ...call, input: parseJson(json) ?? {} } };
    yield { ending, usage: {} };
  }
}

function textIn(delta: Delta | undefined): string {
  const content = delta?.content ?? "";
  return Array.isArray(content) ? content.map((it) => (it.type === "text" && it.text) || "").join("") : content;
}

function usageOf(it: OpenAiUsage): Usage {
  // Gemini and xAI bill for thinking, and count it only in the total.
  const beyondPrompt = (it.total_tokens ?? 0) - (it.prompt_tokens ?? 0);
  return {
    inputTokens: it.prompt_tokens,
    cachedTokens: it.prompt_tokens_details?.cached_tokens ?? it.prompt_cache_hit_tokens,
    outputTokens: it.completion_tokens === undefined ? undefined : Math.max(it.completion_tokens, beyondPrompt),
    usd: [it.cost, it.estimated_cost].find((usd) => typeof usd === "number"),
  };
}

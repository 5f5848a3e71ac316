import { randomUUID } from "node:crypto";
import type { Http } from "../http.ts";
import {
  logprobsOf,
  type Model,
  type ModelRequest,
  type Provider,
  TOP_LOGPROBS,
  type TokenLogprob,
  type WireEvent,
} from "../provider.ts";
import { templateByName, templateInVocabulary } from "../templates.ts";
import { OpenAi } from "./openai.ts";
import { RefusedFields } from "./refusals.ts";

interface Props {
  default_generation_settings?: { n_ctx?: number };
  model_path?: string;
  total_slots?: number;
  modalities?: { vision?: boolean };
}

interface LlamaChunk {
  content?: string;
  completion_probabilities?: TokenLogprob[];
  stop?: boolean;
  stop_type?: string;
  id_slot?: number;
  timings?: { cache_n?: number; prompt_n?: number; prompt_ms?: number; predicted_n?: number };
}

/** llama-server. Our own template goes to `/completion`, because `/infill` clips and reorders what it is given. */
export class LlamaCpp implements Provider {
  readonly #chat: OpenAi;
  readonly #refusals = new RefusedFields(["n_probs", "grammar", "id_slot", "cache_prompt"]);
  /**
   * The server slot that our requests are pinned to. Each slot has its own prompt cache, and an unpinned request may
   * get a cold one.
   */
  #slot: number | undefined;
  #hasSlots = false;

  constructor(private readonly http: Http) {
    this.#chat = new OpenAi(http, "/v1");
  }

  async describe(wanted: string | undefined, signal: AbortSignal): Promise<Model> {
    const props = await this.http.optional<Props>("/props", undefined, signal);
    this.#hasSlots = (props?.total_slots ?? 1) > 1;
    const name = wanted ?? props?.model_path?.replace(/^.*[\\/]|\.gguf$/g, "") ?? "default";
    const tokenize = async (content: string) =>
      (
        await this.http.optional<{ tokens?: unknown[] }>(
          "/tokenize",
          { model: name, content, parse_special: true },
          signal,
        )
      )?.tokens;
    const fim = (await templateInVocabulary(tokenize)) ?? templateByName(name) ?? "native";
    return {
      name,
      fim,
      sees: props?.modalities?.vision,
      window: props?.default_generation_settings?.n_ctx || undefined,
    };
  }

  /** Claims a slot. A random prompt is given the slot that has been idle longest, so each editor gets its own. */
  async load(model: Model, signal: AbortSignal): Promise<void> {
    if (!this.#hasSlots || this.#slot !== undefined) return;
    const body = { model: model.name, prompt: randomUUID().slice(0, 8), n_predict: 0, stream: true };
    for await (const chunk of this.http.events<LlamaChunk>("/completion", body, signal))
      if (chunk !== "done" && Number(chunk.id_slot) >= 0) this.#slot = chunk.id_slot;
  }

  async list(signal: AbortSignal): Promise<string[]> {
    const names = await this.#chat.list(signal);
    // The server lists several models only in router mode.
    return names.length > 1 ? names : [(await this.describe(undefined, signal)).name];
  }

  async *stream(model: Model, request: ModelRequest, signal: AbortSignal): AsyncGenerator<WireEvent> {
    const { prompt, maxTokens, stop, temperature, logprobs } = request;
    if (prompt.kind === "chat") return yield* this.#chat.stream(model, request, signal);
    const body = {
      model: model.name,
      ...(prompt.kind === "raw"
        ? { prompt: prompt.text, grammar: prompt.force ? grammarStartingWith(prompt.force) : undefined }
        : { input_prefix: prompt.prefix, input_suffix: prompt.suffix }),
      n_predict: maxTokens,
      n_probs: logprobs ? TOP_LOGPROBS : 0,
      stop,
      temperature,
      cache_prompt: true,
      id_slot: this.#slot,
      stream: true,
    };
    const route = prompt.kind === "raw" ? "/completion" : "/infill";
    for await (const chunk of this.#refusals.without(body, (it) => this.http.events<LlamaChunk>(route, it, signal))) {
      if (chunk === "done") return;
      if (chunk.content) yield { text: chunk.content, logprobs: logprobsOf(chunk.completion_probabilities) };
      if (!chunk.stop) continue;
      const { cache_n = 0, prompt_n = 0, prompt_ms, predicted_n } = chunk.timings ?? {};
      const prefill = prompt_ms === undefined ? undefined : { tokens: prompt_n, ms: prompt_ms };
      const usage = {
        prefill,
        inputTokens: chunk.timings && cache_n + prompt_n,
        cachedTokens: cache_n,
        outputTokens: predicted_n,
      };
      yield { ending: chunk.stop_type === "limit" ? "length" : "stop", usage };
    }
  }
}

/** A GBNF grammar for `start`, then anything. */
function grammarStartingWith(start: string): string {
  const literal = JSON.stringify(start).replace(/\\(?:(b)|(f)|.)/g, (all, b, f) => (b ? "\\x08" : f ? "\\x0c" : all));
  return `root ::= ${literal} [^\\x00]*`;
}

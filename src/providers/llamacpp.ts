import type { Http } from "./http.ts";
import { OpenAi } from "./openai.ts";
import {
  type Model,
  type ModelRequest,
  oddsOf,
  type Provider,
  type ReplyEvent,
  RIVALS,
  type TokenLogprob,
} from "./provider.ts";
import { FAMILIES, type Template, templateByName } from "./templates.ts";

interface Props {
  default_generation_settings?: { n_ctx?: number };
  model_path?: string;
  total_slots?: number;
}

interface Chunk {
  content?: string;
  completion_probabilities?: TokenLogprob[];
  stop?: boolean;
  stop_type?: string;
  timings?: { cache_n?: number; prompt_n?: number; prompt_ms?: number; predicted_n?: number };
}

/** llama-server. Our own template goes to `/completion`, because `/infill` clips and reorders what it is given. */
export class LlamaCpp implements Provider {
  readonly keepsPrompt = true;
  readonly #chat: OpenAi;
  /** Each slot has its own cache. Unpinned, a request that comes while our last is still ending gets a cold one. */
  #slot: number | undefined;

  constructor(private readonly http: Http) {
    this.#chat = new OpenAi(http, "/v1");
  }

  async describe(wanted: string | undefined, signal: AbortSignal): Promise<Model> {
    const props = await this.http.optional<Props>("/props", undefined, signal);
    this.#slot = (props?.total_slots ?? 1) > 1 ? process.pid % (props?.total_slots ?? 1) : undefined;
    const name = wanted ?? props?.model_path?.replace(/^.*[\\/]|\.gguf$/g, "") ?? "default";
    const fim = (await this.#templateInVocabulary(name, signal)) ?? templateByName(name) ?? "native";
    return { name, fim, window: props?.default_generation_settings?.n_ctx || undefined };
  }

  /** A model knows a family's markers if each is one token to it. */
  async #templateInVocabulary(model: string, signal: AbortSignal): Promise<Template | undefined> {
    for (const family of FAMILIES) {
      const body = { model, content: family.signature.join(""), parse_special: true };
      const reply = await this.http.optional<{ tokens?: unknown[] }>("/tokenize", body, signal);
      if (!reply?.tokens) return undefined;
      if (reply.tokens.length === family.signature.length) return family;
    }
    return undefined;
  }

  async *stream(model: Model, request: ModelRequest, signal: AbortSignal): AsyncGenerator<ReplyEvent> {
    const { prompt, maxTokens, stop, temperature, odds } = request;
    if (prompt.kind === "chat") return yield* this.#chat.stream(model, request, signal);
    const body = {
      model: model.name,
      ...(prompt.kind === "raw"
        ? { prompt: prompt.text, grammar: prompt.force ? grammarStartingWith(prompt.force) : undefined }
        : { input_prefix: prompt.prefix, input_suffix: prompt.suffix }),
      n_predict: maxTokens,
      n_probs: odds ? RIVALS : 0,
      stop,
      temperature,
      cache_prompt: true,
      id_slot: this.#slot,
      stream: true,
    };
    for await (const chunk of this.http.events<Chunk>(
      prompt.kind === "raw" ? "/completion" : "/infill",
      body,
      signal,
    )) {
      if (chunk === "done") return;
      if (chunk.content) yield { text: chunk.content, odds: oddsOf(chunk.completion_probabilities) };
      if (!chunk.stop) continue;
      const { cache_n = 0, prompt_n = 0, prompt_ms, predicted_n } = chunk.timings ?? {};
      const read = prompt_ms === undefined ? undefined : { tokens: prompt_n, ms: prompt_ms };
      const usage = { read, inputTokens: cache_n + prompt_n, outputTokens: predicted_n };
      yield { ending: chunk.stop_type === "limit" ? "length" : "stop", usage };
    }
  }
}

/** A GBNF grammar for `start`, then anything. */
function grammarStartingWith(start: string): string {
  const literal = JSON.stringify(start).replace(/\\(?:(b)|(f)|.)/g, (all, b, f) => (b ? "\\x08" : f ? "\\x0c" : all));
  return `root ::= ${literal} [^\\x00]*`;
}

import { RECOMMENDED_MODEL } from "../../config/presets.ts";
import { ProviderError } from "../errors.ts";
import type { Http } from "../http.ts";
import {
  chatMessages,
  type Dialect,
  type Download,
  functionsOf,
  logprobsOf,
  type Model,
  type ModelRequest,
  needsLogprobs,
  type Provider,
  type ReplyEvent,
  TOP_LOGPROBS,
  type TokenLogprob,
} from "../provider.ts";
import { templateByMarkers, templateByName } from "../templates.ts";
import { RefusedFields } from "./refusals.ts";

interface Listing {
  models?: { name: string; size?: number; remote_host?: string; context_length?: number }[];
}

interface Shown {
  template?: string;
  capabilities?: string[];
  model_info?: { "general.basename"?: string };
  remote_host?: string;
}

interface OllamaChunk {
  response?: string;
  message?: { content?: string; tool_calls?: { id?: string; function: { name: string; arguments: unknown } }[] };
  logprobs?: TokenLogprob[];
  done?: boolean;
  done_reason?: string;
  prompt_eval_count?: number;
  prompt_eval_cached_count?: number;
  prompt_eval_duration?: number;
  eval_count?: number;
}

const EMBEDS = /embed|minilm|bge-/i;
/** Ollama's smallest default context window. bonk never sets `num_ctx`, because changing it reloads the model. */
const DEFAULT_WINDOW = 4096;

const DIALECT: Dialect = {
  images: (_, images) => ({ images: images.map((it) => it.data) }),
  call: ({ id, name, input }) => ({ id, function: { name, arguments: input } }),
};

export class Ollama implements Provider {
  readonly #refusals = new RefusedFields(["think", "truncate", "logprobs", "top_logprobs"]);

  constructor(private readonly http: Http) {}

  async describe(wanted: string | undefined, signal: AbortSignal): Promise<Model> {
    const name = wanted ?? (await this.#bestInstalled(signal));
    const shown = await this.http.json<Shown>("/api/show", { model: name }, signal).catch((error: unknown) => {
      const missing = error instanceof ProviderError && error.fault === "not-found";
      throw missing
        ? new ProviderError("not-found", `Ollama has no model "${name}". Run \`ollama pull ${name}\`, or :Bonk pull.`)
        : error;
    });
    const template = shown.template ?? "";
    const inserts = shown.capabilities?.includes("insert") ?? template.includes(".Suffix");
    const hint = `${name} ${shown.model_info?.["general.basename"] ?? ""}`;
    // A base model has no prompt template to identify it by, and can't chat.
    const ofBase = /\bbase\b/.test(name) ? templateByName(hint) : undefined;
    const fim = inserts ? (templateByMarkers(template, hint) ?? templateByName(hint) ?? "native") : ofBase;
    const [sees, usesTools] = ["vision", "tools"].map((it) => shown.capabilities?.includes(it));
    return {
      name,
      fim,
      sees,
      usesTools,
      window: DEFAULT_WINDOW,
      relayed: Boolean(shown.remote_host) || /[:-]cloud$/.test(name),
    };
  }

  /** The smallest code model, since it answers soonest. Never a cloud model. */
  async #bestInstalled(signal: AbortSignal): Promise<string> {
    const { models = [] } = await this.http.json<Listing>("/api/tags", undefined, signal);
    const usable = models.filter((it) => !it.remote_host && !EMBEDS.test(it.name));
    usable.sort((a, b) => (a.size ?? 0) - (b.size ?? 0));
    const best =
      usable.find((it) => templateByName(it.name)) ?? usable.find((it) => /code/i.test(it.name)) ?? usable[0];
    if (best) return best.name;
    throw new ProviderError("not-found", `Ollama has no model yet. Run \`ollama pull ${RECOMMENDED_MODEL}\`.`);
  }

  async list(signal: AbortSignal): Promise<string[]> {
    const { models = [] } = await this.http.json<Listing>("/api/tags", undefined, signal);
    return models.map((it) => it.name).filter((name) => !EMBEDS.test(name));
  }

  pull(model: string, signal: AbortSignal): AsyncIterable<Download> {
    return this.http.lines<Download>("/api/pull", { model, stream: true }, signal);
  }

  async load(model: Model, signal: AbortSignal): Promise<void> {
    await this.http.json("/api/generate", { model: model.name, prompt: "", stream: false }, signal);
    const running = await this.http.optional<Listing>("/api/ps", undefined, signal);
    const loaded = running?.models?.find((it) => it.name === model.name || it.name === `${model.name}:latest`);
    model.window = loaded?.context_length || model.window;
  }

  async *stream(model: Model, request: ModelRequest, signal: AbortSignal): AsyncGenerator<ReplyEvent> {
    const { prompt, maxTokens, stop, temperature } = request;
    const body = {
      model: model.name,
      ...(prompt.kind === "chat" && {
        messages: chatMessages(prompt, DIALECT),
        tools: functionsOf(prompt),
        format: prompt.json ? "json" : undefined,
      }),
      ...(prompt.kind === "raw" && { prompt: prompt.text, raw: true }),
      // An empty prompt would only load the model, and an empty suffix would turn the request into a chat.
      ...(prompt.kind === "infill" && { prompt: prompt.prefix || "\n", suffix: prompt.suffix || "\n" }),
      ...(needsLogprobs(request) && { logprobs: true, top_logprobs: TOP_LOGPROBS }),
      // Zero would mean no limit, and an empty list would replace the model's own stops.
      options: {
        num_predict: Math.max(1, maxTokens),
        temperature,
        repeat_penalty: 1,
        ...(stop.length > 0 && { stop }),
      },
      think: false,
      truncate: false,
      stream: true,
    };
    const route = prompt.kind === "chat" ? "/api/chat" : "/api/generate";
    for await (const line of this.#refusals.without(body, (it) => this.http.lines<OllamaChunk>(route, it, signal))) {
      const text = line.response ?? line.message?.content;
      if (text) yield { text, logprobs: logprobsOf(line.logprobs) };
      for (const { id = "call", function: it } of line.message?.tool_calls ?? [])
        yield { call: { id, name: it.name, input: it.arguments } };
      if (!line.done) continue;
      const { prompt_eval_count: inputTokens, prompt_eval_cached_count: cachedTokens, prompt_eval_duration: ns } = line;
      const prefill = ns ? { tokens: (inputTokens ?? 0) - (cachedTokens ?? 0), ms: ns / 1e6 } : undefined;
      yield {
        ending: line.done_reason === "length" ? "length" : "stop",
        usage: { prefill, inputTokens, cachedTokens, outputTokens: line.eval_count },
      };
    }
  }
}

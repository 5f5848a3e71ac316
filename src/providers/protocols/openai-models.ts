import { isHosted, presetOf } from "../endpoint.ts";
import { ProviderError } from "../errors.ts";
import type { Http } from "../http.ts";
import type { Model } from "../provider.ts";
import { templateByName, templateInVocabulary } from "../templates.ts";

/** An entry of `/models`. Each service has its own field for the context window. */
interface OpenAiModel {
  id: string;
  /** vLLM: the model behind an alias. */
  root?: string;
  max_model_len?: number;
  context_length?: number;
  context_window?: number;
  max_context_length?: number;
  meta?: { n_ctx?: number };
  metadata?: { context_length?: number };
}

const WRITES_NO_CODE = /embed|whisper|tts|guard|moderation|image|voice|rerank|dall-e/i;

export async function listModels(http: Http, route: string, signal: AbortSignal): Promise<OpenAiModel[]> {
  const listing = await http.optional<{ data?: OpenAiModel[] }>(route, undefined, signal);
  return (Array.isArray(listing?.data) ? listing.data : []).filter((it) => it?.id && !WRITES_NO_CODE.test(it.id));
}

/** Asks an OpenAI-compatible service for a model's details. */
export async function describeModel(http: Http, wanted: string | undefined, signal: AbortSignal): Promise<Model> {
  const { endpoint } = http;
  const { prefers = [], fim, tokenizeRoute, windowRoute } = presetOf(endpoint);
  const all = await listModels(http, "/models", signal).catch((error: unknown) => {
    // A key may be allowed to request completions but not to list models.
    if (wanted && error instanceof ProviderError && error.fault !== "unreachable") return [];
    throw error;
  });
  const preferred = prefers.map((names) => all.find((it) => names.test(it.id))).find(Boolean);
  const name = wanted ?? (preferred ?? all.find((it) => templateByName(it.root ?? it.id)) ?? all[0])?.id;
  if (!name)
    throw new ProviderError("not-found", `${endpoint.name} lists no model. Load one, or set completion.model.`);

  const listed = all.find((it) => it.id === name);
  const told = windowRoute ? await http.optional<{ value?: number }>(windowRoute, undefined, signal) : undefined;
  const window = told?.value ?? (listed && windowOf(listed));
  if (fim !== undefined) {
    const isNative = fim !== false && fim.models.test(name);
    return { name, window, fim: isNative ? "native" : undefined, refusedFim: !isNative };
  }
  const route = tokenizeRoute ?? (listed?.max_model_len && !isHosted(endpoint) && "/../tokenize");
  const tokenize = async (prompt: string): Promise<unknown[] | undefined> => {
    const body = { model: name, prompt, add_special_tokens: false };
    return route ? (await http.optional<{ tokens?: unknown[] }>(route, body, signal))?.tokens : undefined;
  };
  return {
    name,
    window,
    fim: (await templateInVocabulary(tokenize)) ?? templateByName(`${name} ${listed?.root ?? ""}`),
  };
}

function windowOf(it: OpenAiModel): number | undefined {
  const { max_model_len, context_length, context_window, max_context_length, meta, metadata } = it;
  const told = max_model_len ?? context_length ?? context_window ?? max_context_length;
  return Number(told ?? meta?.n_ctx ?? metadata?.context_length) || undefined;
}

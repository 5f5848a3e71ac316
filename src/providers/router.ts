import { isPreset } from "../config/presets.ts";
import { type ModelReference, parseModelReference, type Settings } from "../config/schema.ts";
import { languageOf } from "../workspace/languages/index.ts";
import { type Endpoint, endpointsOf, leavesMachine } from "./endpoint.ts";
import { notLocal, ProviderError } from "./errors.ts";

/** What a model is wanted for. */
export type Need =
  /** `trialTurn` picks among the models of `completion.trial`. */
  | { purpose: "completion"; languageId?: string; trialTurn: number }
  /** `preferred` holds what the user or a command's file names, strongest first. */
  | { purpose: "chat"; preferred: ModelReference[] };

/** One step of a fallback chain. */
export interface Route {
  /** Undefined if no setting names a provider, so that one is to be detected. */
  provider: string | undefined;
  model: string | undefined;
  /** The addresses at which to look for it, or the reason that it can't be used. */
  endpoints: Endpoint[] | ProviderError;
}

/** Detection finds these by itself, so an entry for one under `providers` gives its address but doesn't select it. */
const DETECTED_ANYWAY = ["builtin", "llamacpp", "ollama", "anthropic", "openai"];

/** The providers to try, in order. This is a pure function: it contacts nothing and changes nothing. */
export function route(settings: Settings, need: Need): Route[] {
  const { chat, completion } = settings;
  const forChat = need.purpose === "chat" && [...need.preferred, chat].find((it) => it.provider ?? it.model);
  if (forChat) {
    const namesItsService = /^(?:claude-|gpt-\d)/.test(forChat.model ?? "");
    const provider = forChat.provider ?? chat.provider ?? (namesItsService ? undefined : completion.provider);
    return [routeTo(settings, { provider, model: forChat.model })];
  }
  const { filetypes, trial, fallback } = completion;
  const special =
    need.purpose === "completion" &&
    (Object.entries(filetypes).find(([it]) => languageOf(undefined, it).id === need.languageId)?.[1] ??
      trial[need.trialTurn % trial.length]);
  return [special ? parseModelReference(special) : completion, ...fallback.map(parseModelReference)].map((it) =>
    routeTo(settings, { provider: it.provider ?? completion.provider, model: it.model }),
  );
}

export function routeTo(settings: Settings, { provider: named, model }: ModelReference): Route {
  const provider = named ?? impliedProvider(model, settings.providers);
  try {
    const all = (provider ? [provider] : ["llamacpp", "ollama"]).flatMap((it) => endpointsOf(it, settings.providers));
    const endpoints = all.filter((it) => isPermitted(it, settings));
    return { provider, model, endpoints: provider && endpoints.length === 0 ? notLocal(provider) : endpoints };
  } catch (error) {
    if (!(error instanceof ProviderError)) throw error;
    return { provider, model, endpoints: error };
  }
}

export function isPermitted(endpoint: Endpoint, { privacy }: Settings): boolean {
  return !privacy.local_only || !leavesMachine(endpoint);
}

/**
 * The provider to use when no setting names one: the one that the model's name implies, or one that the user has
 * defined.
 */
function impliedProvider(model = "", providers: Settings["providers"]): string | undefined {
  const own = Object.entries(providers).flatMap(([name, { type, url, command }]) => {
    const isDescribed = !isPreset(name) || (!DETECTED_ANYWAY.includes(name) && (type ?? url ?? command));
    // claude-agent spends a subscription's allowance, so it is used only when named.
    return isDescribed && (type ?? name) !== "claude-agent" ? [name] : [];
  });
  const type = /^claude-/.test(model) ? "anthropic" : /^(?:gpt-\d|o\d)/.test(model) && "openai";
  if (!type) return own[0];
  return type in providers ? type : (own.find((name) => providers[name]?.type === type) ?? type);
}

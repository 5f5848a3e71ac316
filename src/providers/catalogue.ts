import { parseModelReference, type Settings } from "../config/schema.ts";
import { messageOf } from "../util/log.ts";
import { type Endpoint, endpointsOf } from "./endpoint.ts";
import { ProviderError } from "./errors.ts";
import { keyedEndpoints, keyOf, withoutSecrets } from "./key.ts";
import { providerFor } from "./protocols/index.ts";
import type { Download, Provider } from "./provider.ts";
import { isPermitted } from "./router.ts";

export interface ListedModel {
  provider: string;
  /** The model's name. Unset if the provider picks one itself. */
  model?: string;
  paid: boolean;
}

export interface Catalogue {
  models: ListedModel[];
  /** Why a provider that the settings name could not be asked. */
  problems: string[];
}

const LIST_LIMIT_MS = 5000;
const LOCAL = ["llamacpp", "ollama"];
const MORE_LOCAL = ["lmstudio", "vllm", "koboldcpp"];

/** The providers that the settings mention. */
export function namedIn({ providers, completion, chat }: Settings): string[] {
  const modelReferences = [...Object.values(completion.filetypes), ...completion.fallback, ...completion.trial].map(
    parseModelReference,
  );
  const names = [completion, chat, ...modelReferences].map((it) => it.provider);
  return [...new Set([...names.filter((it) => it !== undefined), ...Object.keys(providers)])];
}

/**
 * Lists the models to pick from. If the settings name providers, only those are contacted, unless `all` is set. Any
 * other provider whose key is set is listed with its default model.
 */
export async function catalogue(settings: Settings, all = false): Promise<Catalogue> {
  const named = namedIn(settings);
  const keyed = keyedEndpoints(settings.providers).map((it) => it.name);
  const asked = all || named.length === 0 ? [...named, ...LOCAL, ...(all ? MORE_LOCAL : []), ...keyed] : named;
  const problems: string[] = [];
  const offersOf = async (provider: string): Promise<ListedModel[]> => {
    try {
      const endpoints = endpointsOf(provider, settings.providers);
      const [{ paid, model }] = endpoints;
      if (!isPermitted(endpoints[0], settings)) return [];
      const asks = asked.includes(provider) && endpoints[0].type !== "builtin";
      const listed = asks ? await Promise.any(endpoints.map(modelsAt)) : [];
      return (listed.length > 0 ? listed : [model]).map((name) => ({ provider, model: name, paid }));
    } catch (error) {
      if (![...named, ...keyed].includes(provider)) return [];
      problems.push(messageOf(error instanceof AggregateError ? error.errors[0] : error));
      return [];
    }
  };
  const offers = await Promise.all([...new Set([...asked, ...keyed, "builtin"])].map(offersOf));
  return { models: offers.flat(), problems };
}

export function modelsAt(endpoint: Endpoint): Promise<string[]> {
  return using(endpoint, async (provider) => (await provider.list?.(AbortSignal.timeout(LIST_LIMIT_MS))) ?? []);
}

/** Downloads a model with the configured Ollama, or else the default one. Resolves to that provider's name. */
export function pull(
  settings: Settings,
  model: string,
  signal: AbortSignal,
  onProgress: (it: Download) => void,
): Promise<string> {
  const name = namedIn(settings).find((it) => (settings.providers[it]?.type ?? it) === "ollama") ?? "ollama";
  return using(endpointsOf(name, settings.providers)[0], async (provider) => {
    try {
      for await (const step of provider.pull?.(model, signal) ?? []) {
        onProgress(step);
        if (step.status === "success") return name;
      }
    } catch (error) {
      if (!(error instanceof ProviderError) || error.fault === "unreachable") throw error;
      const said = /\((.*)\)\. /.exec(error.message)?.[1] ?? error.message;
      throw new ProviderError(
        error.fault,
        `${name} could not pull "${model}" (${said}). Check the name, and the network.`,
      );
    }
    throw new ProviderError("server", `The download of "${model}" broke off. Pull it again, and it will resume.`);
  });
}

export function describeDownload({ status, completed = 0, total }: Download): string {
  if (!total) return status;
  return `${status}: ${Math.floor((100 * completed) / total)}% of ${Math.ceil(total / 1e6)} MB`;
}

async function using<T>(endpoint: Endpoint, work: (provider: Provider) => Promise<T>): Promise<T> {
  const key = await keyOf(endpoint);
  try {
    return await work(await providerFor(endpoint, key));
  } catch (error) {
    throw Object.assign(error as Error, { message: withoutSecrets(messageOf(error), endpoint, key) });
  }
}

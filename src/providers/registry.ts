import { isPreset } from "../config/presets.ts";
import type { ModelReference, Settings } from "../config/schema.ts";
import type { Meter } from "../usage/meter.ts";
import { Connection, notLocal } from "./connection.ts";
import { type Endpoint, endpointsOf } from "./endpoint.ts";
import { keyedEndpoints } from "./key.ts";

export interface Choice {
  /** Undefined for `builtin`. */
  connection: Connection | undefined;
  /** No setting named it. */
  detected: boolean;
}

/** An entry for one of these only says where detection is to look. */
const FOUND_ANYWAY = ["builtin", "llamacpp", "ollama", "anthropic", "openai"];
const PROBE_LIMIT_MS = 1500;
/** While no local server is known, look again this often, and only when the user is typing. */
const LOOK_AGAIN_MS = 10_000;

/** Decides which provider answers under given settings. */
export class ProviderRegistry {
  readonly #connections = new Map<string, Connection>();
  readonly #searches = new Map<string, { at: number; found: Promise<Endpoint | undefined> }>();

  constructor(private readonly meter: Meter) {}

  async choose(settings: Settings, modelReference: ModelReference): Promise<Choice> {
    const { providers, privacy } = settings;
    const permitted = (endpoint: Endpoint): boolean => endpoint.onThisMachine || !privacy.local_only;
    const name = modelReference.provider ?? impliedProvider(modelReference, providers);
    if (name) {
      const endpoints = endpointsOf(name, providers);
      if (!permitted(endpoints[0])) throw notLocal(name);
      const running = endpoints.length > 1 ? await this.#firstRunning(endpoints, modelReference.model) : undefined;
      return { connection: this.#connect(running ?? endpoints[0], modelReference.model), detected: false };
    }
    const local = ["llamacpp", "ollama"].flatMap((it) => endpointsOf(it, providers)).filter(permitted);
    const endpoint =
      (await this.#firstRunning(local, modelReference.model)) ?? keyedEndpoints(providers).find(permitted);
    return { connection: endpoint && this.#connect(endpoint, modelReference.model), detected: true };
  }

  /** The user has just started a server, or given it a model. */
  startAfresh(): void {
    this.#searches.clear();
    for (const { backoff } of this.#connections.values()) if (!backoff.obstacle(true)) backoff.succeeded();
  }

  #connect(endpoint: Endpoint, model = endpoint.model): Connection | undefined {
    if (endpoint.type === "builtin") return undefined;
    const key = JSON.stringify([endpoint, model]);
    const connection = this.#connections.get(key) ?? new Connection(endpoint, model, this.meter);
    this.#connections.set(key, connection);
    return connection;
  }

  /** Only the first search is waited for. Later ones replace its answer when they find something. */
  async #firstRunning(endpoints: Endpoint[], model: string | undefined): Promise<Endpoint | undefined> {
    const key = JSON.stringify([endpoints, model]);
    const look = async (): Promise<Endpoint | undefined> => {
      const running = await Promise.all(endpoints.map((it) => isRunning(it, model)));
      return endpoints[running.indexOf(true)];
    };
    const search = this.#searches.get(key) ?? { at: performance.now(), found: look() };
    this.#searches.set(key, search);
    const found = await search.found;
    const isWell = found && !this.#connect(found, model)?.backoff.obstacle(false);
    if (!isWell && performance.now() - search.at > LOOK_AGAIN_MS) {
      search.at = performance.now();
      void look().then((better) => {
        if (better) search.found = Promise.resolve(better);
      });
    }
    return found;
  }
}

/** A model's name can say whose it is, and whoever describes a provider of their own means to use it. */
function impliedProvider({ model = "" }: ModelReference, providers: Settings["providers"]): string | undefined {
  const own = Object.entries(providers).flatMap(([name, { type, url, command }]) => {
    const isDescribed = !isPreset(name) || (!FOUND_ANYWAY.includes(name) && (type ?? url ?? command));
    // claude-agent spends a plan's allowance, so only its name will do.
    return isDescribed && (type ?? name) !== "claude-agent" ? [name] : [];
  });
  const type = /^claude-/.test(model) ? "anthropic" : /^(?:gpt-\d|o\d)/.test(model) && "openai";
  if (!type) return own[0];
  return type in providers ? type : (own.find((name) => providers[name]?.type === type) ?? type);
}

/** Anything may listen on a usual port, so the answer must be one that only that server gives. */
async function isRunning(endpoint: Endpoint, model: string | undefined): Promise<boolean> {
  const [{ Http }, { Ollama }] = await Promise.all([import("./http.ts"), import("./protocols/ollama.ts")]);
  const signal = AbortSignal.timeout(PROBE_LIMIT_MS);
  const http = new Http(endpoint, endpoint.api_key ?? process.env[endpoint.api_key_env ?? ""]);
  try {
    if (endpoint.type !== "ollama")
      return "default_generation_settings" in (await http.json<object>("/props", undefined, signal));
    // With a model named, a missing one is worth its own message; with none, an empty Ollama is passed over.
    if (model) return "models" in (await http.json<object>("/api/tags", undefined, signal));
    return Boolean(await new Ollama(http).describe(undefined, signal));
  } catch {
    return false;
  }
}

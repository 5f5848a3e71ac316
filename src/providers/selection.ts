import type { Settings } from "../config/schema.ts";
import type { Meter } from "../usage/meter.ts";
import { Connection, notLocal } from "./connection.ts";
import { type Endpoint, endpointsOf, isPreset } from "./endpoint.ts";

export interface Choice {
  /** Undefined for `builtin`. */
  connection: Connection | undefined;
  /** No setting named it. */
  detected: boolean;
}

const PROBE_LIMIT_MS = 1500;
/** While no local server is known, look again this often, and only when the user is typing. */
const LOOK_AGAIN_MS = 10_000;

/** Decides which provider answers under given settings. */
export class Selection {
  readonly #connections = new Map<string, Connection>();
  readonly #searches = new Map<string, { at: number; found: Promise<Endpoint | undefined> }>();

  constructor(private readonly meter: Meter) {}

  async choose(settings: Settings): Promise<Choice> {
    const { providers, completion, privacy } = settings;
    const permitted = (endpoint: Endpoint): boolean => endpoint.onThisMachine || !privacy.local_only;
    const name = completion.provider ?? impliedProvider(settings);
    if (name) {
      const endpoints = endpointsOf(name, providers);
      if (!permitted(endpoints[0])) throw notLocal(name);
      const running = endpoints.length > 1 ? await this.#firstRunning(endpoints, completion.model) : undefined;
      return { connection: this.#connect(running ?? endpoints[0], completion.model), detected: false };
    }
    const among = (...names: string[]): Endpoint[] =>
      names.flatMap((it) => endpointsOf(it, providers)).filter(permitted);
    const endpoint =
      (await this.#firstRunning(among("llamacpp", "ollama"), completion.model)) ??
      among("anthropic", "openai").find((it) => it.api_key ?? it.api_key_command ?? process.env[it.api_key_env ?? ""]);
    return { connection: endpoint && this.#connect(endpoint, completion.model), detected: true };
  }

  #connect(endpoint: Endpoint, model: string | undefined): Connection | undefined {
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
function impliedProvider({ completion, providers }: Settings): string | undefined {
  const own = Object.keys(providers).filter((name) => !isPreset(name));
  const type = /^claude-/.test(completion.model ?? "")
    ? "anthropic"
    : /^(?:gpt-\d|o\d)/.test(completion.model ?? "") && "openai";
  if (!type) return own[0];
  return type in providers ? type : (own.find((name) => providers[name]?.type === type) ?? type);
}

/** Anything may listen on a usual port, so the answer must be one that only that server gives. */
async function isRunning(endpoint: Endpoint, model: string | undefined): Promise<boolean> {
  const [{ Http }, { Ollama }] = await Promise.all([import("./http.ts"), import("./ollama.ts")]);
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

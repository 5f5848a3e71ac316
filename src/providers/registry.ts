import type { ModelReference, Settings } from "../config/schema.ts";
import type { Meter } from "../usage/meter.ts";
import type { Clock } from "../util/clock.ts";
import { Connection, type OpenProvider } from "./connection.ts";
import type { Endpoint } from "./endpoint.ts";
import { ProviderError } from "./errors.ts";
import { keyedEndpoints } from "./key.ts";
import { providerFor } from "./protocols/index.ts";
import { isPermitted, type Route, routeTo } from "./router.ts";
import { Scheduler } from "./scheduler.ts";

export interface Choice {
  /** Undefined for `builtin`. */
  connection: Connection | undefined;
  /** The provider was detected, because no setting names one. */
  detected: boolean;
}

export interface FallbackOptions {
  /** The request is manual, so it ignores a back-off unless the service named a time to wait. */
  invoked?: boolean;
  isForChat?: boolean;
  /** Called for each provider that the fallback chain skips. It may throw, to end the chain there. */
  onSkip?: (error: ProviderError, provider?: string) => void;
}

const PROBE_LIMIT_MS = 1500;
/** While no local server has been found, the search is repeated this often, but only when a request comes. */
const LOOK_AGAIN_MS = 10_000;

/** Turns routes into connections. It keeps one connection for each model, and one scheduler for each server. */
export class ProviderRegistry {
  readonly #connections = new Map<string, Connection>();
  readonly #schedulers = new Map<string, Scheduler>();
  readonly #searches = new Map<string, { at: number; found: Promise<Endpoint | undefined> }>();

  constructor(
    private readonly meter: Meter,
    private readonly clock: Clock,
    private readonly openProvider: OpenProvider = providerFor,
  ) {}

  /**
   * Calls `attempt` for each route until one succeeds. The last route is tried even during a back-off, and its error is
   * thrown.
   */
  async tryEach<T>(
    settings: Settings,
    [route, ...rest]: Route[],
    options: FallbackOptions,
    attempt: (choice: Choice) => T | Promise<T>,
  ): Promise<T> {
    if (!route) throw new Error("A fallback chain has at least one route.");
    let connection: Connection | undefined;
    try {
      const choice = await this.#resolve(route, settings);
      connection = choice.connection;
      const obstacle = (options.isForChat ? connection?.chat : connection)?.backoff.obstacle(options.invoked ?? false);
      if (obstacle && rest.length > 0) throw obstacle;
      return await attempt(choice);
    } catch (error) {
      if (rest.length === 0 || !(error instanceof ProviderError)) throw error;
      options.onSkip?.(error, connection?.endpoint.name ?? route.provider);
      return this.tryEach(settings, rest, options, attempt);
    }
  }

  /** The connection for one model, with no fallback. */
  choose(settings: Settings, modelReference: ModelReference): Promise<Choice> {
    return this.#resolve(routeTo(settings, modelReference), settings);
  }

  /** The user has just started a server, or given it a model: forgets failed searches and back-offs. */
  startAfresh(): void {
    this.#searches.clear();
    for (const { backoff } of this.#connections.values()) if (!backoff.obstacle(true)) backoff.succeeded();
  }

  dropStreams(): void {
    for (const scheduler of this.#schedulers.values()) scheduler.dropStream();
  }

  async #resolve({ provider, model, endpoints }: Route, settings: Settings): Promise<Choice> {
    if (endpoints instanceof ProviderError) throw endpoints;
    const running = provider && endpoints.length === 1 ? undefined : await this.#firstRunning(endpoints, model);
    const endpoint =
      running ?? (provider ? endpoints[0] : keyedEndpoints(settings.providers).find((it) => isPermitted(it, settings)));
    return { connection: endpoint && this.#connect(endpoint, model), detected: !provider };
  }

  #connect(endpoint: Endpoint, model = endpoint.model): Connection | undefined {
    if (endpoint.type === "builtin") return undefined;
    const key = JSON.stringify([endpoint, model]);
    const known = this.#connections.get(key);
    if (known) return known;
    const { meter, clock, openProvider } = this;
    // One server often speaks two protocols, one of them under /v1.
    const server = endpoint.url.replace(/\/v1$/, "") || endpoint.name;
    const scheduler = this.#schedulers.get(server) ?? new Scheduler(clock);
    const connection = new Connection(endpoint, model, scheduler, { meter, clock, openProvider });
    this.#schedulers.set(server, scheduler);
    this.#connections.set(key, connection);
    return connection;
  }

  /**
   * The first endpoint at which a server runs. Only the first search is awaited; later ones update the answer in the
   * background.
   */
  async #firstRunning(endpoints: Endpoint[], model: string | undefined): Promise<Endpoint | undefined> {
    const key = JSON.stringify([endpoints, model]);
    const look = async (): Promise<Endpoint | undefined> => {
      const running = await Promise.all(endpoints.map((it) => isRunning(it, model)));
      return endpoints[running.indexOf(true)];
    };
    const search = this.#searches.get(key) ?? { at: this.clock.now(), found: look() };
    this.#searches.set(key, search);
    const found = await search.found;
    const isWell = found && !this.#connect(found, model)?.backoff.obstacle(false);
    if (!isWell && this.clock.now() - search.at > LOOK_AGAIN_MS) {
      search.at = this.clock.now();
      void look().then((better) => {
        if (better) search.found = Promise.resolve(better);
      });
    }
    return found;
  }
}

/**
 * Whether the endpoint's server is running. Another program may be listening on its port, so this requests a route that
 * only that kind of server answers.
 */
async function isRunning(endpoint: Endpoint, model: string | undefined): Promise<boolean> {
  const [{ Http }, { Ollama }] = await Promise.all([import("./http.ts"), import("./protocols/ollama.ts")]);
  const signal = AbortSignal.timeout(PROBE_LIMIT_MS);
  const http = new Http(endpoint, endpoint.api_key ?? process.env[endpoint.api_key_env ?? ""]);
  try {
    if (endpoint.type !== "ollama")
      return "default_generation_settings" in (await http.json<object>("/props", undefined, signal));
    // An Ollama with no models is skipped, unless the user named a model: then a missing model gets its own error.
    if (model) return "models" in (await http.json<object>("/api/tags", undefined, signal));
    return Boolean(await new Ollama(http).describe(undefined, signal));
  } catch {
    return false;
  }
}

import { randomUUID } from "node:crypto";
import { request as httpRequest, type IncomingMessage, type RequestOptions } from "node:http";
import { resolve as resolvePath } from "node:path";
import { getProxyForUrl } from "proxy-from-env";
import { expandHome } from "../util/paths.ts";
import { readText } from "../util/text-file.ts";
import { type Endpoint, isHosted } from "./endpoint.ts";
import { ProviderError, unreachable } from "./errors.ts";
import { workingFolderOf } from "./working-folder.ts";

const LINGER_MS = 2;
/** A random key that lets a load balancer send one editor's requests to the server that has its prompt cached. */
const SESSION_KEY = randomUUID();

interface Outgoing {
  method: string;
  headers: Record<string, string>;
  payload: string | undefined;
}

export function proxyOf({ onThisMachine, proxy, url }: Endpoint): string | undefined {
  return (!onThisMachine && url && (proxy ?? getProxyForUrl(url))) || undefined;
}

/** Carries requests to one endpoint. `node:http` starts faster and smaller than `fetch`, and follows no redirect. */
export class Transport {
  readonly #headers: Record<string, string>;
  #way: Promise<Way> | undefined;

  constructor(private readonly endpoint: Endpoint) {
    const session = endpoint.session_key ?? (!isHosted(endpoint) && SESSION_KEY);
    this.#headers = { ...(session && { "x-session-id": session }), ...endpoint.headers };
  }

  /** Resolves once the reply's headers are in. */
  async send(url: URL, outgoing: Outgoing, signal: AbortSignal | null | undefined): Promise<IncomingMessage> {
    try {
      this.#way ??= wayTo(this.endpoint);
      return await this.#send(await this.#way, url, outgoing, signal);
    } catch (error) {
      throw error instanceof ProviderError ? error : unreachable(this.endpoint, error, proxyOf(this.endpoint));
    }
  }

  #send(way: Way, url: URL, sent: Outgoing, signal: AbortSignal | null | undefined): Promise<IncomingMessage> {
    signal?.throwIfAborted();
    const options = { ...way.options, method: sent.method, headers: { ...sent.headers, ...this.#headers } };
    return new Promise((resolve, reject) => {
      let answer: IncomingMessage | undefined;
      const outgoing = way.request(url, options, (response) => {
        answer = response;
        resolve(response);
      });
      // Node's own `signal` option throws on the socket, where nobody listens, if the reply has arrived but is unread.
      // A reply that has nearly ended gets a moment to finish, so that its connection can be reused.
      const disconnect = (): void => {
        setTimeout(() => answer?.complete || outgoing.destroy(), LINGER_MS);
        // A request that is still waiting for a proxy's tunnel emits no error, so it is rejected here.
        reject(signal?.reason);
      };
      signal?.addEventListener("abort", disconnect);
      outgoing.on("close", () => signal?.removeEventListener("abort", disconnect));
      outgoing.on("response", (response) => signal?.aborted && response.on("error", () => {}).resume());
      outgoing.on("error", (error: NodeJS.ErrnoException) => {
        // Retry if the server closed a kept-alive connection just as we reused it.
        const isStale = outgoing.reusedSocket && error.code === "ECONNRESET" && !answer && !signal?.aborted;
        if (isStale) resolve(this.#send(way, url, sent, signal));
        else reject(error);
      });
      outgoing.end(sent.payload);
    });
  }
}

interface Way {
  request: typeof httpRequest;
  options: RequestOptions;
}

async function wayTo(endpoint: Endpoint): Promise<Way> {
  const proxy = proxyOf(endpoint);
  const trust = endpoint.ca_file ? { secureContext: await trusting(endpoint.ca_file, endpoint) } : {};
  const pooled = { keepAlive: true, ...trust };
  if (proxy && !/^https?:/.test(proxy)) {
    const fix = `Set providers.${endpoint.name}.proxy to one, or to false.`;
    throw new ProviderError(
      "settings",
      `The environment's proxy is not an HTTP one, which is all that bonk can use. ${fix}`,
    );
  }
  if (!/^https:/i.test(endpoint.url)) {
    const agent = proxy ? new (await import("http-proxy-agent")).HttpProxyAgent(proxy, pooled) : undefined;
    return { request: httpRequest, options: { agent } };
  }
  const { request, Agent } = await import("node:https");
  const agent = proxy ? new (await import("https-proxy-agent")).HttpsProxyAgent(proxy, pooled) : new Agent(pooled);
  return { request, options: { agent, ...trust } };
}

async function trusting(file: string, endpoint: Endpoint): Promise<import("node:tls").SecureContext> {
  const { name } = endpoint;
  const pem = readText(resolvePath(workingFolderOf(endpoint), expandHome(file)));
  if (!pem?.includes("-----BEGIN CERTIFICATE-----"))
    throw new ProviderError(
      "settings",
      `providers.${name}.ca_file names ${file}, which is no PEM certificate. Give its whole path.`,
    );
  const { createSecureContext, rootCertificates } = await import("node:tls");
  const extra = readText(process.env.NODE_EXTRA_CA_CERTS ?? "");
  return createSecureContext({ ca: [...rootCertificates, ...(extra ? [extra] : []), pem] });
}

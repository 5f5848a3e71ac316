import type { IncomingMessage } from "node:http";
import { Readable } from "node:stream";
import { createParser } from "eventsource-parser";
import { isTable, parseJson } from "../util/table.ts";
import type { Endpoint } from "./endpoint.ts";
import { failure, ProviderError, wrongProtocol } from "./errors.ts";
import { withoutSecrets } from "./key.ts";
import { Transport } from "./transport.ts";

const MAX_RESPONSE_CHARS = 16_000_000;

/** JSON over HTTP to one endpoint. */
export class Http {
  readonly #transport: Transport;

  constructor(
    readonly endpoint: Endpoint,
    private readonly key: string | undefined,
  ) {
    this.#transport = new Transport(endpoint);
  }

  /** A POST when there is a body, else a GET. */
  async json<T>(path: string, body: object | undefined, signal: AbortSignal): Promise<T> {
    const text = await this.#whole(await this.#open(path, body, signal));
    return this.#parse<T>(text);
  }

  /** As `json`, for a route that not every version of a server has. */
  async optional<T>(path: string, body: object | undefined, signal: AbortSignal): Promise<T | undefined> {
    try {
      return await this.json<T>(path, body, signal);
    } catch (error) {
      if (error instanceof ProviderError && ["not-found", "refused", "no-fim"].includes(error.fault)) return undefined;
      throw error;
    }
  }

  /** One value for each line of the reply. */
  async *lines<T>(path: string, body: object, signal: AbortSignal): AsyncGenerator<T> {
    let pending = "";
    for await (const chunk of this.#chunks(await this.#open(path, body, signal))) {
      const lines = (pending + chunk).split("\n");
      pending = lines.pop() ?? "";
      for (const line of lines) if (line.trim()) yield this.#parse<T>(line);
    }
    // An unfinished line of JSON is dropped. The caller then reports that the reply was cut off.
    if (pending.trim() && (parseJson(pending) || !pending.startsWith("{"))) yield this.#parse<T>(pending);
  }

  /** One value for each server-sent event, and `"done"` for the `[DONE]` that ends some streams. */
  async *events<T>(path: string, body: object, signal: AbortSignal): AsyncGenerator<T | "done"> {
    const response = await this.#open(path, body, signal);
    if (/json|html/.test(response.headers["content-type"] ?? "")) {
      yield this.#parse<T>(await this.#whole(response));
      return;
    }
    const queue: string[] = [];
    const parser = createParser({ onEvent: (event) => queue.push(event.data) });
    // The blank line at the end flushes a last event that lacks its own.
    for await (const chunk of this.#chunks(response, "\n\n")) {
      parser.feed(chunk);
      for (const data of queue.splice(0)) if (data) yield data.trim() === "[DONE]" ? "done" : this.#parse<T>(data);
    }
  }

  /** A `fetch` that goes through this client, for SDKs that take one. */
  readonly fetch: typeof fetch = async (url, { method = "GET", headers, body, signal } = {}) => {
    const sent = { method, headers: Object.fromEntries(new Headers(headers)), payload: body?.toString() };
    const response = await this.#checked(await this.#transport.send(new URL(String(url)), sent, signal));
    const type = response.headers["content-type"] ?? "";
    if (/html/.test(type)) throw wrongProtocol(this.endpoint);
    const bytes = Readable.from(this.#chunks(response), { objectMode: false });
    return new Response(Readable.toWeb(bytes) as ReadableStream, { headers: { "content-type": type } });
  };

  async #open(path: string, body: object | undefined, signal: AbortSignal): Promise<IncomingMessage> {
    const url = new URL(this.endpoint.url);
    url.pathname = url.pathname.replace(/\/$/, "") + path;
    // Azure's older addresses name a deployment, and take the key in a header of their own.
    const isOldAzure = url.pathname.includes("/openai/deployments/");
    const headers = {
      ...(body && { "content-type": "application/json" }),
      ...(this.key && (isOldAzure ? { "api-key": this.key } : { authorization: `Bearer ${this.key}` })),
    };
    const sent = { method: body ? "POST" : "GET", headers, payload: body && JSON.stringify(body) };
    return this.#checked(await this.#transport.send(url, sent, signal));
  }

  async #checked(response: IncomingMessage): Promise<IncomingMessage> {
    const status = response.statusCode ?? 0;
    if (status >= 200 && status < 300) return response;
    const text = this.#hideKey(await this.#whole(response));
    throw failure(this.endpoint, status, parseJson(text) ?? text, response.headers["retry-after"]);
  }

  /** Removes the key from a message. This comes before shortening, which might cut the key in two. */
  #hideKey(text: string): string {
    return withoutSecrets(text, this.endpoint, this.key);
  }

  async *#chunks(response: IncomingMessage, last = ""): AsyncGenerator<string> {
    let size = 0;
    try {
      for await (const chunk of response.setEncoding("utf8").iterator({ destroyOnReturn: false })) {
        size += chunk.length;
        if (size > MAX_RESPONSE_CHARS) response.destroy();
        yield chunk;
      }
    } catch {
      // A broken connection needs no error here: the caller notices that the reply has no end.
      return;
    } finally {
      response.on("error", () => {}).resume();
    }
    yield last;
  }

  async #whole(response: IncomingMessage): Promise<string> {
    let text = "";
    for await (const chunk of this.#chunks(response)) text += chunk;
    return text;
  }

  #parse<T>(text: string): T {
    const value = parseJson(text);
    if (!isTable(value)) throw wrongProtocol(this.endpoint);
    if (value.error) throw failure(this.endpoint, 200, parseJson(this.#hideKey(text)));
    return value as T;
  }
}

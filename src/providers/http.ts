import { request as httpRequest, type IncomingMessage } from "node:http";
import { createParser } from "eventsource-parser";
import { isTable } from "../config/table.ts";
import type { Endpoint } from "./endpoint.ts";
import { failure, ProviderError, unreachable, wrongProtocol } from "./errors.ts";

const MAX_RESPONSE_CHARS = 32_000_000;
const LINGER_MS = 2;

/** JSON over HTTP to one endpoint. `node:http` starts faster and smaller than `fetch`, and follows no redirect. */
export class Http {
  constructor(
    readonly endpoint: Endpoint,
    private readonly key: string | undefined,
  ) {}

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
    // Half a line of JSON is a reply that was cut, which its reader reports.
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

  async #open(path: string, body: object | undefined, signal: AbortSignal): Promise<IncomingMessage> {
    const response = await this.#send(path, body && JSON.stringify(body), signal).catch((error: unknown) => {
      throw unreachable(this.endpoint, error);
    });
    const status = response.statusCode ?? 0;
    if (status >= 200 && status < 300) return response;
    const text = await this.#whole(response);
    const hidden = this.key ? text.replaceAll(this.key, "…") : text;
    throw failure(this.endpoint, status, parseJson(hidden) ?? hidden, response.headers["retry-after"]);
  }

  async #send(path: string, payload: string | undefined, signal: AbortSignal): Promise<IncomingMessage> {
    const url = new URL(this.endpoint.url);
    url.pathname = url.pathname.replace(/\/$/, "") + path;
    const request = url.protocol === "https:" ? (await import("node:https")).request : httpRequest;
    const headers = {
      ...(payload && { "content-type": "application/json" }),
      ...(this.key && { authorization: `Bearer ${this.key}` }),
      ...this.endpoint.headers,
    };
    signal.throwIfAborted();
    return new Promise((resolve, reject) => {
      let answer: IncomingMessage | undefined;
      const outgoing = request(url, { method: payload ? "POST" : "GET", headers }, (response) => {
        answer = response;
        resolve(response);
      });
      // Node's own `signal` option throws on the socket, where nobody listens, if the reply has arrived but is unread.
      // A reply that is all but over gets a moment to finish, which keeps its connection for the next request.
      const hangUp = (): void => void setTimeout(() => answer?.complete || outgoing.destroy(), LINGER_MS);
      signal.addEventListener("abort", hangUp);
      outgoing.on("close", () => signal.removeEventListener("abort", hangUp));
      outgoing.on("error", (error: NodeJS.ErrnoException) => {
        // The server closed a kept-alive connection just as we took it up again.
        const isStale = outgoing.reusedSocket && error.code === "ECONNRESET" && !answer;
        if (isStale) resolve(this.#send(path, payload, signal));
        else reject(error);
      });
      outgoing.end(payload);
    });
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
      // Whoever reads the reply notices that its end is missing.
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
    if (value.error) throw failure(this.endpoint, 200, value);
    return value as T;
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

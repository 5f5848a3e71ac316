import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { later } from "./cleanup.ts";
import { type Body, type Kind, ROUTES, refusalOf, type TopTokens, type Wire } from "./protocols.ts";
import type { Service } from "./services.ts";

export type { Kind };

/** Text, text with its probability, something to wait for, or a way to end. */
export type Step =
  | string
  | [text: string, probability: number, top?: TopTokens]
  | Promise<unknown>
  | { tool: string; input: object }
  | { end: "length" | "refusal" | "cut" };
export type Script = string | Iterable<Step>;

export interface Call {
  path: string;
  body: Body;
  headers: IncomingMessage["headers"];
  /** All the text that the model is given. */
  prompt: string;
  /** The client closed the connection before the reply was over. */
  dropped: boolean;
}

export const never = new Promise(() => {});

/** A model service on loopback. */
export class MockServer {
  /** What the model writes, as a continuation from the cursor. */
  reply: Script | ((call: Call) => Script) = "";
  /** The text left of the cursor. For a request with no grammar, it shows what token healing took off the prompt. */
  head = "";
  /** An HTTP error to send for every completion request. */
  failure: { status: number; body?: string; headers?: Record<string, string> } | undefined;
  /** The OpenAI-compatible service to imitate. */
  service: Service | undefined;
  /** Request fields to reject, as an older version would. */
  unknownFields: string[] = [];
  /** The control tokens in its vocabulary. */
  vocabulary = ["<|fim_prefix|>", "<|fim_suffix|>", "<|fim_middle|>", "<|file_sep|>"];
  window = 32_768;
  slots = 1;
  /** The progress lines that `/api/pull` answers with. */
  download: object[] = [];
  knowsOneModel = false;
  /** The capabilities that Ollama lists for the model, apart from completion and FIM. */
  abilities = ["tools", "vision"];
  canFim = true;
  /** Where Ollama says that a cloud model runs. */
  remoteHost: string | undefined;
  key: string | undefined;
  model: string;
  /** The prefill speed that it reports. No real time passes. */
  charsPerSecond: number | undefined;
  byteByByte = false;
  loading: Promise<unknown> | undefined;
  readonly calls: Call[] = [];
  /** Requests that only load the model or fill its cache. */
  readonly warmUps: Call[] = [];
  /** Every request's path and body. */
  readonly traffic: string[] = [];
  port = 0;
  #cached = "";
  readonly #server = createServer(
    (request, response) => void this.#serve(request, response).catch(() => response.destroy()),
  );

  constructor(readonly kind: Kind) {
    this.model = kind === "anthropic" ? "claude-haiku-5-5" : "qwen2.5-coder:1.5b";
    later(() => this.stop());
  }

  get url() {
    return `http://127.0.0.1:${this.port}${this.kind === "openai" ? "/v1" : ""}`;
  }

  /** Settings that point bonk here. */
  settings(completion: object = {}, provider: object = {}) {
    return {
      providers: { test: { type: this.kind, url: this.url, ...provider } },
      completion: { provider: "test", ...completion },
    };
  }

  /** Starts listening. After `stop`, it uses the same port again. */
  async start() {
    await once(this.#server.listen(this.port, "127.0.0.1"), "listening");
    this.port = (this.#server.address() as AddressInfo).port;
    return this;
  }

  async stop() {
    const closed = new Promise((resolve) => this.#server.close(resolve));
    this.#server.closeAllConnections();
    await closed;
  }

  async #serve(request: IncomingMessage, response: ServerResponse) {
    const raw = await text(request);
    const { url = "", headers } = request;
    const path = (this.service ? this.service.routes[url] : url.replace(/\?.*/, "")) ?? "";
    this.traffic.push(`${url} ${raw}`);
    const send = (status: number, value: object) =>
      void response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(value));
    const refuse = (status: number, message: string) =>
      send(status, { error: this.kind === "ollama" ? message : { message } });
    if (/\\ud[89ab]..(?!\\ud[c-f])|(?<!\\ud[89ab]..)\\ud[c-f]/.test(raw)) return refuse(400, "invalid Unicode");
    if (this.key && headers.authorization !== `Bearer ${this.key}`)
      return refuse(401, `bad key: ${headers.authorization}`);
    const body = JSON.parse(raw || "{}");
    if (path === "/api/pull") return void response.end(this.download.map((it) => `${JSON.stringify(it)}\n`).join(""));
    const checksModel = this.kind === "ollama" || (this.knowsOneModel && this.kind !== "llamacpp");
    if (checksModel && body.model && body.model !== this.model) return refuse(404, `model '${body.model}' not found`);
    const wire = ROUTES[this.kind][path];
    if (!wire)
      return this.#describe(path, body) ? send(200, this.#describe(path, body) ?? {}) : refuse(404, "no such route");

    const call: Call = { path, body, headers, prompt: promptOf(body), dropped: false };
    response.on("close", () => {
      call.dropped = !response.writableEnded;
    });
    const isLoad = path === "/api/generate" && !body.prompt;
    const isWarmUp = isLoad || body.n_predict === 0 || body.options?.num_predict === 1;
    (isWarmUp ? this.warmUps : this.calls).push(call);
    if (isLoad)
      return this.loading
        ? this.loading.then(() => send(200, { done: true }))
        : send(200, { done: true, done_reason: "load" });
    if (this.failure) return void response.writeHead(this.failure.status, this.failure.headers).end(this.failure.body);
    const unknown = this.unknownFields.find((field) => field in body);
    if (unknown) return refuse(400, `Unrecognized request argument: ${unknown}`);
    if (Buffer.byteLength(call.prompt) / 4 + (body.max_tokens ?? 0) > this.window && this.kind === "openai")
      return refuse(400, `This model's maximum context length is ${this.window} tokens`);
    const refusal = this.service ? this.service.refuses(path, body) : refusalOf(this.kind, path, body, this.canFim);
    if (refusal) return refuse(...refusal);

    await this.#write(wire, call, isWarmUp, response);
  }

  async #write(wire: Wire, call: Call, isWarmUp: boolean, response: ServerResponse) {
    const read = this.#prefill(call.prompt);
    const write = async (data = "") => {
      if (!response.headersSent) response.writeHead(200, { "content-type": wire.type }).write(wire.start ?? "");
      if (!this.byteByByte) return void response.write(data);
      for (const byte of Buffer.from(data)) await new Promise((resolve) => response.write(Buffer.of(byte), resolve));
    };
    const script = isWarmUp ? [] : typeof this.reply === "function" ? this.reply(call) : this.reply;
    let healedPrefix = isWarmUp ? "" : this.#healedPrefix(call.body);
    let ending: "stop" | "length" | "refusal" = "stop";
    for (const step of typeof script === "string" ? [script] : script) {
      if (call.dropped) return;
      if (step instanceof Promise) await step;
      else if (typeof step === "object" && "end" in step) {
        if (step.end === "cut") return void response.write("", () => response.destroy());
        ending = step.end;
      } else if (typeof step === "object" && "tool" in step) {
        await write(wire.call?.(step.tool, step.input));
      } else {
        const [token, chosen, top] = typeof step === "string" ? [step] : step;
        const probability = call.body.logprobs || call.body.n_probs ? chosen : undefined;
        if (healedPrefix) await write(wire.token(healedPrefix, probability && 1));
        await write(wire.token(token, probability, top));
        healedPrefix = "";
      }
    }
    await write(wire.end(ending, read));
    response.end();
  }

  #prefill(prompt: string) {
    if (!this.charsPerSecond) return undefined;
    let shared = 0;
    while (shared < prompt.length && prompt[shared] === this.#cached[shared]) shared++;
    this.#cached = prompt;
    const ms = ((prompt.length - shared) / this.charsPerSecond) * 1000;
    return { tokens: (prompt.length - shared) / 3.6, ms };
  }

  #healedPrefix(body: Body): string {
    const forced = /^root ::= ("(?:\\.|[^"])*")/.exec(body.grammar ?? "")?.[1];
    if (forced) return JSON.parse(forced);
    const [before, typed] = String(body.prompt).split("<|fim_middle|>");
    const isAnchored =
      typed !== undefined && !/[^\n]<\|fim_suffix\|>/.test(before?.replace("<|fim_prefix|>", "\n") ?? "");
    return isAnchored ? this.head.slice(typed.split("\n").at(-1)?.length) : "";
  }

  #describe(path: string, body: Body): object | undefined {
    const template = this.canFim
      ? "{{ if .Suffix }}<|fim_prefix|>{{ .Prompt }}<|fim_suffix|>{{ .Suffix }}<|fim_middle|>{{ end }}"
      : "{{ .Prompt }}";
    const known = this.canFim ? this.vocabulary : [];
    const tokenize = (text = "") => ({ tokens: [...known.reduce((it, token) => it.replaceAll(token, "_"), text)] });
    const routes: Record<Kind, Record<string, object>> = {
      llamacpp: {
        "/props": {
          default_generation_settings: { n_ctx: this.window },
          model_path: `/models/${this.model}.gguf`,
          total_slots: this.slots,
        },
        "/tokenize": tokenize(body.content),
        "/v1/models": { data: [{ id: this.model }] },
      },
      ollama: {
        "/api/tags": {
          models: [
            { name: "nomic-embed-text", size: 1 },
            { name: this.model, size: 9, remote_host: this.remoteHost },
          ],
        },
        "/api/ps": { models: [{ name: this.model, context_length: this.window }] },
        "/api/show": {
          template,
          remote_host: this.remoteHost,
          capabilities: ["completion", ...this.abilities, ...(this.canFim ? ["insert"] : [])],
        },
      },
      openai: {
        "/v1/models": {
          data: [{ id: "text-embedding" }, { id: this.model, [this.service?.windowField ?? "created"]: this.window }],
        },
        ...(this.service && { "/tokenize": tokenize(body.prompt), "/window": { value: this.window }, "/abort": {} }),
      },
      anthropic: { "/v1/models": { data: [{ id: this.model }], has_more: false } },
    };
    return routes[this.kind][path];
  }
}

function promptOf(body: Body): string {
  const turns = (body.messages ?? []).flatMap(({ content }: Body) =>
    Array.isArray(content) ? content.map((it) => it.text ?? it.content) : content,
  );
  return [body.system, ...turns, body.prompt, body.suffix, body.input_prefix, body.input_suffix]
    .filter(Boolean)
    .join("");
}

export function mockServer(kind: Kind = "llamacpp", reply: MockServer["reply"] = "") {
  return Object.assign(new MockServer(kind), { reply }).start();
}

/** A promise for a script to wait on, and the function that resolves it. */
export function gate(): [closed: Promise<void>, open: () => void] {
  let open = () => {};
  const closed = new Promise<void>((resolve) => {
    open = resolve;
  });
  return [closed, open];
}

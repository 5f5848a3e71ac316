import type { Body } from "./protocols.ts";

/** An OpenAI-compatible service, as its documentation describes it. */
export interface Service {
  host: string;
  key?: string;
  /** The one model that it lists. */
  model: string;
  /** Maps the service's routes to the mock server's. */
  routes: Record<string, string>;
  windowField?: string;
  refuses(path: string, body: Body): [number, string] | undefined;
}

const under = (base: string, ...routes: string[]) =>
  Object.fromEntries(["/models", "/chat/completions", ...routes].map((route) => [base + route, `/v1${route}`]));

/** Each rule gives the name of a field that is not allowed, or nothing. */
const refusing =
  (maxStops: number, ...rules: ((body: Body, path: string) => unknown)[]): Service["refuses"] =>
  (path, body) => {
    const badStops = body.stop && (body.stop.length > maxStops || body.stop.length === 0) && "stop";
    const field = badStops || rules.map((rule) => rule(body, path)).find(Boolean);
    return field ? [400, `Unsupported parameter: '${field}'`] : undefined;
  };
const none =
  (...fields: string[]) =>
  (body: Body) =>
    fields.find((field) => field in body);
const reasoning = none("max_tokens", "temperature", "stop");

export const HOSTED: Record<string, Service> = {
  openai: {
    host: "api.openai.com",
    key: "OPENAI_API_KEY",
    model: "gpt-6-luna",
    routes: under("/v1"),
    refuses: refusing(4, reasoning),
  },
  azure: {
    host: "team.openai.azure.com",
    key: "AZURE_OPENAI_API_KEY",
    model: "gpt-6-luna",
    routes: under("/openai/v1"),
    refuses: refusing(4, reasoning),
  },
  gemini: {
    host: "generativelanguage.googleapis.com",
    key: "GEMINI_API_KEY",
    model: "gemini-3.5-flash-lite",
    routes: under("/v1beta/openai"),
    refuses: refusing(5, (body) => ["none", "minimal"].includes(body.reasoning_effort) && "reasoning_effort"),
  },
  deepseek: {
    host: "api.deepseek.com",
    key: "DEEPSEEK_API_KEY",
    model: "deepseek-flash",
    routes: { ...under(""), "/beta/completions": "/v1/completions" },
    refuses: refusing(16),
  },
  mistral: {
    host: "api.mistral.ai",
    key: "MISTRAL_API_KEY",
    model: "codestral-latest",
    routes: under("/v1", "/fim/completions"),
    windowField: "max_context_length",
    refuses: refusing(16, none("stream_options", "logprobs", "reasoning_effort")),
  },
  groq: {
    host: "api.groq.com",
    key: "GROQ_API_KEY",
    model: "qwen/qwen3-32b",
    routes: under("/openai/v1"),
    windowField: "context_window",
    refuses: refusing(4, none("logprobs")),
  },
  xai: {
    host: "api.x.ai",
    key: "XAI_API_KEY",
    model: "grok-4.7",
    routes: under("/v1"),
    refuses: refusing(4, none("stop")),
  },
  deepinfra: {
    host: "api.deepinfra.com",
    key: "DEEPINFRA_API_KEY",
    model: "Qwen/Qwen2.5-Coder-32B-Instruct",
    routes: under("/v1/openai", "/completions"),
    refuses: refusing(16, none("suffix")),
  },
  openrouter: {
    host: "openrouter.ai",
    key: "OPENROUTER_API_KEY",
    model: "qwen/qwen3-coder-next",
    routes: under("/api/v1"),
    windowField: "context_length",
    refuses: refusing(4),
  },
};

const local = { host: "127.0.0.1", model: "qwen2.5-coder-1.5b", refuses: refusing(32, none("suffix")) };

export const LOCAL: Record<string, Service> = {
  lmstudio: { ...local, routes: under("/v1", "/completions") },
  vllm: {
    ...local,
    model: "team-model",
    routes: { ...under("/v1", "/completions"), "/tokenize": "/tokenize" },
    windowField: "max_model_len",
  },
  koboldcpp: {
    ...local,
    routes: {
      ...under("/v1", "/completions"),
      "/api/extra/true_max_context_length": "/window",
      "/api/extra/abort": "/abort",
    },
  },
};

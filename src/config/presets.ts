import type { Table } from "../util/table.ts";

export type Protocol = "builtin" | "llamacpp" | "ollama" | "anthropic" | "openai" | "claude-agent" | "command";

/** The built-in description of a service: its protocol, addresses, key variable and quirks. */
export interface Preset {
  protocol: Protocol;
  /** The default addresses, likeliest first. */
  urls?: string[];
  /** An environment variable that overrides `urls`, and the path to append to its value. */
  urlEnv?: [name: string, ending?: string];
  /** The environment variable that usually holds the key. Only a hosted service has one. */
  keyEnv?: string;
  model?: string;
  /** With no default `model`, the first listed model that matches is used. Some services retire models often. */
  prefers?: RegExp[];
  /** The service's id in the price table. */
  pricedAs?: string;
  /** The command that starts the server, for `:Bonk serve`. */
  serve?: string[];

  // The other fields describe how services differ from OpenAI's API. A route that starts with `/..` is outside `/v1`.
  /** `false` if the service takes no raw prompt. Otherwise the route at which `models` take a prefix and a suffix. */
  fim?: false | { route: string; models: RegExp };
  maxStops?: number;
  /** Fields to set in a chat request, or to remove with `undefined`, to minimise thinking. The first match applies. */
  thinking?: [models: RegExp, fields: Table][];
  /** Request fields that the service rejects. */
  refuses?: string[];
  /** The route that counts the tokens in `{prompt}`. */
  tokenizeRoute?: string;
  /** The route that gives the context window, as `{value}`. */
  windowRoute?: string;
  /** For a server that keeps generating after a disconnect: the route that stops it, given the request's `genkey`. */
  abortRoute?: string;
}

export const RECOMMENDED_MODEL = "qwen2.5-coder:1.5b";

const effort = (reasoning_effort: string): Table => ({ reasoning_effort });
const openAiReasoning = (level: string): Table => ({ ...effort(level), max_tokens: undefined, temperature: undefined });
const OPENAI_THINKING: Preset["thinking"] = [
  [/^o\d/, openAiReasoning("low")],
  [/^gpt-5(?:-|$)/, openAiReasoning("minimal")],
  [/^gpt-[5-9]/, openAiReasoning("none")],
];
const MISTRAL = {
  protocol: "openai",
  model: "codestral-latest",
  pricedAs: "mistral",
  fim: { route: "/fim/completions", models: /codestral/ },
  refuses: ["stream_options"],
} satisfies Preset;

const TABLE = {
  builtin: { protocol: "builtin" },
  // llama-server's default port, the port of its FIM presets, and the default port of older versions.
  llamacpp: { protocol: "llamacpp", urls: [9931, 8012, 8080].map((port) => `http://127.0.0.1:${port}`) },
  ollama: { protocol: "ollama", serve: ["ollama", "serve"] },
  lmstudio: { protocol: "openai", urls: ["http://127.0.0.1:1234/v1"] },
  vllm: { protocol: "openai", urls: ["http://127.0.0.1:8000/v1"], tokenizeRoute: "/../tokenize", refuses: ["suffix"] },
  koboldcpp: {
    protocol: "openai",
    urls: ["http://127.0.0.1:5001/v1"],
    windowRoute: "/../api/extra/true_max_context_length",
    abortRoute: "/../api/extra/abort",
    refuses: ["suffix"],
  },
  anthropic: {
    protocol: "anthropic",
    urls: ["https://api.anthropic.com"],
    urlEnv: ["ANTHROPIC_BASE_URL"],
    keyEnv: "ANTHROPIC_API_KEY",
    model: "claude-haiku-5-5",
  },
  openai: {
    protocol: "openai",
    urls: ["https://api.openai.com/v1"],
    urlEnv: ["OPENAI_BASE_URL"],
    keyEnv: "OPENAI_API_KEY",
    model: "gpt-6-luna",
    thinking: OPENAI_THINKING,
  },
  azure: {
    protocol: "openai",
    urlEnv: ["AZURE_OPENAI_ENDPOINT", "/openai/v1"],
    keyEnv: "AZURE_OPENAI_API_KEY",
    model: "gpt-6-luna",
    pricedAs: "azure",
    fim: false,
    thinking: OPENAI_THINKING,
  },
  gemini: {
    protocol: "openai",
    urls: ["https://generativelanguage.googleapis.com/v1beta/openai"],
    keyEnv: "GEMINI_API_KEY",
    model: "gemini-3.5-flash-lite",
    pricedAs: "google",
    fim: false,
    maxStops: 5,
    thinking: [
      [/2\.5-flash/, effort("none")],
      [/gemini/, effort("low")],
    ],
  },
  deepseek: {
    protocol: "openai",
    urls: ["https://api.deepseek.com"],
    keyEnv: "DEEPSEEK_API_KEY",
    model: "deepseek-flash",
    pricedAs: "deepseek",
    fim: { route: "/../beta/completions", models: /./ },
    maxStops: 16,
    thinking: [[/./, { thinking: { type: "disabled" } }]],
  },
  mistral: { ...MISTRAL, urls: ["https://api.mistral.ai/v1"], keyEnv: "MISTRAL_API_KEY" },
  codestral: { ...MISTRAL, urls: ["https://codestral.mistral.ai/v1"], keyEnv: "CODESTRAL_API_KEY" },
  groq: {
    protocol: "openai",
    urls: ["https://api.groq.com/openai/v1"],
    keyEnv: "GROQ_API_KEY",
    prefers: [/qwen/, /gpt-oss-\d/, /llama-3/],
    pricedAs: "groq",
    fim: false,
    thinking: [
      [/qwen3/, effort("none")],
      [/gpt-oss/, effort("low")],
    ],
  },
  xai: {
    protocol: "openai",
    urls: ["https://api.x.ai/v1"],
    keyEnv: "XAI_API_KEY",
    prefers: [/non-reasoning/, /code|build/, /^grok-\d/],
    pricedAs: "x-ai",
    fim: false,
    thinking: [
      [/non-reasoning/, {}],
      [/grok/, { ...effort("low"), stop: undefined }],
    ],
  },
  deepinfra: {
    protocol: "openai",
    urls: ["https://api.deepinfra.com/v1/openai"],
    keyEnv: "DEEPINFRA_API_KEY",
    maxStops: 16,
    refuses: ["suffix"],
  },
  openrouter: {
    protocol: "openai",
    urls: ["https://openrouter.ai/api/v1"],
    keyEnv: "OPENROUTER_API_KEY",
    prefers: [/qwen3-coder-(?:next|flash)$/, /codestral/, /coder/],
    pricedAs: "openrouter",
    fim: false,
    thinking: [[/./, { reasoning: { enabled: false } }]],
  },
  "claude-agent": { protocol: "claude-agent", model: "claude-haiku-5-5" },
  command: { protocol: "command" },
} satisfies Record<string, Preset>;

export type PresetName = keyof typeof TABLE;
export const PRESETS: Record<PresetName, Preset> = TABLE;
export const PRESET_NAMES = Object.keys(TABLE) as PresetName[];

export function isPreset(name: string): name is PresetName {
  return Object.hasOwn(TABLE, name);
}

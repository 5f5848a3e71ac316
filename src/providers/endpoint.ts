import ipaddr from "ipaddr.js";
import { nearest } from "../config/layer.ts";
import type { ProviderSettings, ProviderType, Settings } from "../config/schema.ts";
import { ProviderError } from "./errors.ts";

/** A provider as configured: where it is, and how to be let in. */
export interface Endpoint extends ProviderSettings {
  name: string;
  type: ProviderType;
  /** With no slash at the end. */
  url: string;
  paid: boolean;
  onThisMachine: boolean;
  defaultModel?: string;
}

interface Preset {
  type: ProviderType;
  /** The usual addresses, likeliest first. */
  urls: () => string[];
  api_key_env?: string;
  defaultModel?: string;
}

const PRESETS = new Map<string, Preset>([
  ["builtin", { type: "builtin", urls: () => [] }],
  ["llamacpp", { type: "llamacpp", urls: llamaServerUrls }],
  ["ollama", { type: "ollama", urls: () => [ollamaUrl(process.env.OLLAMA_HOST)] }],
  [
    "anthropic",
    {
      type: "anthropic",
      urls: () => [process.env.ANTHROPIC_BASE_URL || "https://api.anthropic.com"],
      api_key_env: "ANTHROPIC_API_KEY",
      defaultModel: "claude-haiku-5-5",
    },
  ],
  [
    "openai",
    {
      type: "openai",
      urls: () => [process.env.OPENAI_BASE_URL || "https://api.openai.com/v1"],
      api_key_env: "OPENAI_API_KEY",
    },
  ],
]);

export function isPreset(name: string): boolean {
  return PRESETS.has(name);
}

/** One endpoint for each address at which the provider called `name` may be found. */
export function endpointsOf(name: string, providers: Settings["providers"]): [Endpoint, ...Endpoint[]] {
  const own = Object.hasOwn(providers, name) ? providers[name] : undefined;
  const type = own?.type ?? PRESETS.get(name)?.type;
  if (!type) throw new ProviderError("settings", own ? needsType(name) : unknownProvider(name, providers));
  const preset = PRESETS.get(type);
  // A service's key goes to that service alone: not to another address that merely speaks its protocol.
  const api_key_env = name === type || !own?.url ? preset?.api_key_env : undefined;
  const at = (address: string): Endpoint => {
    const url = address.replace(/\/+$/, "");
    const place = type === "builtin" ? "machine" : placeOf(url, name);
    const paid = own?.paid ?? place === "internet";
    return {
      api_key_env,
      ...own,
      name,
      type,
      url,
      paid,
      onThisMachine: place === "machine",
      defaultModel: preset?.defaultModel,
    };
  };
  const [first = "", ...others] = own?.url ? [own.url] : (preset?.urls() ?? []);
  return [at(first), ...others.map(at)];
}

function needsType(name: string): string {
  return `providers.${name} needs a "type": one of ${[...PRESETS.keys()].join(", ")}.`;
}

function unknownProvider(name: string, providers: Settings["providers"]): string {
  const known = [...new Set([...Object.keys(providers), ...PRESETS.keys()])];
  const near = nearest(name, known);
  const hint = near ? ` Did you mean "${near}"?` : "";
  return `completion.provider must be one of ${known.join(", ")}, or a name under "providers", not "${name}".${hint}`;
}

function placeOf(url: string, name: string): "machine" | "network" | "internet" {
  if (!URL.canParse(url)) throw new ProviderError("settings", `"${url}" is no address. Set providers.${name}.url.`);
  const host = new URL(url).hostname.replace(/^\[|\]$|\.$/g, "");
  if (host === "localhost") return "machine";
  if (!ipaddr.isValid(host))
    return /^[^.]+$|\.(?:local|localhost|lan|internal|home\.arpa)$/.test(host) ? "network" : "internet";
  const range = ipaddr.process(host).range();
  if (range === "loopback" || range === "unspecified") return "machine";
  return ["private", "linkLocal", "uniqueLocal", "carrierGradeNat"].includes(range) ? "network" : "internet";
}

/** llama-server's default port, the one of its FIM presets, and its default before late 2026. */
function llamaServerUrls(): string[] {
  const port = process.env.LLAMA_ARG_PORT;
  return (port ? [port] : [9931, 8012, 8080]).map((it) => `http://127.0.0.1:${it}`);
}

/** Reads `OLLAMA_HOST` as Ollama does. The address that a server listens on stands for this machine. */
export function ollamaUrl(setting = ""): string {
  const [, scheme, authority = "", path = ""] = /^(?:(https?):\/\/)?([^/]*)(.*)$/.exec(setting.trim()) ?? [];
  const bracketed = ipaddr.IPv6.isValid(authority) ? `[${authority}]` : authority;
  const [, host = "", port] = /^(.*?)(?::(\d+))?$/.exec(bracketed) ?? [];
  const reachable = { "": "127.0.0.1", "0.0.0.0": "127.0.0.1", "[::]": "[::1]" }[host] ?? host;
  return `${scheme ?? "http"}://${reachable}${port ? `:${port}` : scheme ? "" : ":11434"}${path}`;
}

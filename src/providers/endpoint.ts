import ipaddr from "ipaddr.js";
import { isPreset, PRESET_NAMES, PRESETS, type Preset, type PresetName } from "../config/presets.ts";
import type { ProviderSettings, Settings } from "../config/schema.ts";
import { nearest } from "../config/spelling.ts";
import { ProviderError } from "./errors.ts";
import type { Model } from "./provider.ts";

/** A provider as configured: its address, and how to authenticate. */
export interface Endpoint extends ProviderSettings {
  name: string;
  type: PresetName;
  /** With no slash at the end. Empty for a provider that is not reached over HTTP. */
  url: string;
  paid: boolean;
  onThisMachine: boolean;
}

type Locality = "machine" | "network" | "internet";

export function presetOf({ type }: Endpoint): Preset {
  return PRESETS[type];
}

/**
 * Whether text sent to `endpoint` reaches another machine. A local server may pass it on, as Ollama does for a cloud
 * model.
 */
export function leavesMachine(endpoint: Endpoint, model?: Model): boolean {
  return !endpoint.onThisMachine || Boolean(model?.relayed);
}

/** Whether it is a company's service at its own address, rather than somebody's own server. */
export function isHosted(endpoint: Endpoint): boolean {
  return endpoint.type === "azure" || hostedAt(endpoint.url) !== undefined;
}

/** One endpoint for each address at which the provider called `name` may be found. */
export function endpointsOf(name: string, providers: Settings["providers"]): [Endpoint, ...Endpoint[]] {
  const own = Object.hasOwn(providers, name) ? providers[name] : undefined;
  const named = own?.type ?? (isPreset(name) ? name : undefined);
  if (!named) throw new ProviderError("settings", own ? needsType(name) : unknownProvider(name, providers));
  const at = (address: string): Endpoint => {
    const url = address.replace(/\/+$/, "");
    const owner = hostedAt(url);
    const type = owner && PRESETS[owner].protocol === PRESETS[named].protocol ? owner : named;
    const { protocol, keyEnv, model } = PRESETS[type];
    // A preset's key variable is used only for that service, not for another address that speaks its protocol.
    const isMeant = name === type || !own?.url;
    const locality = LOCALITIES[protocol] ?? localityOf(url, name, type);
    const paid = own?.paid ?? locality === "internet";
    return {
      api_key_env: owner ? PRESETS[owner].keyEnv : isMeant ? keyEnv : undefined,
      model: type === "openai" && !owner ? undefined : model,
      ...own,
      name,
      type,
      url,
      paid,
      // A program that costs money is assumed to send the text to a service.
      onThisMachine: locality === "machine" && !(protocol === "command" && paid),
    };
  };
  const [first = "", ...others] = own?.url ? [own.url] : usualUrls(named);
  const endpoint = at(first);
  // Whoever points OPENAI_BASE_URL at another service has put that service's key in OPENAI_API_KEY.
  if (!own?.url && !own?.api_key_env) endpoint.api_key_env = PRESETS[named].keyEnv;
  return [endpoint, ...others.map(at)];
}

const LOCALITIES: Partial<Record<Preset["protocol"], Locality>> = {
  builtin: "machine",
  command: "machine",
  "claude-agent": "internet",
};

function usualUrls(type: PresetName): string[] {
  const { env } = process;
  const { urls = [], urlEnv: [variable = "", ending = ""] = [] } = PRESETS[type];
  if (type === "ollama") return [ollamaUrl(env.OLLAMA_HOST)];
  if (type === "llamacpp" && env.LLAMA_ARG_PORT) return [`http://127.0.0.1:${env.LLAMA_ARG_PORT}`];
  const given = env[variable]?.replace(/\/+$/, "");
  return given ? [given.endsWith(ending) ? given : given + ending] : urls;
}

function hostedAt(url: string): PresetName | undefined {
  const origin = URL.canParse(url) && new URL(url).origin;
  return PRESET_NAMES.find(
    (it) => PRESETS[it].keyEnv && PRESETS[it].urls?.some((own) => `${own}/`.startsWith(`${origin}/`)),
  );
}

function needsType(name: string): string {
  return `providers.${name} needs a "type": one of ${PRESET_NAMES.join(", ")}.`;
}

function unknownProvider(name: string, providers: Settings["providers"]): string {
  const known = [...new Set([...Object.keys(providers), ...PRESET_NAMES])];
  const near = nearest(name, known);
  const hint = near ? `Did you mean "${near}"?` : `The known ones are ${known.join(", ")}.`;
  return `completion.provider must be a preset, or a name under "providers", not "${name}". ${hint}`;
}

function localityOf(url: string, name: string, type: PresetName): Locality {
  if (!/^https?:/i.test(url) || !URL.canParse(url)) {
    const settings = [PRESETS[type].urlEnv?.[0], `providers.${name}.url`].filter(Boolean).join(" or ");
    throw new ProviderError("settings", `${name} has no usable address. Set ${settings}.`);
  }
  const host = new URL(url).hostname.replace(/^\[|\]$|\.$/g, "");
  if (host === "localhost") return "machine";
  if (!ipaddr.isValid(host))
    return /^[^.]+$|\.(?:local|localhost|lan|internal|home\.arpa)$/.test(host) ? "network" : "internet";
  const range = ipaddr.process(host).range();
  if (range === "loopback" || range === "unspecified") return "machine";
  return ["private", "linkLocal", "uniqueLocal", "carrierGradeNat"].includes(range) ? "network" : "internet";
}

/** Reads `OLLAMA_HOST` as Ollama does. A wildcard address such as 0.0.0.0 means this machine. */
export function ollamaUrl(setting = ""): string {
  const [, scheme, authority = "", path = ""] = /^(?:(https?):\/\/)?([^/]*)(.*)$/.exec(setting.trim()) ?? [];
  const bracketed = ipaddr.IPv6.isValid(authority) ? `[${authority}]` : authority;
  const [, host = "", port] = /^(.*?)(?::(\d+))?$/.exec(bracketed) ?? [];
  const reachable = { "": "127.0.0.1", "0.0.0.0": "127.0.0.1", "[::]": "[::1]" }[host] ?? host;
  return `${scheme ?? "http"}://${reachable}${port ? `:${port}` : scheme ? "" : ":11434"}${path}`;
}

import type { ProviderSettings } from "../config/schema.ts";
import { messageOf } from "../util/log.ts";
import { isTable } from "../util/table.ts";

export type Fault =
  | "settings"
  | "unreachable"
  | "key"
  | "not-found"
  | "no-fim"
  | "too-long"
  | "refused"
  | "rate-limit"
  | "budget"
  | "timeout"
  | "server";

/** A failure whose message names the cause and the fix. */
export class ProviderError extends Error {
  constructor(
    readonly fault: Fault,
    message: string,
    /** How long the service asked us to wait before the next request. */
    readonly waitMs?: number,
  ) {
    super(message);
  }
}

/** The fields of an `Endpoint` that error messages use. */
type NamedProvider = ProviderSettings & { name: string; type: string; url: string };

const HTML = "an HTML page";
const START_HINTS: Record<string, string> = {
  ollama: "Start it with `ollama serve`",
  llamacpp: "Start it with `llama-server -m MODEL.gguf`",
  lmstudio: "Start it with `lms server start`",
  vllm: "Start it with `vllm serve MODEL`",
  koboldcpp: "Start it with `koboldcpp --model MODEL.gguf`",
};

/** The address without the parts that may hold a password or a key. */
export function addressOf({ url }: { url: string }): string {
  return url.replace(/\/\/[^/]*@/, "//").replace(/\?.*/, "");
}

export function unreachable(endpoint: NamedProvider, error: unknown, proxy?: string): ProviderError {
  let cause = error;
  while (cause instanceof Error && cause.cause) cause = cause.cause;
  const code = (cause as NodeJS.ErrnoException | undefined)?.code ?? messageOf(cause);
  const fix = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY/.test(code)
    ? `Point providers.${endpoint.name}.ca_file at its certificate`
    : proxy
      ? "Check the proxy, or list the host in NO_PROXY"
      : endpoint.serve
        ? "Start it with :Bonk serve"
        : (START_HINTS[endpoint.type] ?? "Check that it is running and the network is up");
  const way = proxy ? ` through the proxy ${addressOf({ url: proxy })}` : "";
  const message = `Can't reach ${endpoint.name} at ${addressOf(endpoint)}${way} (${code}). ${fix}, or set providers.${endpoint.name}.url.`;
  return new ProviderError("unreachable", message);
}

export function notLocal(name: string): ProviderError {
  const message = `privacy.local_only refuses ${name}: it is not on this machine. Name a local provider.`;
  return new ProviderError("settings", message);
}

export function wrongProtocol(endpoint: NamedProvider): ProviderError {
  const { name, type } = endpoint;
  const message = `${addressOf(endpoint)} doesn't answer as ${type} does. Check providers.${name}.url and its type.`;
  return new ProviderError("server", message);
}

export function keyHint({ name, api_key_env }: NamedProvider): string {
  return api_key_env ? `Set ${api_key_env} to a valid key` : `Set providers.${name}.api_key_env, or api_key`;
}

/** Turns an error reply, or an error in mid-stream (status 200), into what the user should read. */
export function failure(
  endpoint: NamedProvider,
  status: number,
  body: unknown,
  retryAfter?: string | null,
): ProviderError {
  const { name } = endpoint;
  const detail = detailOf(body);
  const said = `${name} answered ${status === 200 ? "with an error" : status}${detail && ` (${detail})`}.`;
  if (status === 407)
    return new ProviderError("unreachable", `${said} Put the proxy's user and password in its address.`);
  if (detail === HTML && ![401, 404, 413, 429].includes(status)) {
    const fix = `That comes from a gateway or a proxy: check providers.${name}.url, and that the server is up.`;
    return new ProviderError("server", `${said} ${fix}`, waitOf(retryAfter));
  }
  if (status === 401 || status === 403 || (status === 400 && /\bapi[ _]key\b/i.test(detail)))
    return new ProviderError("key", `${said} ${keyHint(endpoint)}.`);
  if (status === 402) return new ProviderError("key", `${said} Check the account's balance.`);
  if (status === 429) {
    return new ProviderError("rate-limit", `${said} It is rate limiting; bonk will wait.`, waitOf(retryAfter));
  }
  if (
    status === 501 ||
    /not support (?:insert|infill|fim|completion)|only supports? chat|is a chat model/i.test(detail)
  ) {
    return new ProviderError("no-fim", `${said} The model can't fill in the middle: set completion.mode to "chat".`);
  }
  if (status === 413 || /context[ _](?:size|length|window)|too long/i.test(detail)) {
    return new ProviderError("too-long", `${said} Lower completion.context_budget.`);
  }
  if (status === 404 || /\bmodel\b.*\b(?:not found|not exist)|(?:invalid|unknown) model/i.test(detail))
    return new ProviderError(
      "not-found",
      `${said} Check completion.model (\`bonk-lsp models\` lists them) and providers.${name}.url.`,
    );
  if (status >= 300 && status < 400) {
    return new ProviderError(
      "refused",
      `${said} bonk follows no redirect: set providers.${name}.url to the new address.`,
    );
  }
  if (status >= 400 && status < 500)
    return new ProviderError("refused", `${said} Check completion.model and completion.mode.`);
  return new ProviderError(
    "server",
    `${said} bonk will try again; if it lasts, see the server's log.`,
    waitOf(retryAfter),
  );
}

function detailOf(body: unknown): string {
  if (Array.isArray(body) && isTable(body[0]) && body[0].error) return detailOf(body[0]);
  if (isTable(body)) {
    const detail = detailOf(body.error ?? body.message ?? body.detail);
    return typeof body.param === "string" && !detail.includes(body.param) ? `${body.param}: ${detail}` : detail;
  }
  const text = typeof body === "string" ? body : body ? JSON.stringify(body) : "";
  return /^\s*</.test(text) ? HTML : text.replace(/\s+/g, " ").trim().slice(0, 300);
}

function waitOf(retryAfter: string | null | undefined): number | undefined {
  if (!retryAfter) return undefined;
  const ms = Number(retryAfter) * 1000 || Date.parse(retryAfter) - Date.now();
  return ms > 0 ? ms : undefined;
}

import { exec, execFile } from "node:child_process";
import { promisify } from "node:util";
import { PRESET_NAMES, PRESETS } from "../config/presets.ts";
import type { Settings } from "../config/schema.ts";
import { type Endpoint, endpointsOf, isHosted } from "./endpoint.ts";
import { keyHint, ProviderError } from "./errors.ts";
import { workingFolderHint, workingFolderOf } from "./working-folder.ts";

const COMMAND_LIMITS = { timeout: 30_000, maxBuffer: 65_536, windowsHide: true };

/** The endpoint's key, if it has one. */
export async function keyOf(endpoint: Endpoint): Promise<string | undefined> {
  const { name, api_key, api_key_command, api_key_env } = endpoint;
  const found =
    api_key ?? (api_key_command ? await printedBy(api_key_command, endpoint) : process.env[api_key_env ?? ""]);
  const key = found?.trim() || undefined;
  if (!key && isHosted(endpoint) && !endpoint.headers)
    throw new ProviderError("key", `${name} needs a key. ${keyHint(endpoint)}.`);
  if (key && /[^ -~]/.test(key)) {
    throw new ProviderError("key", `The key for ${name} holds characters that no key has. Copy it again.`);
  }
  return key;
}

/** The hosted services whose keys are set, in the order of the presets. */
export function keyedEndpoints(providers: Settings["providers"]): Endpoint[] {
  return PRESET_NAMES.flatMap((name) => {
    const { keyEnv, urls, urlEnv } = PRESETS[name];
    const { api_key, api_key_command, api_key_env = keyEnv ?? "", url } = providers[name] ?? {};
    const hasAddress = url ?? urls ?? process.env[urlEnv?.[0] ?? ""];
    const hasKey = api_key ?? api_key_command ?? process.env[api_key_env];
    return keyEnv && hasAddress && hasKey ? endpointsOf(name, providers) : [];
  });
}

/** Removes the key, header values and any credentials in the address from a service's or a program's message. */
export function withoutSecrets(text: string, { headers = {}, url }: Endpoint, key: string | undefined): string {
  const inUrl = url ? [new URL(url).password, ...new URL(url).searchParams.values()] : [];
  const secrets = [key ?? "", ...Object.values(headers).map((it) => it.replace(/^(?:Bearer|Basic) /, "")), ...inUrl];
  return secrets.filter((it) => it.length > 5).reduce((hidden, secret) => hidden.replaceAll(secret, "…"), text);
}

async function printedBy(command: string | string[], endpoint: Endpoint): Promise<string | undefined> {
  const options = { ...COMMAND_LIMITS, cwd: workingFolderOf(endpoint) };
  try {
    const { stdout } = await (typeof command === "string"
      ? promisify(exec)(command, options)
      : promisify(execFile)(command[0] ?? "", command.slice(1), options));
    return stdout.split("\n")[0];
  } catch (error) {
    // The error's own message is not shown, because the command line and the output in it may hold the key.
    const code = (error as NodeJS.ErrnoException).code ?? "timed out";
    const failed = `providers.${endpoint.name}.api_key_command failed (${code}).`;
    throw new ProviderError("key", `${failed} Try it in a shell.${workingFolderHint(endpoint)}`);
  }
}

import { exec, execFile } from "node:child_process";
import { promisify } from "node:util";
import type { Endpoint } from "./endpoint.ts";
import { ProviderError } from "./errors.ts";

const COMMAND_LIMITS = { timeout: 30_000, maxBuffer: 65_536, windowsHide: true };

/** The endpoint's key, if it has one. */
export async function keyOf({ name, api_key, api_key_command, api_key_env }: Endpoint): Promise<string | undefined> {
  const found = api_key ?? (api_key_command ? await printedBy(api_key_command, name) : process.env[api_key_env ?? ""]);
  const key = found?.trim() || undefined;
  if (key && /[^ -~]/.test(key)) {
    throw new ProviderError("key", `The key for ${name} holds characters that no key has. Copy it again.`);
  }
  return key;
}

async function printedBy(command: string | string[], name: string): Promise<string | undefined> {
  try {
    const { stdout } = await (typeof command === "string"
      ? promisify(exec)(command, COMMAND_LIMITS)
      : promisify(execFile)(command[0] ?? "", command.slice(1), COMMAND_LIMITS));
    return stdout.split("\n")[0];
  } catch (error) {
    // Its command line and its output may both hold the key.
    const code = (error as NodeJS.ErrnoException).code ?? "timed out";
    throw new ProviderError("key", `providers.${name}.api_key_command failed (${code}). Try it in a shell.`);
  }
}

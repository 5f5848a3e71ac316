import { createRequire } from "node:module";
import { delimiter, dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type Sdk from "@anthropic-ai/sdk";
import { expandHome } from "../../util/paths.ts";
import { statOf } from "../../util/text-file.ts";
import type { Endpoint } from "../endpoint.ts";
import { ProviderError } from "../errors.ts";
import { workingFolderOf } from "../working-folder.ts";

// The Agent SDK is proprietary and large, so bonk neither bundles nor installs it. These are the parts that it uses.

export interface AgentMessage {
  type: string;
  event?: Sdk.RawMessageStreamEvent;
  error?: string;
  is_error?: boolean;
  result?: string;
  errors?: string[];
  rate_limit_info?: { status: string; resetsAt?: number };
}

export interface WarmQuery {
  query(prompt: string): AsyncIterable<AgentMessage>;
  close(): void;
}

export interface AgentSdk {
  startup(params: { options: object }): Promise<WarmQuery>;
}

const PACKAGE = "@anthropic-ai/claude-agent-sdk";

/** Looks where Node would from bonk's own folder, `NODE_PATH` included, and then among the global packages. */
export async function loadAgentSdk(): Promise<AgentSdk> {
  const prefix =
    process.platform === "win32" ? join(process.env.APPDATA ?? "", "npm") : join(dirname(process.execPath), "../lib");
  for (const from of [import.meta.url, join(prefix, "_")]) {
    try {
      return await import(pathToFileURL(createRequire(from).resolve(PACKAGE)).href);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw error;
    }
  }
  throw new ProviderError("settings", `claude-agent needs the Agent SDK. Run \`npm install --global ${PACKAGE}\`.`);
}

/** Finds the user's own `claude` command, because the SDK doesn't search `PATH`. */
export function findClaude(endpoint: Endpoint): string {
  const { name, command = "claude" } = endpoint;
  const program = expandHome([command].flat()[0] ?? "");
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  const places = /[\\/]/.test(program) ? [program] : folders.map((folder) => join(folder, program));
  const found = places
    .map((it) => resolve(workingFolderOf(endpoint), it))
    .flatMap((it) => [it, `${it}.exe`])
    .find((it) => statOf(it)?.isFile());
  if (found) return found;
  const fix = `Install Claude's command-line tool, or set providers.${name}.command to its path.`;
  throw new ProviderError("settings", `There is no "${program}" to run. ${fix}`);
}

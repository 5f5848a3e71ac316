import { setTimeout as sleep } from "node:timers/promises";
import type { Settings } from "../config/schema.ts";
import { within } from "../util/async.ts";
import { type Child, ending, start, stop, tailOf } from "../util/child-process.ts";
import { modelsAt, namedIn } from "./catalogue.ts";
import { type Endpoint, endpointsOf, presetOf } from "./endpoint.ts";
import { addressOf, ProviderError } from "./errors.ts";
import { withoutSecrets } from "./key.ts";
import { workingFolderHint, workingFolderOf } from "./working-folder.ts";

const POLL_MS = 250;
/** How long to wait for a server to start. After that it is left running, as it may be downloading a model. */
const START_LIMIT_MS = 120_000;
const STOP_LIMIT_MS = 5000;

/** The one model server that bonk has started, if any. Each method resolves to what to tell the user. */
export class LocalServer {
  #own: { name: string; child: Child; ended: Promise<string> } | undefined;

  async start(settings: Settings): Promise<string> {
    const candidates = [...namedIn(settings), "ollama"].map((name) => endpointsOf(name, settings.providers));
    const endpoints = candidates.find(([it]) => it.serve) ?? candidates[0] ?? [];
    const [endpoint] = endpoints;
    const command = endpoint && (endpoint.serve ?? (endpoint.onThisMachine ? presetOf(endpoint).serve : undefined));
    if (!endpoint || !command)
      throw new Error(`Set providers.${endpoint?.name}.serve to the command that starts its server.`);
    const { name } = endpoint;
    const stateNow = async () => (await Promise.all(endpoints.map(stateOf))).find((it) => it !== "down");
    const isTaken = await stateNow();
    if (this.#own) return `${this.#own.name} is started already. :Bonk serve stop stops it.`;
    if (isTaken) return `${name} is already running, and bonk did not start it.`;

    const env = endpoint.type === "ollama" ? { ...process.env, OLLAMA_HOST: new URL(endpoint.url).host } : undefined;
    const child = start(command, { env, cwd: workingFolderOf(endpoint) });
    const output = tailOf([child.stdout, child.stderr], 2000);
    const own = { name, child, ended: ending(child) };
    this.#own = own;
    let how: string | undefined;
    void own.ended.then((it) => {
      how = it || "it exited";
      if (this.#own === own) this.#own = undefined;
    });
    for (const until = performance.now() + START_LIMIT_MS; performance.now() < until; await sleep(POLL_MS)) {
      if ((await stateNow()) === "ready") return `Started ${name}. It stops with this editor, or by :Bonk serve stop.`;
      if (how === undefined) continue;
      const said = withoutSecrets(output(), endpoint, endpoint.api_key).trim().split("\n").slice(-3).join("\n");
      const fix = `Check providers.${name}.serve.${endpoint.serve ? workingFolderHint(endpoint) : ""}`;
      throw new Error(`${name} stopped before it answered (${how}). ${fix}\n${said}`.trim());
    }
    return `${name} is started, but doesn't answer at ${addressOf(endpoint)} yet. Check its port, or give it time.`;
  }

  async stop(): Promise<string> {
    const own = this.#own;
    if (!own) return "bonk has started no server, so it stops none.";
    stop(own.child, "SIGTERM");
    if ((await within(own.ended, STOP_LIMIT_MS)) === undefined) stop(own.child);
    await own.ended;
    return `Stopped ${own.name}.`;
  }
}

function stateOf(endpoint: Endpoint): Promise<"ready" | "busy" | "down"> {
  return modelsAt(endpoint).then(
    () => "ready",
    (error: unknown) => (error instanceof ProviderError && error.fault === "unreachable" ? "down" : "busy"),
  );
}

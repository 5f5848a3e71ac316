import { type Endpoint, presetOf } from "../endpoint.ts";
import type { Provider } from "../provider.ts";

/** Loads a protocol's code when it is first used. */
export async function providerFor(endpoint: Endpoint, key: string | undefined): Promise<Provider> {
  const { protocol } = presetOf(endpoint);
  if (protocol === "command") return new (await import("./command.ts")).CommandProvider(endpoint, key);
  if (protocol === "claude-agent") return (await import("./claude-agent.ts")).ClaudeAgent.open(endpoint);
  const http = new (await import("../http.ts")).Http(endpoint, key);
  if (protocol === "anthropic") return new (await import("./anthropic.ts")).Anthropic(http, key);
  if (protocol === "ollama") return new (await import("./ollama.ts")).Ollama(http);
  if (protocol === "llamacpp") return new (await import("./llamacpp.ts")).LlamaCpp(http);
  return new (await import("./openai.ts")).OpenAi(http);
}

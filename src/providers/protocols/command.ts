import type { Readable } from "node:stream";
import type { CommandLine } from "../../config/kinds.ts";
import { ending, start, stop, tailOf } from "../../util/child-process.ts";
import { isTable, parseJson } from "../../util/table.ts";
import type { Endpoint } from "../endpoint.ts";
import { ProviderError } from "../errors.ts";
import { withoutSecrets } from "../key.ts";
import {
  chatMessages,
  type Model,
  type ModelRequest,
  type Provider,
  transcriptOf,
  type WireEvent,
} from "../provider.ts";
import { workingFolderHint, workingFolderOf } from "../working-folder.ts";

const MAX_LINE_CHARS = 1_000_000;

/** Uses any program as a provider. It gets the request as JSON on stdin, and prints a line of JSON for each chunk. */
export class CommandProvider implements Provider {
  readonly #command: CommandLine;

  constructor(
    private readonly endpoint: Endpoint,
    private readonly key: string | undefined,
  ) {
    if (!endpoint.command)
      throw new ProviderError(
        "settings",
        `${endpoint.name} has no program to run. Set providers.${endpoint.name}.command.`,
      );
    this.#command = endpoint.command;
  }

  async describe(wanted: string | undefined): Promise<Model> {
    return { name: wanted ?? this.endpoint.name, fim: "native", sees: false, usesTools: false };
  }

  async *stream(model: Model, request: ModelRequest, signal: AbortSignal): AsyncGenerator<WireEvent> {
    signal.throwIfAborted();
    const env = { ...process.env, BONK_API_KEY: this.key };
    const child = start(this.#command, { env, cwd: workingFolderOf(this.endpoint) });
    const [ended, errors] = [ending(child), tailOf([child.stderr], 2000)];
    const kill = (): void => {
      stop(child);
      child.stdout.destroy();
    };
    signal.addEventListener("abort", kill);
    child.stdin.end(`${JSON.stringify(requestOf(model, request))}\n`);
    try {
      for await (const line of linesOf(child.stdout)) {
        const value = parseJson(line);
        if (!isTable(value))
          throw this.#failure("printed a line that is not JSON", line, 'Have it print {"response": …} lines.');
        if (value.error)
          throw this.#failure(
            "reported an error",
            isTable(value.error) ? (value.error.message ?? value.error) : value.error,
          );
        if (typeof value.response === "string" && value.response) yield { text: value.response };
        if (value.done) return yield { ending: value.done_reason === "length" ? "length" : "stop", usage: {} };
      }
      const how = await ended;
      const fix = `Check providers.${this.endpoint.name}.command.${workingFolderHint(this.endpoint)}`;
      if (how) throw this.#failure(`failed: ${how}`, errors().trim().split("\n").at(-1), fix);
      yield { ending: "stop", usage: {} };
    } finally {
      kill();
    }
  }

  #failure(what: string, said: unknown, fix = `Check providers.${this.endpoint.name}.command.`): ProviderError {
    const text = typeof said === "string" ? said : JSON.stringify(said);
    const detail = withoutSecrets(text, this.endpoint, this.key).slice(0, 300);
    return new ProviderError("server", `${this.endpoint.name} ${what}${detail && ` (${detail})`}. ${fix}`);
  }
}

function requestOf(model: Model, { prompt, language, maxTokens, stop, temperature }: ModelRequest): object {
  const common = { model: model.name, language, max_tokens: maxTokens, stop, temperature };
  if (prompt.kind === "raw") return { mode: "raw", prompt: prompt.text, ...common };
  if (prompt.kind === "infill")
    return { mode: "fim", prompt: prompt.prefix, prefix: prompt.prefix, suffix: prompt.suffix, ...common };
  return {
    mode: "chat",
    prompt: transcriptOf(prompt.messages),
    system: prompt.system,
    messages: chatMessages(prompt),
    ...common,
  };
}

/** The lines of a program's output. One that is too long is yielded unfinished, and so fails to parse as JSON. */
async function* linesOf(output: Readable): AsyncGenerator<string> {
  let pending = "";
  for await (const chunk of output.setEncoding("utf8")) {
    const lines = (pending + chunk).split("\n");
    pending = (lines.at(-1)?.length ?? 0) > MAX_LINE_CHARS ? "" : (lines.pop() ?? "");
    yield* lines.filter((line) => line.trim());
  }
  if (pending.trim()) yield pending;
}

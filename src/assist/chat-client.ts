import type { ModelReference, Settings } from "../config/schema.ts";
import type { Connection } from "../providers/connection.ts";
import { ProviderError } from "../providers/errors.ts";
import {
  CHARS_PER_TOKEN,
  type ChatPrompt,
  type Ending,
  LEAST_CHARS_PER_TOKEN,
  type Model,
  promptText,
  type ToolCall,
} from "../providers/provider.ts";
import { route } from "../providers/router.ts";
import { unlessAborted } from "../util/async.ts";
import { UserError } from "../util/user-error.ts";
import type { Progress, Services } from "./services.ts";
import { ChatReplyCollector } from "./stream.ts";

export interface Sampling {
  maxTokens?: number;
  temperature?: number;
  stop?: string[];
}

export interface Timing {
  /** Milliseconds to the first token. `ms` is the time to the last. */
  firstMs: number;
  ms: number;
  inputTokens: number;
  outputTokens: number;
}

export interface Reply {
  text: string;
  ending: Ending;
  calls: ToolCall[];
  timing: Timing;
}

/**
 * Limits on optional context, in characters. A free server gets what it can prefill in `seconds`, between `least` and
 * `most`, or `untimed` while its speed is unknown.
 */
const OPTIONAL_CONTEXT = { seconds: 8, least: 1500, untimed: 3000, most: 24_000 };
const NO_MODEL =
  "Commands and chat need a model. Set chat.provider, start Ollama or llama-server, or set a key such as ANTHROPIC_API_KEY.";

/** A model that is ready to answer commands and chat, with the settings of one file. */
export class ChatClient {
  private constructor(
    private readonly connection: Connection,
    readonly model: Model,
    readonly settings: Settings,
  ) {}

  /** Connects to the first model that `preferred` names, or else to the chat model, or else to the completion model. */
  static async at(
    { workspace, registry }: Services,
    path: string | undefined,
    preferred: ModelReference[],
    signal: AbortSignal,
  ): Promise<ChatClient> {
    const { settings, problems } = workspace.settingsAt(path);
    const blocking = problems.find((it) => it.blocks);
    if (blocking) throw new UserError(`Nothing is sent until this is fixed: ${blocking.message}`);
    const noModel = new ProviderError("settings", NO_MODEL);
    const failures: unknown[] = [];
    const routes = route(settings, { purpose: "chat", preferred });
    const options = { invoked: true, isForChat: true, onSkip: (error: unknown) => void failures.push(error) };
    try {
      return await registry.tryEach(settings, routes, options, async ({ connection }) => {
        const obstacle = connection?.chat.backoff.obstacle(true);
        if (!connection || obstacle) throw obstacle ?? noModel;
        return new ChatClient(connection, await unlessAborted(connection.ready(), signal), settings);
      });
    } catch (error) {
      signal.throwIfAborted();
      const first = [...failures, error].find((it) => it !== noModel) ?? new UserError(NO_MODEL);
      throw [...preferred, settings.chat].some((it) => it.provider ?? it.model) ? forChat(first) : first;
    }
  }

  get provider(): string {
    return this.connection.endpoint.name;
  }

  get leavesMachine(): boolean {
    return this.connection.leavesMachine;
  }

  /** How many characters a prompt may hold, leaving room in the context window for the reply. */
  room(maxTokens?: number): number {
    const window = this.model.window ?? Number.POSITIVE_INFINITY;
    return Math.floor(
      Math.min(this.settings.chat.context_budget, (window - this.#replyTokens(maxTokens)) * LEAST_CHARS_PER_TOKEN),
    );
  }

  /** How many characters to spend on optional context, such as related definitions. */
  get roomForExtras(): number {
    const speed = this.connection.chat.prefill.charsPerSecond ?? this.connection.prefill.charsPerSecond;
    const affordable = speed
      ? Math.max(OPTIONAL_CONTEXT.least, speed * OPTIONAL_CONTEXT.seconds)
      : OPTIONAL_CONTEXT.untimed;
    return Math.floor(
      Math.min(
        this.room() / 2,
        OPTIONAL_CONTEXT.most,
        this.connection.capabilities.metered ? OPTIONAL_CONTEXT.most : affordable,
      ),
    );
  }

  async ask(
    prompt: ChatPrompt,
    language: string,
    { maxTokens, temperature = 0, stop = [] }: Sampling,
    progress: Progress,
  ): Promise<Reply> {
    const request = {
      prompt,
      language,
      maxTokens: this.#replyTokens(maxTokens),
      temperature,
      stop,
      isForChat: true,
    };
    const start = performance.now();
    const stream = new ChatReplyCollector(stop, progress);
    const calls: ToolCall[] = [];
    let firstMs: number | undefined;
    let end: { ending: Ending; usage: { inputTokens?: number; outputTokens?: number } } = { ending: "stop", usage: {} };
    try {
      for await (const event of this.connection.stream(request, this.settings, progress.signal)) {
        firstMs ??= performance.now() - start;
        if ("call" in event) calls.push(event.call);
        else if ("ending" in event) end = event;
        else if (!stream.add(event.text)) break;
      }
    } catch (error) {
      throw forChat(error);
    }
    progress.signal.throwIfAborted();
    const text = stream.finish();
    const tokensIn = (it: string): number => Math.ceil(it.length / CHARS_PER_TOKEN);
    const { inputTokens = tokensIn(promptText(prompt)), outputTokens = tokensIn(text) } = end.usage;
    const timing = {
      firstMs: Math.round(firstMs ?? 0),
      ms: Math.round(performance.now() - start),
      inputTokens,
      outputTokens,
    };
    return { text, ending: end.ending, calls, timing };
  }

  #replyTokens(wanted = this.settings.chat.max_tokens): number {
    return Math.min(wanted, Math.floor((this.model.window ?? Number.POSITIVE_INFINITY) / 2));
  }
}

/** Rewrites a provider's error to name the `chat` settings, because it is worded for the `completion` ones. */
function forChat(error: unknown): unknown {
  if (!(error instanceof ProviderError)) return error;
  const message = error.message
    .replace(" and completion.mode", "")
    .replace(/completion\.(?=model|provider|timeout|context_budget)/g, "chat.");
  return new ProviderError(error.fault, message.replace("bonk will try again; if", "If"));
}

export function describeTiming({ firstMs, ms, inputTokens, outputTokens }: Timing): string {
  const rate =
    outputTokens > 1 && ms > firstMs ? `, ${Math.round((1000 * (outputTokens - 1)) / (ms - firstMs))} tokens/s` : "";
  return `first token in ${firstMs} ms, all in ${(ms / 1000).toFixed(1)} s; ${inputTokens} tokens in, ${outputTokens} out${rate}`;
}

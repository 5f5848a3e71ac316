import { setImmediate as nextTurn } from "node:timers/promises";
import type { Model, ReplyEvent } from "../../providers/provider.ts";
import { callsAreFree, replyTokens } from "../prompt/budget.ts";
import type { CompletionPrompt } from "../prompt/prompt.ts";
import type { Job } from "../request.ts";
import { type TokenContextAt, withChosenTokens } from "./token-choice.ts";

/** Varied enough to give another suggestion. Otherwise the likeliest one is wanted. */
const ALTERNATIVE_TEMPERATURE = 0.9;
/** The turns of the event loop that an answer takes to reach the pipe. */
const TURNS_TO_ANSWER = 3;

/** A model's raw reply. A second reader can take it over from the first, and then gets it from its start. */
export class ReplyStream {
  readonly #stop = new AbortController();
  readonly #source: AsyncIterator<ReplyEvent>;
  readonly #events: Promise<IteratorResult<ReplyEvent>>[] = [];

  /** Sends a completion prompt when it is first read. */
  constructor(job: Job, model: Model, { prompt, tokens }: CompletionPrompt, contextAt?: TokenContextAt) {
    const { settings, connection, document, avoid } = job;
    const request = {
      prompt,
      language: document.language.id,
      maxTokens: replyTokens(job, model),
      stop: tokens,
      temperature: avoid?.length ? ALTERNATIVE_TEMPERATURE : 0,
      logprobs: prompt.kind !== "chat" && settings.completion.confidence > 0,
    };
    const mayRestart = connection.capabilities.keepsPromptCache && callsAreFree(job);
    const choice = { contextAt: avoid?.length ? undefined : contextAt, mayRestart };
    this.#source = withChosenTokens(request, (it) => connection.stream(it, settings, this.#stop.signal), choice);
  }

  /** Ends quietly once `stop` is called. */
  async *read(): AsyncGenerator<ReplyEvent> {
    // A second reader post-processes all the text again. That waits until the editor's answer has been written.
    if (this.#events.length > 0) for (let turn = 0; turn < TURNS_TO_ANSWER; turn++) await nextTurn();
    for (let index = 0; ; index++) {
      this.#events[index] ??= this.#source.next();
      const next = await this.#events[index];
      if (!next || next.done) return;
      yield next.value;
    }
  }

  stop(): void {
    this.#stop.abort("done");
  }
}

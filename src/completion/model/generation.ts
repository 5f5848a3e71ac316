import type { ProviderError } from "../../providers/errors.ts";
import type { ReplyEvent } from "../../providers/provider.ts";
import { toLf } from "../../util/text-file.ts";
import { detached } from "../../workspace/text.ts";
import { cursorContextAt } from "../postprocess/cursor-context.ts";
import type { PartialReply } from "../postprocess/partial-reply.ts";
import { postprocessor } from "../postprocess/pipeline.ts";
import { replyTokens } from "../prompt/budget.ts";
import type { CompletionPrompt } from "../prompt/prompt.ts";
import type { PromptSnapshot } from "../prompt/snapshot.ts";
import { extentOf, type Job } from "../request.ts";
import type { Step } from "./confidence.ts";
import { steered } from "./token-healing.ts";

/** Varied enough to give another suggestion. Otherwise the likeliest one is wanted. */
const ALTERNATIVE_TEMPERATURE = 0.9;

/** How a generation can end without a suggestion of its own making. */
export type Failure = "disagreed" | "refused" | "dropped" | ProviderError;

/** One reply from a model, shaped as it arrives. It outlives the request that started it: later ones may follow it. */
export class Generation {
  /** What the document held from the snapshot's anchor to the cursor. */
  readonly typed: string;
  readonly extent: string;
  readonly startedAt = performance.now();
  draft: PartialReply = { text: "" };
  readonly steps: Step[] = [];
  failure: Failure | undefined;
  /** The server has read the prompt and begun to write. */
  hasBegun = false;
  /** The server has written all that it meant to, and so is idle. */
  isSpent = false;
  /** Some of it has been offered to the user. */
  wasOffered = false;
  /** It was stopped early because the model had grown unsure. */
  isAbridged = false;
  readonly #leftOff: string;
  readonly #stop = new AbortController();
  #listeners: (() => void)[] = [];
  #reply = "";

  /** `text` is the document's, or what it will be if the user accepts. */
  constructor(
    readonly snapshot: PromptSnapshot,
    question: CompletionPrompt,
    job: Job,
    text: string,
  ) {
    const { settings, connection, document, offset } = job;
    const extent = extentOf(job, settings);
    this.typed = detached(text.slice(snapshot.textAbove.length, offset));
    this.#leftOff = detached(question.leftOff);
    this.extent = extent;
    const request = {
      prompt: question.prompt,
      language: document.language.id,
      maxTokens: replyTokens(job, snapshot.model),
      stop: question.tokens,
      temperature: job.avoid?.length ? ALTERNATIVE_TEMPERATURE : 0,
      odds: question.prompt.kind !== "chat" && settings.completion.confidence > 0,
    };
    const shape = postprocessor(cursorContextAt(text, offset, document.language), question, {
      extent,
      maxLines: settings.completion.max_lines,
    });
    const events = steered(request, (it) => connection.stream(it, settings, this.#stop.signal));
    void this.#read(events, shape);
  }

  get isRunning(): boolean {
    return !this.draft.ending && !this.failure;
  }

  /** Whether the line that holds `offset` of the draft has been written to its end. */
  hasFinishedLineAt(offset: number): boolean {
    return /\S.*\n/.test(this.#reply.slice(this.#leftOff.length + offset));
  }

  /** Resolves after the next chunk, or the end. */
  change(): Promise<void> {
    return new Promise((resolve) => this.#listeners.push(resolve));
  }

  drop(): void {
    if (this.isRunning) this.failure = "dropped";
    this.#changed();
  }

  /** Ends it with the whole lines that it has. */
  abridge(): void {
    this.isAbridged = true;
    this.draft = { ...this.draft, ending: "stop" };
    this.#changed();
  }

  async #read(events: AsyncIterable<ReplyEvent>, shape: (reply: PartialReply) => PartialReply): Promise<void> {
    const leftOff = this.#leftOff;
    try {
      for await (const event of events) {
        this.isSpent = "ending" in event;
        if (!this.isRunning) continue;
        this.hasBegun = true;
        const ending = "ending" in event ? event.ending : undefined;
        if ("text" in event) {
          if (event.odds)
            this.steps.push({ at: toLf(this.#reply).length - leftOff.length, text: event.text, odds: event.odds });
          this.#reply += event.text;
        }
        const agrees = this.#reply.startsWith(leftOff) || (!ending && leftOff.startsWith(this.#reply));
        if (ending === "refusal") this.failure = "refused";
        else if (!agrees) this.failure = "disagreed";
        else this.#grow(shape({ text: this.#reply, ending }));
        this.#changed();
      }
    } catch (error) {
      if (this.isRunning) this.failure = error as ProviderError;
      this.#changed();
    }
  }

  /** The rules should only ever add. If one slips, what has been seen stays, and the suggestion ends there. */
  #grow(draft: PartialReply): void {
    const seen = this.draft.text.trimEnd();
    this.draft = draft.text.startsWith(seen) ? draft : { text: seen, ending: "stop" };
  }

  #changed(): void {
    // Hanging up takes system calls, which can wait until the editor has its answer.
    if (!this.isRunning) setImmediate(() => this.#stop.abort(this.failure ?? "done"));
    for (const listener of this.#listeners.splice(0)) listener();
  }
}

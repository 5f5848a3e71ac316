import type { ProviderError } from "../../providers/errors.ts";
import type { ReplyEvent } from "../../providers/provider.ts";
import { toLf } from "../../util/text-file.ts";
import { detached, isBlank } from "../../workspace/text.ts";
import { cursorContextAt } from "../postprocess/cursor-context.ts";
import type { IndentedReply } from "../postprocess/indent.ts";
import type { PartialReply } from "../postprocess/partial-reply.ts";
import { type PromptTraits, postprocessor } from "../postprocess/pipeline.ts";
import type { PromptSnapshot } from "../prompt/snapshot.ts";
import { extentOf, type Job } from "../request.ts";
import { confidentPrefix, type ScoredToken, scoredTokens } from "./confidence.ts";
import type { ReplyStream } from "./reply-stream.ts";

/** Below this probability, the user will most likely type something else before the rest of the line could help. */
export const UNLIKELY = 0.2;

/** Why a generation has no reply. `disagreed`: the model did not start with the text that token healing required. */
export type Failure = "disagreed" | "refused" | "dropped" | ProviderError;

/** One reply from a model, post-processed as it arrives. It outlives its request, so that later ones can reuse it. */
export class Generation {
  /** The text from the snapshot's anchor to where the reply starts: the cursor, or the start of its line. */
  typed: string;
  readonly extent: string;
  /** The post-processed reply so far. Its text only grows. */
  processed: PartialReply = { text: "" };
  /** The indent of the blank line that the reply replaces. Empty if the reply starts at the cursor. */
  replacedIndent = "";
  failure: Failure | undefined;
  /** The server has read the prompt and begun to write. */
  hasBegun = false;
  /** The server has written all that it meant to, and so is idle. */
  isSpent = false;
  /** Some of the reply has been offered to the user. */
  wasOffered = false;
  /** The reply was stopped early because the model's confidence had dropped. */
  isAbridged = false;
  /** The reply was stopped in the middle of its first line, which had become too unlikely to be worth finishing. */
  isCutShort = false;
  readonly #healedPrefix: string;
  readonly #traits: PromptTraits;
  readonly #startsLine: boolean;
  /** Unset once the stream has been closed, or handed to another generation. */
  #reply: ReplyStream | undefined;
  /** Their offsets are in `#raw`. */
  readonly #tokens: ScoredToken[] = [];
  #listeners: (() => void)[] = [];
  #raw = "";

  constructor(
    readonly snapshot: PromptSnapshot,
    prompt: PromptTraits,
    job: Job,
    reply: ReplyStream,
    /** The server has better use for its time than a line that is very unlikely. */
    private readonly stopsWhenUnlikely = false,
  ) {
    const { settings, document, view } = job;
    const extent = extentOf(job, settings);
    const context = cursorContextAt(view.text, view.offset, document.language);
    this.typed = detached(view.text.slice(snapshot.textAbove.length, view.offset));
    this.#healedPrefix = detached(prompt.healedPrefix);
    this.#traits = { healedPrefix: "", tokens: prompt.tokens, appendedComments: prompt.appendedComments };
    this.#startsLine = isBlank(context.head);
    this.extent = extent;
    const postprocess = postprocessor(context, prompt, { extent, maxLines: settings.completion.max_lines });
    this.#reply = reply;
    void this.#read(reply.read(), postprocess);
  }

  get isRunning(): boolean {
    return !this.processed.ending && !this.failure;
  }

  /** The tokens that came with logprobs, at their offsets in the processed reply. */
  get tokens(): ScoredToken[] {
    const skipped = this.#skipped();
    return this.#tokens.map((token) => ({ ...token, at: token.at - skipped }));
  }

  /** What the user has typed of the reply, given all the text from the anchor to the cursor. */
  typedSince(typed: string): string {
    const since = typed.slice(this.typed.length);
    return since === this.replacedIndent ? "" : since;
  }

  /** Whether the model has finished the line that holds `offset` of the processed reply. */
  hasFinishedLineAt(offset: number): boolean {
    return /\S.*\n/.test(this.#raw.slice(Math.max(0, this.#skipped() + offset)));
  }

  /** Resolves after the next chunk, or the end. */
  change(): Promise<void> {
    return new Promise((resolve) => this.#listeners.push(resolve));
  }

  drop(): void {
    if (this.isRunning) this.failure = "dropped";
    this.#changed();
  }

  /**
   * Hands the stream of a reply that has just ended to a new generation, for what follows once `typed` stands between
   * the anchor and `job`'s cursor. Undefined if the stream is closed, or the model wrote that text differently.
   */
  runOn(job: Job, typed: string): Generation | undefined {
    const reply = this.#reply;
    const written = this.#raw.slice(0, Math.max(0, this.#skipped() + typed.length - this.typed.length));
    const mayHaveMore = !this.isSpent || !isBlank(this.#raw.slice(written.length));
    if (!reply || this.isRunning || !mayHaveMore || !written || !typed.endsWith(written)) return undefined;
    this.#reply = undefined;
    return new Generation(
      this.snapshot,
      { ...this.#traits, healedPrefix: written },
      job,
      reply,
      this.stopsWhenUnlikely,
    );
  }

  /** Ends the reply with the whole lines that it has. */
  abridge(): void {
    this.isAbridged = true;
    this.processed = { ...this.processed, ending: "stop" };
    this.#changed();
  }

  /** How much longer the raw reply's start is than the processed one's: by the healed prefix, or by an indent. */
  #skipped(): number {
    const leadOf = (text: string): number => text.length - text.trimStart().length;
    return this.#startsLine ? leadOf(toLf(this.#raw)) - leadOf(this.processed.text) : this.#healedPrefix.length;
  }

  async #read(events: AsyncIterable<ReplyEvent>, postprocess: (raw: PartialReply) => IndentedReply): Promise<void> {
    const required = this.#healedPrefix;
    try {
      for await (const event of events) {
        this.isSpent = "ending" in event;
        if (!this.isRunning) continue;
        this.hasBegun = true;
        const ending = "ending" in event ? event.ending : undefined;
        this.#tokens.push(...scoredTokens(event, toLf(this.#raw).length));
        if ("text" in event) this.#raw += event.text;
        const agrees = this.#raw.startsWith(required) || (!ending && required.startsWith(this.#raw));
        if (ending === "refusal") this.failure = "refused";
        else if (!agrees) this.failure = "disagreed";
        else this.#grow(postprocess({ text: this.#raw, ending }));
        if (this.stopsWhenUnlikely && this.isRunning) this.#stopIfUnlikely();
        this.#changed();
      }
    } catch (error) {
      if (this.isRunning) this.failure = error as ProviderError;
      this.#changed();
    }
  }

  /** Post-processing should only add text. Should a rule take some back, what was shown stays, and the reply ends. */
  #grow({ text, ending, replacedIndent }: IndentedReply): void {
    const shown = this.processed.text.trimEnd();
    if (replacedIndent && !shown && !this.replacedIndent) {
      this.replacedIndent = detached(replacedIndent);
      this.typed = this.typed.slice(0, -replacedIndent.length);
    }
    this.processed = text.startsWith(shown) ? { text, ending } : { text: shown, ending: "stop" };
  }

  #stopIfUnlikely(): void {
    if (this.hasFinishedLineAt(0) || !confidentPrefix(this.processed.text, this.tokens, 0, UNLIKELY, false).isFinal)
      return;
    this.isCutShort = true;
    this.abridge();
  }

  #changed(): void {
    // Closing the connection takes system calls, which can wait until the editor has its answer.
    if (!this.isRunning) {
      setImmediate(() => {
        this.#reply?.stop();
        this.#reply = undefined;
      });
    }
    for (const listener of this.#listeners.splice(0)) listener();
  }
}

import { commonPrefixLength } from "../workspace/text.ts";
import { CHARS_PER_TOKEN, type Usage } from "./provider.ts";

/** With less to read, a request's fixed costs drown the measurement. */
const MIN_SAMPLE_CHARS = 60;
/** A reply this prompt says only that the server is fast; the time went on other things. */
const OVERHEAD_MS = 50;
const NEWEST_WEIGHT = 0.3;

/** What a server has in its prompt cache, and how fast it reads the rest. */
export class Reading {
  /** Unknown until a request has been timed. */
  charsPerSecond: number | undefined;
  /** Lowered when the server refuses a prompt as too long. */
  longestPrompt = Number.POSITIVE_INFINITY;
  /** How long the last prompt should take to read. */
  expectedMs = 0;
  #cached = "";
  #reports = false;

  /** How much of `prompt` the server would have to read. */
  unread(prompt: string): number {
    return (
      prompt.length - (prompt.startsWith(this.#cached) ? this.#cached.length : commonPrefixLength(prompt, this.#cached))
    );
  }

  /** Notes that `prompt` was sent. Returns how much of it was new. */
  sent(prompt: string): number {
    const unread = this.unread(prompt);
    this.#cached = prompt;
    this.expectedMs = (1000 * unread) / (this.charsPerSecond ?? Number.POSITIVE_INFINITY);
    return unread;
  }

  refusedAsTooLong(): void {
    this.longestPrompt = Math.min(this.longestPrompt, this.#cached.length) / 2;
  }

  forget(): void {
    this.#cached = "";
  }

  /** The server's own timing is the better one: it knows what it really had cached. */
  reported({ tokens, ms }: NonNullable<Usage["read"]>): void {
    if (tokens * CHARS_PER_TOKEN < MIN_SAMPLE_CHARS) return;
    if (!this.#reports) this.charsPerSecond = undefined;
    this.#reports = true;
    this.#measured(tokens * CHARS_PER_TOKEN, ms);
  }

  /** The wait for a first token stands in, for a server that has given no timing. */
  waited(unread: number, ms: number): void {
    if (!this.#reports && unread >= MIN_SAMPLE_CHARS) this.#measured(unread, ms - OVERHEAD_MS);
  }

  #measured(chars: number, ms: number): void {
    const msPerChar = Math.max(1, ms) / chars;
    const known = this.charsPerSecond ? 1000 / this.charsPerSecond : msPerChar;
    this.charsPerSecond = 1000 / (known + (msPerChar - known) * NEWEST_WEIGHT);
  }
}

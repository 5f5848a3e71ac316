import { commonPrefixLength } from "../workspace/text.ts";
import { CHARS_PER_TOKEN, type Usage } from "./provider.ts";

/** In a shorter prefill, a request's fixed costs drown the measurement. */
const MIN_SAMPLE_CHARS = 60;
/** The part of the wait for a first token that is not prefill. */
const OVERHEAD_MS = 50;
const NEWEST_WEIGHT = 0.3;

/** Estimates what a prompt's prefill will cost: what the server has in its prompt cache, and how fast it does the rest. */
export class Prefill {
  /** Unknown until a request has been timed. */
  charsPerSecond: number | undefined;
  /** How long the last prompt's prefill should take. */
  expectedMs = 0;
  #cached = "";
  #serverReports = false;

  /** How many characters of `prompt` the server would have to prefill. */
  uncached(prompt: string): number {
    return (
      prompt.length - (prompt.startsWith(this.#cached) ? this.#cached.length : commonPrefixLength(prompt, this.#cached))
    );
  }

  /** Notes that `prompt` was sent. Returns how much of it was uncached. */
  sent(prompt: string): number {
    const uncached = this.uncached(prompt);
    this.#cached = prompt;
    this.expectedMs = (1000 * uncached) / (this.charsPerSecond ?? Number.POSITIVE_INFINITY);
    return uncached;
  }

  forgetCache(): void {
    this.#cached = "";
  }

  /** The server's own timing replaces our estimate, because the server knows what it really had cached. */
  reported({ tokens, ms }: NonNullable<Usage["prefill"]>): void {
    if (tokens * CHARS_PER_TOKEN < MIN_SAMPLE_CHARS) return;
    if (!this.#serverReports) this.charsPerSecond = undefined;
    this.#serverReports = true;
    this.#measured(tokens * CHARS_PER_TOKEN, ms);
  }

  /** For a server that reports no timing, the wait for the first token is the estimate. */
  waited(uncached: number, ms: number): void {
    if (!this.#serverReports && uncached >= MIN_SAMPLE_CHARS) this.#measured(uncached, ms - OVERHEAD_MS);
  }

  #measured(chars: number, ms: number): void {
    const msPerChar = Math.max(1, ms) / chars;
    const known = this.charsPerSecond ? 1000 / this.charsPerSecond : msPerChar;
    this.charsPerSecond = 1000 / (known + (msPerChar - known) * NEWEST_WEIGHT);
  }
}

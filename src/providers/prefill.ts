import { commonPrefixLength } from "../workspace/text.ts";
import { CHARS_PER_TOKEN, type Usage } from "./provider.ts";

/** In a shorter prefill, a request's fixed costs drown the measurement. */
const MIN_SAMPLE_CHARS = 60;
/** The part of the wait for a first token that is not prefill. */
const OVERHEAD_MS = 50;
const NEWEST_WEIGHT = 0.3;
const MAX_PROMPTS = 4;
/** A prompt shows whether an older one was kept only if that one matches this much more of it than the last did. */
const TELLING_SHARE = 0.6;

/** Estimates what a prompt's prefill will cost: what the server has in its prompt cache, and how fast it does the rest. */
export class Prefill {
  /** Unknown until a request has been timed. */
  charsPerSecond: number | undefined;
  /** How long the last prompt's prefill should take. */
  expectedMs = 0;
  /**
   * The server restores an earlier prompt after an unrelated one, as llama-server does from its host-memory cache.
   * False until its own token counts have shown that.
   */
  keepsSeveral = false;
  /** The server says how many of a prompt's tokens it had cached. */
  reportsCache = false;
  /** The prompts that the server may still have, newest first. */
  #cached: string[] = [];
  /** The shares of the last prompt that matched the prompt before it, and that matched any recent one. */
  #matched = { previous: 0, any: 0 };
  #serverReports = false;

  /** How many characters of `prompt` the server would have to prefill. */
  uncached(prompt: string): number {
    const kept = this.keepsSeveral ? this.#cached : this.#cached.slice(0, 1);
    return prompt.length - Math.max(0, ...kept.map((it) => sharedLength(prompt, it)));
  }

  /** Notes that `prompt` was sent. Returns how much of it was uncached. */
  sent(prompt: string): number {
    const uncached = this.uncached(prompt);
    const shared = this.#cached.map((it) => sharedLength(prompt, it));
    this.#matched = { previous: (shared[0] ?? 0) / prompt.length, any: Math.max(0, ...shared) / prompt.length };
    // The server writes over a cached prompt that is mostly the same, and sets any other aside.
    const others = this.#cached.filter((it, i) => (shared[i] ?? 0) < it.length / 2);
    this.#cached = [prompt, ...others].slice(0, MAX_PROMPTS);
    this.expectedMs = (1000 * uncached) / (this.charsPerSecond ?? Number.POSITIVE_INFINITY);
    return uncached;
  }

  forgetCache(): void {
    this.#cached = [];
  }

  /** Learns whether the server keeps several prompts, from how much of the last one it says that it had cached. */
  reportedCache({ inputTokens, cachedTokens }: Usage): void {
    const { previous, any } = this.#matched;
    if (!inputTokens || cachedTokens === undefined) return;
    this.reportsCache = true;
    if (any - previous >= TELLING_SHARE) this.keepsSeveral = cachedTokens / inputTokens > (previous + any) / 2;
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

function sharedLength(prompt: string, cached: string): number {
  return prompt.startsWith(cached) ? cached.length : commonPrefixLength(prompt, cached);
}

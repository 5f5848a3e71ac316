import type { Bill } from "../usage/meter.ts";
import { FREE, listPrice, ownPrice, type Price, type Tokens } from "../usage/prices.ts";
import { type Endpoint, presetOf } from "./endpoint.ts";
import { CHARS_PER_TOKEN, LEAST_CHARS_PER_TOKEN, type Usage } from "./provider.ts";

/** The price of a model's tokens. Undefined if the model costs money but its price is unknown. */
export async function priceOf(endpoint: Endpoint, model: string): Promise<Price | undefined> {
  return ownPrice(model, endpoint.prices) ?? (endpoint.paid ? listPrice(model, presetOf(endpoint).pricedAs) : FREE);
}

/** The tokens that one call used. A cancelled reply never reports its usage, so that is estimated from its text. */
export class CallUsage {
  /** Characters of the reply so far. */
  received = 0;
  outcome: Bill["outcome"] = "cancelled";
  /** The service turned the request down, and so charges nothing. */
  isRefused = false;
  #reported: Usage = {};
  readonly #bytes: number;

  constructor(
    prompt: string,
    /** How many characters of the prompt are known to be in the server's prompt cache. */
    private readonly cachedChars: number,
  ) {
    // For non-ASCII text, bytes estimate the token count better than characters do.
    this.#bytes = Buffer.byteLength(prompt);
  }

  most(maxTokens: number): Tokens {
    return { inputTokens: Math.ceil(this.#bytes / LEAST_CHARS_PER_TOKEN), outputTokens: maxTokens };
  }

  report(usage: Usage): void {
    const known = Object.entries(usage).filter(([, value]) => Number.isFinite(value) && value >= 0);
    this.#reported = { ...this.#reported, ...Object.fromEntries(known) };
  }

  get bill(): Bill {
    const tokens = (chars: number): number => (this.isRefused ? 0 : Math.ceil(chars / CHARS_PER_TOKEN));
    const estimate = this.#reported.inputTokens === undefined && {
      inputTokens: tokens(this.#bytes),
      cachedTokens: tokens(this.cachedChars),
    };
    return {
      outcome: this.outcome,
      inputTokens: 0,
      outputTokens: tokens(this.received),
      ...this.#reported,
      ...estimate,
    };
  }
}

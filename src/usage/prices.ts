import type { ProviderSettings } from "../config/schema.ts";

export interface Tokens {
  /** All the prompt's tokens. The next two fields count parts of these. */
  inputTokens: number;
  cachedTokens?: number;
  cacheWriteTokens?: number;
  outputTokens: number;
}

/** The cost of some tokens, in dollars. */
export type Price = (tokens: Tokens) => number;

export const FREE: Price = () => 0;

/** The price that the user has set, if any. */
export function ownPrice(model: string, prices: ProviderSettings["prices"] = {}): Price | undefined {
  const rates = Object.hasOwn(prices, model) ? prices[model] : prices["*"];
  return rates && priceAt(rates);
}

/** A price from rates in dollars for a million tokens. */
function priceAt({ input, output, cached = input }: { input: number; output: number; cached?: number }): Price {
  return ({ inputTokens, cachedTokens = 0, outputTokens }) =>
    ((inputTokens - cachedTokens) * input + cachedTokens * cached + outputTokens * output) / 1e6;
}

/** A model's price from the bundled table, which is large and loads on first use. Nothing is fetched. */
export async function listPrice(model: string, providerId: string | undefined): Promise<Price | undefined> {
  const { calcPrice } = await import("@pydantic/genai-prices");
  const costOf = ({
    inputTokens,
    cachedTokens = 0,
    cacheWriteTokens = 0,
    outputTokens,
  }: Tokens): number | undefined => {
    const usage = {
      input_tokens: Math.max(inputTokens, cachedTokens + cacheWriteTokens),
      cache_read_tokens: cachedTokens,
      cache_write_tokens: cacheWriteTokens,
      output_tokens: outputTokens,
    };
    return calcPrice(usage, model, { providerId })?.total_price;
  };
  return costOf({ inputTokens: 1, outputTokens: 1 }) === undefined ? undefined : (tokens) => costOf(tokens) ?? 0;
}

import { EventEmitter } from "node:events";
import type { Settings } from "../config/schema.ts";
import type { Clock } from "../util/clock.ts";
import { type Account, type Counts, inDollars } from "./counts.ts";
import { dateOf, type Ledger, type Spent } from "./ledger.ts";
import type { Price, Tokens } from "./prices.ts";

export class OverBudget extends Error {}

/** The tokens that a call used. `usd` is the service's own figure for its cost, where it gives one. */
export interface Bill extends Tokens {
  outcome: "done" | "cancelled" | "failed";
  usd?: number;
}

/** Counts every call to a model, and refuses one that would pass a limit. */
export class Meter extends EventEmitter<{ problem: [message: string] }> {
  /** Totals since this process started. */
  readonly totals = { requests: 0, inputTokens: 0, outputTokens: 0, shown: 0, accepted: 0, partlyAccepted: 0 };
  #lastMinute: number[] = [];

  /** For each call that is still running, the function that records its cost. */
  readonly #open = new Set<() => void>();

  constructor(
    readonly ledger: Ledger,
    private readonly clock: Clock,
  ) {
    super();
    // A command-line run exits as soon as it has its answer, while its call may still be open.
    process.prependListener("exit", () => {
      for (const settle of this.#open) settle();
    });
  }

  /**
   * Reserves the most that a call can cost, so that two editors can't pass a limit together, and the call is still
   * counted if the process is killed. Returns the function that records the real cost. Throws `OverBudget`.
   */
  async open(
    account: Account,
    budget: Settings["budget"],
    price: Price | undefined,
    most: Tokens,
    billSoFar: () => Bill,
  ): Promise<() => void> {
    this.#limitRate(budget.requests_per_minute);
    const date = dateOf();
    const booked = price?.(most) ?? 0;
    let refusal: string | undefined;
    const allows = (spent: Spent): boolean => {
      refusal = whyNot(booked, spent, budget);
      return !refusal;
    };
    if (booked > 0 && !(await this.ledger.book(account, booked, date, allows))) throw new OverBudget(refusal);
    if (!price && (budget.usd_per_day ?? budget.usd_per_month) !== undefined) this.emit("problem", unpriced(account));
    this.totals.requests++;
    const settle = (): void => {
      this.#open.delete(settle);
      const bill = billSoFar();
      const { inputTokens, cachedTokens = 0, outputTokens, outcome } = bill;
      const usd = bill.usd ?? price?.(bill);
      const counts: Counts = { requests: 1, inputTokens, cachedTokens, outputTokens, usd: (usd ?? 0) - booked };
      if (outcome !== "done") counts[outcome] = 1;
      if (usd === undefined && inputTokens > 0) counts.unpriced = 1;
      this.totals.inputTokens += inputTokens;
      this.totals.outputTokens += outputTokens;
      this.ledger.add(account, counts, date);
      if (booked > 0) setImmediate(() => this.ledger.save());
    };
    this.#open.add(settle);
    return settle;
  }

  #limitRate(perMinute: number | undefined): void {
    if (perMinute === undefined) return;
    const now = this.clock.now();
    while ((this.#lastMinute[0] ?? now) <= now - 60_000) this.#lastMinute.shift();
    if (this.#lastMinute.length >= perMinute)
      throw new OverBudget(`budget.requests_per_minute (${perMinute}) is used up. Wait, or raise it.`);
    this.#lastMinute.push(now);
  }
}

function whyNot(usd: number, spent: Spent, budget: Settings["budget"]): string | undefined {
  for (const period of ["month", "day"] as const) {
    const limit = budget[`usd_per_${period}`];
    if (limit === undefined || spent[period] + usd <= limit) continue;
    const sums = `${inDollars(spent[period])} is spent, and this request may cost ${inDollars(usd)}`;
    return `budget.usd_per_${period} (${inDollars(limit)}) is used up: ${sums}. Raise it, or wait for the next ${period}.`;
  }
  return undefined;
}

export function unpriced({ provider, model }: Omit<Account, "language">): string {
  return `No price is known for ${model}, so no spending limit counts it. Set providers.${provider}.prices.`;
}

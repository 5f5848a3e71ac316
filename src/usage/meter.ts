/** What this process has asked of models, and what became of the suggestions. */
export class Meter {
  readonly totals = { requests: 0, inputTokens: 0, outputTokens: 0, shown: 0, accepted: 0, partlyAccepted: 0 };
  #lastMinute: number[] = [];

  /** Counts a request, unless it would be one more than `perMinute`. */
  admit(perMinute = Number.POSITIVE_INFINITY): boolean {
    const now = performance.now();
    while ((this.#lastMinute[0] ?? now) <= now - 60_000) this.#lastMinute.shift();
    if (this.#lastMinute.length >= perMinute) return false;
    this.#lastMinute.push(now);
    this.totals.requests++;
    return true;
  }

  spent(inputTokens = 0, outputTokens = 0): void {
    this.totals.inputTokens += inputTokens;
    this.totals.outputTokens += outputTokens;
  }
}

/** Keys closer than this come from a macro, a paste or a held key. */
const BURST_MS = 40;
/** A longer gap is a pause, and says nothing about typing speed. */
const PAUSE_MS = 1000;
const USUAL_GAP_MS = 160;
const LONGEST_WAIT_MS = 400;

/** Learns how fast the user types, and from that how long a key's request should wait for the next key. */
export class Debounce {
  #lastKeyAt = Number.NEGATIVE_INFINITY;
  #lastGap = Number.POSITIVE_INFINITY;
  #usualGap = USUAL_GAP_MS;
  #unanswered = 0;

  keyPressed(now: number): void {
    this.#lastGap = now - this.#lastKeyAt;
    this.#lastKeyAt = now;
    if (this.#lastGap > BURST_MS && this.#lastGap < PAUSE_MS) this.#usualGap += (this.#lastGap - this.#usualGap) / 5;
    this.#unanswered++;
  }

  keyAnswered(): void {
    this.#unanswered = 0;
  }

  /** A request that costs money, or more prefill than fits between two keys, waits for a pause. Others go at once. */
  waitMs(isMetered: boolean, prefillMs: number): number {
    if (isMetered || prefillMs > this.#usualGap) return Math.min(LONGEST_WAIT_MS, this.#usualGap * 1.3);
    return this.#unanswered > 1 && this.#lastGap < BURST_MS ? BURST_MS : 0;
  }
}

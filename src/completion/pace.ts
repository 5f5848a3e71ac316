import type { Job } from "./request.ts";

/** Keys closer than this come from a macro, a paste or a held key. */
const BURST_MS = 40;
const PAUSE_MS = 1000;
const USUAL_GAP_MS = 160;
const LONGEST_WAIT_MS = 400;

/** The one place that debounces. */
export class Pace {
  #lastKeyAt = Number.NEGATIVE_INFINITY;
  #lastGap = Number.POSITIVE_INFINITY;
  #usualGap = USUAL_GAP_MS;
  #unanswered = 0;

  /** Notes a request that typing made. Returns the function to call if it gets its answer. */
  typed(): () => void {
    const now = performance.now();
    this.#lastGap = now - this.#lastKeyAt;
    this.#lastKeyAt = now;
    if (this.#lastGap > BURST_MS && this.#lastGap < PAUSE_MS) this.#usualGap += (this.#lastGap - this.#usualGap) / 5;
    this.#unanswered++;
    return () => {
      this.#unanswered = 0;
    };
  }

  /** A request that costs little goes at once. One that costs money, or a long read, waits for a pause in typing. */
  waitMs({ invoked, settings, connection }: Job, isAnchored: boolean): number {
    if (invoked) return 0;
    if (settings.completion.debounce !== "auto") return settings.completion.debounce;
    const isSlow = !isAnchored && connection.reading.expectedMs > this.#usualGap;
    if (connection.endpoint.paid || isSlow) return Math.min(LONGEST_WAIT_MS, this.#usualGap * 1.3);
    return this.#unanswered > 1 && this.#lastGap < BURST_MS ? BURST_MS : 0;
  }
}

import { setImmediate as nextTurn } from "node:timers/promises";
import type { Clock } from "../../src/util/clock.ts";

/** More turns of the event loop than any chain of `setImmediate` in `src/` takes. */
const TURNS_TO_SETTLE = 8;

/** A clock that stands still until a test advances it. */
export class FakeClock implements Clock {
  #now = 0;
  readonly #timers = new Set<{ at: number; action: () => void }>();

  now() {
    return this.#now;
  }

  after(ms: number, action: () => void) {
    const timer = { at: this.#now + Math.max(0, ms), action };
    this.#timers.add(timer);
    return () => void this.#timers.delete(timer);
  }

  /** Fires the timers that fall due, in order, and lets the work that each starts run as far as it can. */
  async advance(ms: number) {
    const end = this.#now + ms;
    for (;;) {
      for (let turn = 0; turn < TURNS_TO_SETTLE; turn++) await nextTurn();
      const [due] = [...this.#timers].filter((it) => it.at <= end).sort((a, b) => a.at - b.at);
      if (!due) break;
      this.#timers.delete(due);
      this.#now = due.at;
      due.action();
    }
    this.#now = end;
  }
}

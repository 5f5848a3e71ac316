import type { Generation } from "./generation.ts";
import type { Job } from "./request.ts";
import { unlessAborted, within } from "./waiting.ts";

/** How long a stream that nobody follows waits for the next key's request to join it. */
const GRACE_MS = 400;
const FIRST_PATIENCE_MS = 700;

/** Keeps to one stream at a time. */
export class Lane {
  #running: Generation | undefined;
  #followers = 0;
  #grace: NodeJS.Timeout | undefined;
  /** Requests given up in a row before their first token. */
  #unanswered = 0;

  get isBusy(): boolean {
    return this.#running?.isRunning ?? false;
  }

  async idle(): Promise<void> {
    while (this.#running?.isRunning) await this.#running.change();
  }

  /** Ends the stream before it. */
  enter(generation: Generation): void {
    if (this.#running) this.#unanswered = this.#running.hasBegun || !this.#running.isRunning ? 0 : this.#unanswered + 1;
    this.#running?.drop();
    this.#running = generation;
    clearTimeout(this.#grace);
  }

  /** Ends the stream now, whatever follows it. */
  clear(): void {
    this.#running?.drop();
  }

  /** Ends a stream that is writing. One that is still reading can't be stopped, and what it reads is not wasted. */
  stopWriting(): void {
    if (this.#running?.hasBegun) this.#running.drop();
  }

  /** Keeps the stream alive during `work`, and for a moment after it. */
  async holding<T>(work: () => Promise<T>): Promise<T> {
    this.#followers++;
    clearTimeout(this.#grace);
    try {
      return await work();
    } finally {
      this.#followers--;
      this.clearUnlessFollowed(GRACE_MS);
    }
  }

  clearUnlessFollowed(ms: number): void {
    if (this.#followers === 0 && this.isBusy) this.#grace = setTimeout(() => this.clear(), ms).unref();
  }

  /**
   * Waits while the server reads the last prompt. It would not stop for a cancellation, so a request for each key
   * would only pile up behind it. Returns whether there was a wait.
   */
  async untilFree({ connection, invoked }: Job, signal: AbortSignal): Promise<boolean> {
    const running = this.#running;
    if (!running?.isRunning || running.hasBegun || invoked || connection.endpoint.paid) return false;
    if (running.frame.model !== connection.model) return false;
    const patience = Math.max(FIRST_PATIENCE_MS * 2 ** this.#unanswered, 2 * connection.reading.expectedMs);
    await unlessAborted(within(running.change(), running.startedAt + patience - performance.now()), signal);
    return true;
  }
}

import { unlessAborted, within } from "../util/async.ts";
import type { Generation } from "./model/generation.ts";
import type { Job } from "./request.ts";

/** How long a stream that nobody follows waits for the next key's request to join it. */
const GRACE_MS = 400;
const PATIENCE_MS = 700;

/** Keeps to one stream at a time. */
export class Lane {
  #running: Generation | undefined;
  #followers = 0;
  #grace: NodeJS.Timeout | undefined;
  /** The stream before it was hung up on, and a server that takes no notice of that is still writing. */
  #mayBeQueued = false;

  get isBusy(): boolean {
    return this.#running?.isRunning ?? false;
  }

  async idle(): Promise<void> {
    while (this.#running?.isRunning) await this.#running.change();
  }

  /** Ends the stream before it. */
  enter(generation: Generation): void {
    this.#mayBeQueued = this.#running !== undefined && !this.#running.isSpent;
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
  async untilFree({ connection, invoked, settings }: Job, signal: AbortSignal): Promise<boolean> {
    const running = this.#running;
    const { paid, url } = connection.endpoint;
    // A hosted service takes requests side by side, and a program can be killed.
    if (!running?.isRunning || running.hasBegun || invoked || paid || !url) return false;
    if (running.snapshot.model !== connection.model) return false;
    const patience = this.#mayBeQueued
      ? settings.completion.timeout
      : Math.max(PATIENCE_MS, 2 * connection.reading.expectedMs);
    await unlessAborted(within(running.change(), running.startedAt + patience - performance.now()), signal);
    return true;
  }
}

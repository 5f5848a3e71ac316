import type { Clock } from "../util/clock.ts";
import type { ProviderError } from "./errors.ts";

const FIRST_WAIT_MS = 500;
const FIRST_RATE_LIMIT_WAIT_MS = 5000;
const LONGEST_WAIT_MS = 60_000;
/**
 * The longest back-off for a server that is down, or a budget that is spent. Trying costs nothing, and a fix should be
 * noticed soon.
 */
const LONGEST_FREE_WAIT_MS = 3000;

/** Holds back requests to a provider that has just failed, for twice as long after each failure. */
export class Backoff {
  #failures = 0;
  #until = 0;
  #error: ProviderError | undefined;

  constructor(private readonly clock: Clock) {}

  get isHealthy(): boolean {
    return this.#failures === 0;
  }

  /** The last error, while its back-off lasts. A manual request is held back only by a wait that the service named. */
  obstacle(invoked: boolean): ProviderError | undefined {
    if (this.clock.now() >= this.#until) return undefined;
    return invoked && !this.#error?.waitMs ? undefined : this.#error;
  }

  failed(error: ProviderError): void {
    const first = error.fault === "rate-limit" ? FIRST_RATE_LIMIT_WAIT_MS : FIRST_WAIT_MS;
    const longest = ["unreachable", "budget"].includes(error.fault) ? LONGEST_FREE_WAIT_MS : LONGEST_WAIT_MS;
    this.#until = this.clock.now() + (error.waitMs ?? Math.min(longest, first * 2 ** this.#failures));
    this.#failures++;
    this.#error = error;
  }

  succeeded(): void {
    this.#failures = 0;
    this.#until = 0;
  }
}

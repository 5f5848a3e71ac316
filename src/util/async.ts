import { systemClock } from "./clock.ts";

/** Settles as `work` does, unless `signal` aborts first. The work itself goes on. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

/** The result of `work`, or undefined once `ms` have passed. */
export function within<T>(work: Promise<T>, ms: number, clock = systemClock): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const cancel = clock.after(ms, () => resolve(undefined));
    work.then(resolve, reject).finally(cancel);
  });
}

/** Resolves after `ms`, or rejects as soon as `signal` aborts. */
export async function sleep(ms: number, signal: AbortSignal, clock = systemClock): Promise<void> {
  await within(unlessAborted(new Promise(() => {}), signal), ms, clock);
}

import { setImmediate as nextTurn } from "node:timers/promises";

const SLICE_MS = 4;

/** Await what this returns between the steps of a long job: it gives the event loop a turn every few milliseconds. */
export function timeSlicer(): () => Promise<void> {
  let deadline = performance.now() + SLICE_MS;
  return async () => {
    if (performance.now() < deadline) return;
    await nextTurn();
    deadline = performance.now() + SLICE_MS;
  };
}

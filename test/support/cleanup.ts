const pending: (() => unknown)[] = [];

/** Registers a function to run after the current test, or when a benchmark calls `cleanUp`. */
export function later(step: () => unknown) {
  pending.push(step);
}

export async function cleanUp() {
  for (const step of pending.splice(0).reverse()) await step();
}

import { defineConfig } from "vitest/config";

export default defineConfig(({ mode }) => ({
  test: {
    include: mode === "editors" ? ["test/editors/*.test.ts"] : ["test/**/*.test.ts", "!test/editors/**"],
    // Rather than report it as skipped.
    exclude: process.env.BONK_TEST_URL ? [] : ["test/real-model.test.ts"],
    setupFiles: ["test/support/setup.ts"],
    maxWorkers: 3,
    testTimeout: 30_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 10_000 } },
  },
}));

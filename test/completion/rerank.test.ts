import { describe, expect, test } from "vitest";
import { start } from "../support/editor.ts";
import type { Call } from "../support/mock-server.ts";

const HABIT = ["a", "b", "c", "d"].map((it) => `def ${it}():\n    logger.warning("${it}")\n`).join("\n");
const TOP = { warning: 0.4, error: 0.09 };

/** A model that slightly prefers `info`, and goes on from whatever its prompt ends with. */
const reply = ({ prompt }: Call) =>
  prompt.endsWith(".warning")
    ? [["()\n", 0.99]]
    : [
        ["info", 0.5, TOP],
        ["()\n", 0.99],
      ];

describe.each(["llamacpp", "ollama"] as const)("on %s", (kind) => {
  test("a token that the file's own n-grams favour replaces the model's, which goes on from it", async () => {
    const { editor, model } = await start({ kind, reply });
    expect(await editor.open("a.py", `${HABIT}\ndef e():\n    logger.█\n`).offered()).toBe("warning()");
    expect(model.calls.map((it) => it.prompt.slice(-8))).toEqual(["  logger", ".warning"]);
  });

  test("with no such evidence the model's own choice stands", async () => {
    const { editor, model } = await start({ kind, reply });
    expect(await editor.open("a.py", "def e():\n    logger.█\n").asked()).toBe("info()");
    expect(model.calls).toHaveLength(1);
  });
});

test("the n-grams raise the confidence in a line that the model alone doubts", async () => {
  const doubtful = [
    ["warning", 0.4, { info: 0.35, error: 0.24 }],
    ["()\n", 0.99],
  ];
  const { editor } = await start({ reply: doubtful });
  expect(await editor.open("a.py", "def e():\n    logger.█\n").offered()).toBeUndefined();
  expect(await editor.open("a.py", `${HABIT}\ndef e():\n    logger.█\n`).offered()).toBe("warning()");
});

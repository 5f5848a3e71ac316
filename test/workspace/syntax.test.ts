import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { describe, expect, test } from "vitest";
import { mockServer } from "../support/mock-server.ts";
import { ENTRY, Sandbox } from "../support/sandbox.ts";

describe.runIf(process.platform === "linux")("with virtual memory limited to 8 GB", () => {
  const files = {
    "cart.py": "def total_price(items):\n    return 0\n",
    "main.py": "from cart import total_price\nx = ",
  };

  async function limited(args: string[], env = {}) {
    const sandbox = new Sandbox(files);
    const model = await mockServer(undefined, "total_price([])");
    sandbox.userSettings({ ...model.settings(), context: { retrieval: false } });
    const command = ["-c", 'ulimit -v 8000000 && exec "$@"', "sh", process.execPath, ENTRY, ...args];
    const child = spawn("sh", command, { cwd: sandbox.root, env: { ...sandbox.env, ...env } });
    const [stdout, [code]] = await Promise.all([text(child.stdout), once(child, "close")]);
    return { stdout, code, prompt: model.calls.at(-1)?.prompt };
  }

  test("completion works without grammars", async () => {
    const { code, stdout, prompt } = await limited(["complete", "main.py:2:5"]);
    expect([code, stdout]).toEqual([0, "total_price([])\n"]);
    expect(prompt).not.toContain("def total_price");
  });

  test("the option that doctor names lets grammars load", async () => {
    const [, option] = /NODE_OPTIONS=(\S+)/.exec((await limited(["doctor"])).stdout) ?? [];
    const { prompt } = await limited(["complete", "main.py:2:5"], { NODE_OPTIONS: option });
    expect(prompt).toContain("def total_price(items)");
  });
});

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { editorWith } from "../support/editor.ts";
import { isRunning, REPOSITORY, Sandbox } from "../support/sandbox.ts";

describe("command", () => {
  async function running(script: string, more = {}) {
    const program = `const request = JSON.parse(require("fs").readFileSync(0));
      const say = (it) => console.log(JSON.stringify(it));
      ${script}`;
    const providers = { mine: { type: "command", command: "node model.js; true", ...more } };
    const sandbox = new Sandbox({ "model.js": program });
    await sandbox.run(["trust"]);
    return editorWith({}, { providers }, sandbox);
  }

  test("gets the request as data, and its lines are streamed as one reply", async () => {
    const editor = await running(
      "say({ response: request.language }); say({ response: request.suffix.trim() + request.prefix.length });",
    );
    expect(await editor.open("a.py", "$(touch ran) = █\n_b\n").offered()).toBe("python_b15");
    expect([existsSync(editor.sandbox.path("ran")), (await editor.status()).trigger]).toEqual([false, "auto"]);
  });

  test("is killed when overtaken, with what it started", async () => {
    const editor = await running(
      'require("fs").appendFileSync("pids", process.pid + " "); setInterval(() => {}, 1000);',
    );
    const pids = () => readFileSync(editor.sandbox.path("pids"), "utf8").trim().split(" ").map(Number);
    const file = editor.open("a.py", "x = ");
    file.request({ invoked: false });
    await expect.poll(pids).toHaveLength(1);
    const last = file.type("a").request({ invoked: false });
    await expect.poll(() => pids().map(isRunning)).toEqual([false, true]);
    last.cancel();
    await expect.poll(() => pids().map(isRunning)).toEqual([false, false]);
  });

  test.each([
    ['say({ error: "no quota for " + process.env.BONK_API_KEY })', {}, /reported an error \(no quota for …\)/],
    ['console.log("Loading")', {}, /not JSON \(Loading\).*"response"/],
    ['setInterval(() => process.stdout.write("x".repeat(1e5)))', {}, /not JSON/],
    [
      'console.error("boom"); process.exit(3)',
      { command: ["node", "model.js"] },
      /exit code 3 \(boom\).*providers.mine.command/,
    ],
    ["", { command: ["no-such-program"] }, /not found.*providers.mine.command/],
    ["", { command: undefined }, /no program to run/],
  ])("%s %j gives one message", async (script, more, message) => {
    const editor = await running(script, { api_key: "canary-key", ...more });
    const file = editor.open("a.py", "x = ");
    for (const key of "abc") expect(await file.type(key).offered()).toBeUndefined();
    expect(editor.notices).toEqual([expect.stringMatching(message)]);
  });
});

describe("claude-agent", () => {
  const command = join(REPOSITORY, "test/support/claude.js");
  const SDK = { NODE_PATH: join(REPOSITORY, ".cache/agent-sdk/node_modules") };

  async function withTool(
    env: Record<string, string> = SDK,
    settings: object = { completion: { provider: "claude-agent" } },
  ) {
    const editor = await editorWith(env, { providers: { "claude-agent": { command } }, ...settings });
    const log = join(editor.sandbox.home, "claude.jsonl");
    const heard = () =>
      (existsSync(log) ? readFileSync(log, "utf8").trim().split("\n") : []).map((it) => JSON.parse(it));
    const fail = (how: string) => editor.sandbox.write({ "../home/claude-fault": how });
    return { editor, heard, fail, runs: () => heard().filter((it) => it.args) };
  }

  test("runs claude with no tools and no API key, and keeps a spare process ready", async () => {
    const { editor, heard, runs } = await withTool({ ...SDK, ANTHROPIC_API_KEY: "canary", GROQ_API_KEY: "canary" });
    expect([await editor.open("a.py", "x = ").offered(), heard()]).toEqual([undefined, []]);
    expect(await editor.open("a.py", "# @secrets.txt\nx = ").asked()).toBe("42");
    const [{ args, cwd }] = runs();
    expect(args.join(" ")).toMatch(/--tools[ =] *--/);
    expect(args).toEqual(
      expect.arrayContaining(["--setting-sources=", "--strict-mcp-config", "--no-session-persistence"]),
    );
    expect(cwd).not.toContain(editor.sandbox.root);
    expect(JSON.stringify(runs())).not.toMatch(/canary|secrets.txt/);

    await expect.poll(() => runs().length).toBe(2);
    expect(await editor.open("b.py", "y = ").asked()).toBe("42");
    expect(
      heard()
        .filter((it) => it.message?.type === "user")
        .map((it) => it.pid),
    ).toEqual(
      runs()
        .slice(0, 2)
        .map((it) => it.pid),
    );
    await expect.poll(() => runs().length).toBe(3);
    editor.server.stdin.end();
    await expect.poll(() => runs().map((it) => isRunning(it.pid))).toEqual([false, false, false]);
  });

  test("is never chosen by detection", async () => {
    const providers = { "claude-agent": { command }, mine: { type: "claude-agent", command } };
    const { editor, heard } = await withTool(SDK, { providers });
    await editor.open("a.py", "x = ").asked();
    expect([(await editor.status()).provider, heard()]).toEqual(["builtin", []]);
  });

  test.each([
    ["authentication_failed", /It went wrong.*sign in/],
    ["model_not_found", /completion.model/],
    ["old", /unknown option.*Update it/],
  ])("%s is a message and no suggestion, and it recovers", async (how, message) => {
    const { editor, fail } = await withTool();
    fail(how);
    expect([await editor.open("a.py", "x = ").asked(), editor.notices]).toEqual([
      undefined,
      [expect.stringMatching(message)],
    ]);
    fail("");
    expect(await editor.open("a.py", "x = ").asked()).toBe("42");
  });

  test("a cancelled request ends its process", async () => {
    const { editor, fail, heard, runs } = await withTool();
    fail("hang");
    const { cancel } = editor.open("a.py", "x = ").request();
    await expect.poll(() => heard().some((it) => it.message?.type === "user")).toBe(true);
    cancel();
    await expect.poll(() => isRunning(runs()[0].pid)).toBe(false);
  });

  test("a missing tool comes with the fix", async () => {
    const { editor } = await withTool(SDK, {
      providers: { "claude-agent": { command: "/no/claude" } },
      completion: { provider: "claude-agent" },
    });
    await editor.open("a.py", "x = ").asked();
    expect(editor.notices).toEqual([expect.stringMatching(/no "\/no\/claude".*providers.claude-agent.command/)]);
  });
});

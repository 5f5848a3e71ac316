import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, statSync, utimesSync } from "node:fs";
import { expect, test } from "vitest";
import { dateOf } from "../../src/usage/ledger.ts";
import { editorWith, start } from "../support/editor.ts";
import { mockServer, never } from "../support/mock-server.ts";
import { Sandbox } from "../support/sandbox.ts";

/** A mock server's reply is three tokens, and so costs three cents. Eight tokens are booked for it. */
const BY_THE_CENT = { paid: true, prices: { "*": { input: 0, output: 10_000 } } };
const dayFile = (daysAgo = 0) => `../home/.local/state/bonk/usage/${dateOf(daysAgo)}.json`;
const spending = (usd: number) =>
  JSON.stringify({ version: 1, rows: [{ provider: "a", model: "b", language: "c", usd }] });
const statsOf = async (sandbox: Sandbox) => JSON.parse((await sandbox.run(["stats", "--json"])).stdout);

test.each([
  ["anthropic", "claude-opus-4-6", (500 * 5 + 400 * 0.5 + 3 * 25) / 1e6],
  ["openai", "gpt-6-luna", (500 * 0.1 + 400 * 0.01 + 3 * 0.5) / 1e6],
] as const)("%s's tokens are counted, and %s is priced", async (kind, model, usd) => {
  const { editor } = await start({ kind, reply: "1", provider: { paid: true }, completion: { model } });
  await editor.open("a.py", "x = ").asked();
  await expect
    .poll(async () => (await editor.ask("stats")).rows)
    .toMatchObject([
      {
        model,
        language: "python",
        requests: 1,
        inputTokens: 900,
        cachedTokens: 400,
        outputTokens: 3,
        usd: expect.closeTo(usd, 8),
      },
    ]);
});

test.each(["anthropic", "openai"] as const)(
  "a request to %s that is cancelled costs, and one that is refused doesn't",
  async (kind) => {
    const provider = { paid: true, prices: { "*": { input: 1, output: 1 } } };
    const { editor, model } = await start({ kind, reply: ["sum(a, b", never], provider });
    const { partials, cancel } = editor.open("a.py", "x = ").request();
    await expect.poll(() => partials).toHaveLength(1);
    cancel();
    model.failure = { status: 500 };
    await editor.open("a.py", "y = ").asked();
    await expect
      .poll(async () => (await editor.ask("stats")).rows)
      .toMatchObject([{ requests: 2, cancelled: 1, failed: 1, outputTokens: 3 }]);
    const [{ inputTokens, usd }] = (await editor.ask("stats")).rows;
    expect(inputTokens).toBe(kind === "anthropic" ? 900 : Math.ceil(model.calls[0].prompt.length / 3.6));
    expect(usd).toBeCloseTo((inputTokens + 3) / 1e6, 8);
  },
);

test("a daily limit holds across editors that ask at once, and across a restart", async () => {
  const [sandbox, model] = [new Sandbox(), await mockServer("anthropic", "1")];
  sandbox.userSettings({ ...model.settings({ max_tokens: 8 }, BY_THE_CENT), budget: { usd_per_day: 0.3 } });
  const editors = await Promise.all([1, 2, 3].map(() => editorWith({}, {}, sandbox)));
  await Promise.all(
    editors.map(async (editor) => {
      for (let i = 0; i < 10; i++) await editor.open(`${i}.py`, "x = ").asked();
      await editor.rpc.sendRequest("shutdown");
    }),
  );
  const again = await editorWith({}, {}, sandbox);
  for (let i = 0; i < 10; i++) await again.open(`${i}.py`, "x = ").asked();
  // After eight, $0.24 is spent, and the $0.08 that a ninth might cost would pass the limit.
  expect(model.calls).toHaveLength(8);
  expect(again.notices).toEqual([expect.stringMatching(/usd_per_day \(\$0.30\) is used up.*Raise it/)]);
  expect((await again.ask("stats")).spent.today).toBeCloseTo(0.24);
  again.configure({ budget: { usd_per_day: 1 } });
  expect(await again.open("a.py", "x = ").asked()).toBe("1");
});

test("a monthly limit counts this month's days alone, and a free fallback goes on", async () => {
  const sinceFirst = new Date().getDate() - 1;
  const files = { [dayFile(sinceFirst)]: spending(5), [dayFile(sinceFirst + 1)]: spending(100) };
  const { editor, model } = await start({
    kind: "anthropic",
    reply: "1",
    files,
    provider: BY_THE_CENT,
    completion: { max_tokens: 8, fallback: ["builtin"] },
  });
  editor.configure({ budget: { usd_per_month: 5.1 } });
  for (const name of ["a.py", "b.py"]) await editor.open(name, "x = ").asked();
  expect(model.calls).toHaveLength(1);
  expect(editor.notices).toEqual([expect.stringMatching(/usd_per_month.*fallback/)]);
  expect(await editor.status()).toMatchObject({ state: "ready", provider: "builtin" });
});

test("a command that exits with its answer is charged what it used, and not what was booked", async () => {
  const [sandbox, model] = [new Sandbox(), await mockServer("anthropic", ["12345678\n", never])];
  sandbox.userSettings(model.settings({}, BY_THE_CENT));
  await sandbox.run(["complete", "-", "--language", "python"], "x = ");
  expect((await statsOf(sandbox)).rows).toMatchObject([{ requests: 1, usd: 0.03 }]);
});

test("a request that is killed in flight stays booked", async () => {
  const { editor, model, sandbox } = await start({
    kind: "anthropic",
    reply: [never],
    provider: BY_THE_CENT,
    completion: { max_tokens: 8 },
  });
  editor.open("a.py", "x = ").request();
  await expect.poll(() => model.calls).toHaveLength(1);
  await once(editor.server.kill("SIGKILL") && editor.server, "exit");
  expect((await statsOf(sandbox)).spent.today).toBeCloseTo(0.08);
});

test("a model with no known price says so", async () => {
  const { editor } = await start({
    kind: "openai",
    reply: "1",
    provider: { paid: true },
    settings: { budget: { usd_per_day: 1 } },
  });
  expect(await editor.open("a.py", "").asked()).toBe("1");
  const said = /No price is known for qwen2.5-coder:1.5b.*providers.test.prices/;
  expect(editor.notices).toEqual([expect.stringMatching(said)]);
  await expect.poll(async () => (await editor.ask("stats")).text).toMatch(said);
});

test("a limit that is mistyped stops requests, rather than lifting the limit", async () => {
  const { editor, model } = await start({ settings: { budget: { usd_per_day: "2" } } });
  await editor.open("a.py", "x = ").asked();
  expect([model.calls, (await editor.status()).message]).toEqual([
    [],
    expect.stringContaining("budget.usd_per_day must be"),
  ]);
});

test("typing through a suggestion and accepting it in parts counts it once, and the keys that it saved", async () => {
  const { editor, sandbox } = await start({ reply: "compute(total)" });
  const tell = (name: string, params: object) => editor.rpc.sendNotification(`textDocument/${name}`, params);
  const file = editor.open("a.py", "x = ");
  await tell("didShowCompletion", { item: await file.request().item });
  const item = await file.type("co").request({ invoked: false }).item;
  await tell("didPartiallyAcceptCompletion", { item, acceptedLength: "mpute".length });
  await editor.rpc.sendRequest("workspace/executeCommand", item?.command);
  await tell("didShowCompletion", { item: await editor.open("a.go", "x := ").request().item });
  await editor.open("b.go", "y := ").asked();
  editor.server.stdin.end();
  await once(editor.server, "exit");

  const { rows, models } = await statsOf(sandbox);
  expect(rows).toMatchObject([
    { language: "go", shown: 1, accepted: 0 },
    { language: "python", shown: 1, accepted: 1, keystrokesSaved: 4 + 6, p50Ms: expect.any(Number) },
  ]);
  expect(models).toMatchObject([{ provider: "test", shown: 2, accepted: 1, usd: 0 }]);
  expect((await sandbox.run(["stats"])).stdout).toMatch(/test\/qwen2.5-coder:1.5b\n +all +2 +1 +50% ███··· +10 ██████/);
  expect(sandbox.stored()).not.toMatch(/compute|a\.py/);
  expect(statSync(sandbox.path(dayFile())).mode & 0o077).toBe(0);
});

test.each(['{"version": 1, "rows": [{"prov', "", "\0\0\0", '{"version": 1, "rows": 3}'])(
  "a day's file that holds %j is set aside, and no other",
  async (damaged) => {
    const { editor, sandbox } = await start({ reply: "1", files: { [dayFile()]: damaged, [dayFile(1)]: spending(2) } });
    // A truncated file, as a process that is killed while writing would leave it.
    mkdirSync(`${sandbox.path(dayFile())}.lock`);
    utimesSync(`${sandbox.path(dayFile())}.lock`, 1, 1);
    expect(await editor.open("a.py", "x = ").asked()).toBe("1");
    expect((await editor.ask("stats")).rows).toMatchObject([{ shown: 1 }, { usd: 2 }]);
    expect(editor.notices).toEqual([expect.stringContaining("set aside")]);
    const aside = readdirSync(sandbox.statePath("usage")).filter((name) => name.includes("corrupt"));
    expect(aside.map((name) => readFileSync(sandbox.statePath(`usage/${name}`), "utf8"))).toEqual([damaged]);
  },
);

test("a file from a later version is left as it is", async () => {
  const { editor, sandbox } = await start({ reply: "1", files: { [dayFile()]: '{"version": 2}' } });
  await editor.open("a.py", "x = ").asked();
  await editor.ask("stats");
  expect([readFileSync(sandbox.path(dayFile()), "utf8"), editor.notices]).toEqual([
    '{"version": 2}',
    [expect.stringContaining("upgrade")],
  ]);
});

test("when nothing can be written, completion goes on, and this editor still keeps to its limit", async () => {
  const files = { "../home/.local/state/bonk/usage": "not a folder" };
  const settings = { budget: { usd_per_day: 0.12 } };
  const { editor } = await start({
    kind: "anthropic",
    reply: "1",
    files,
    provider: BY_THE_CENT,
    completion: { max_tokens: 8 },
    settings,
  });
  const answers: unknown[] = [];
  for (const name of ["a.py", "b.py", "c.py"]) answers.push(await editor.open(name, "x = ").asked());
  expect(answers).toEqual(["1", "1", undefined]);
  expect(editor.notices).toEqual([expect.stringContaining("Can't write to"), expect.stringContaining("usd_per_day")]);
});

import { expect, test } from "vitest";
import { mockServer } from "../support/mock-server.ts";
import { type Files, Sandbox } from "../support/sandbox.ts";

const PROJECT = {
  "cart.py": 'def total(prices):\n    """Adds up."""\n    return sum(prices)\n',
  "main é.py": 'from cart import total\nprint("🙂", total())\n',
};

async function project(files: Files = PROJECT, reply = "prices") {
  const [sandbox, model] = [new Sandbox(files), await mockServer("llamacpp", reply)];
  sandbox.userSettings(model.settings());
  return { sandbox, model };
}

test("complete prints the suggestion for a place or for standard input", async () => {
  const { sandbox, model } = await project();
  expect(await sandbox.run(["complete", "main é.py:2:18"])).toEqual({ code: 0, stdout: "prices\n", stderr: "" });
  expect(model.calls[0]?.prompt).toMatch(/print\("🙂", total$/);
  const { stdout } = await sandbox.run(["complete", "-", "--json"], "x = ");
  expect(JSON.parse(stdout)).toMatchObject({
    text: "prices",
    provider: "test",
    model: "qwen2.5-coder:1.5b",
    ms: expect.any(Number),
  });
});

test("--explain shows exactly what would be sent, and why, and sends none of it", async () => {
  const { sandbox, model } = await project();
  const { stdout } = await sandbox.run(["complete", "main é.py:2:18", "--explain"]);
  expect(stdout).toMatch(/^imports +cart.py +\d+ +\w/m);
  expect(model.traffic.join()).not.toContain("total");
  await sandbox.run(["complete", "main é.py:2:18"]);
  expect(stdout).toContain(`characters\n${model.calls[0]?.prompt}\n────`);
});

test("sources with a BOM, UTF-16, a legacy code page or CRLF give the same prompt", async () => {
  const files = {
    "cart.py": 'def total(prix):\n    """Déjà payé."""\n',
    "main.py": "from cart import total\n# é\ntotal(\n",
  };
  const ways = [
    (text: string) => Buffer.from(text),
    (text: string) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`),
    (text: string) => Buffer.from(`\ufeff${text}`, "utf16le"),
    (text: string) => Buffer.from(text, "latin1"),
  ];
  const { sandbox, model } = await project({});
  for (const save of ways) {
    sandbox.write(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, save(text)])));
    await sandbox.run(["complete", "main.py:3:7"]);
  }
  expect(model.calls[0]?.prompt).toContain("Déjà payé");
  expect(model.calls.map((call) => call.prompt)).toEqual(ways.map(() => model.calls[0]?.prompt));
});

test.each([
  [["complete", "cart.py"], /FILE:LINE:COL/],
  [["complete", "gone.py:1:1"], /no file at gone.py/],
  [["complete", "cart.py:99:1"], /no line 99/],
  [["complete", "cart.py:1:1", "--provider", "olama"], /Did you mean "ollama"/],
  [["complete", "cart.py:1:1", "--config", "gone.json"], /gone.json, which doesn't exist/],
  [["complete", "cart.py:1:1", "--config", "cart.py"], /cart.py:1: not valid JSON/],
  [["complet"], /Did you mean complete/],
  [["--stdio", "--wrong"], /--wrong/],
  [["bench", "--samples", "0"], /whole number/],
  [["bench", "gone"], /no folder at gone/],
  [["bench", "--lines", "cart.py"], /--lines must name a JSON file/],
])("%j is wrong usage", async (args, message) => {
  const { sandbox } = await project();
  expect(await sandbox.run(args)).toEqual({ code: 2, stdout: "", stderr: expect.stringMatching(message) });
});

test("doctor times a completion, and with complete and bench fails when the provider is down", async () => {
  const { sandbox, model } = await project();
  expect(await sandbox.run(["doctor"])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/completion "prices" in \d+ ms/),
  });
  expect(model.traffic.join()).not.toContain("cart");
  await model.stop();
  expect(await sandbox.run(["doctor"])).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/FAIL provider .*llama-server -m/),
  });
  for (const args of [["complete", "cart.py:1:1"], ["bench"]]) {
    expect(await sandbox.run(args)).toMatchObject({ code: 1, stderr: expect.stringContaining("Can't reach") });
  }
  expect((await sandbox.run(["doctor", "--provider", "builtin"])).code).toBe(0);
});

const LINES = Array.from({ length: 12 }, (_, i) => `export const rate${i} = convert(amount, "marker${i}z");`);

test("bench hides the same lines from each model, and leaks none of them", async () => {
  const [a, b] = [
    `import "./b";\n${LINES.slice(0, 6).join("\n")}\n`,
    `export * from "./a";\n${LINES.slice(6).join("\n")}\n`,
  ];
  const { sandbox, model } = await project({ "a.ts": a, "b.ts": b });
  const { stdout, stderr } = await sandbox.run([
    "bench",
    "--manual",
    "--samples",
    "14",
    "--json",
    "--model",
    "one",
    "--model",
    "builtin",
  ]);
  const [one, builtin] = JSON.parse(stdout).results;
  expect([one.model, builtin.model, model.calls.length]).toEqual(["one", "builtin", 14]);
  const hidden = (score: typeof one): string[] => score.trials.map((it: { expected: string }) => it.expected);
  expect(hidden(builtin)).toEqual(hidden(one));
  const markers = hidden(one).map((line) => /marker\d+z/.exec(line)?.[0] ?? "no marker");
  expect(markers.filter((marker, i) => model.calls[i]?.prompt.includes(marker))).toEqual([]);
  expect(stderr).toContain("14/14");
});

test("bench --manual scores what it is given", async () => {
  const places = [1, 2].map((line) => ({ file: "a.py", line, column: 5 }));
  const { sandbox } = await project({ "a.py": "a = prices\nb = prizes\n", "lines.json": JSON.stringify(places) });
  const { stdout } = await sandbox.run(["bench", "--manual", "--lines", "lines.json"]);
  expect(stdout).toMatch(/qwen2.5-coder:1.5b +2 +50.0% +91.7% +41.7% +- +\d+ +\d+/);
});

/** Runs `bench` on one line, `a = prize_total`, with a model that wants `prices` until it has seen the `z`. */
async function benchTyping(completion = {}) {
  const line = { file: "a.py", line: 1, column: 5 };
  const sandbox = new Sandbox({ "a.py": "a = prize_total\n", "lines.json": JSON.stringify([line]) });
  const model = await mockServer("llamacpp", ({ prompt, body }) =>
    /priz/.test(prompt + body.grammar) ? "e_total" : "prices",
  );
  sandbox.userSettings(model.settings(completion));
  const { stdout } = await sandbox.run(["bench", "--lines", "lines.json", "--json"]);
  return { model, score: JSON.parse(stdout).results[0] };
}

test("bench types each line, and counts the keys that are saved and those that show wrong text", async () => {
  const { score } = await benchTyping();
  expect(score).toMatchObject({ requests: "automatic", exact_match: 0, trials: [{ suggested: "prices", keys: 5 }] });
  expect([score.keystrokes_saved, score.wrong_text]).toEqual([6 / 11, 4 / 5]);
});

test("bench asks only once for each line where typing would not call the model", async () => {
  const { score, model } = await benchTyping({ trigger: "manual" });
  expect([score.requests, score.wrong_text, model.calls.length]).toEqual(["manual", null, 1]);
});

test("bench draws from every language of code, and not from data or prose", async () => {
  const names = ["a.ts", "b.vue", "c.ex", "d.R", "e.json", "f.md"];
  const { sandbox } = await project(Object.fromEntries(names.map((name) => [name, "total = 1\n"])));
  const { stdout } = await sandbox.run(["bench", "--model", "builtin", "--json"]);
  const files = JSON.parse(stdout).results[0].trials.map((it: { file: string }) => it.file);
  expect(files.sort()).toEqual(names.slice(0, 4));
});

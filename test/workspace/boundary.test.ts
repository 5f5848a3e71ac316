import { readdirSync, readFileSync, renameSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Editor, start } from "../support/editor.ts";
import { mockServer } from "../support/mock-server.ts";
import { Sandbox } from "../support/sandbox.ts";

const HIDDEN = 'export function payroll(canaryName: string) {\n  return "canary";\n}\n';
const PUBLIC = "export function total(prices: number[]) {\n  return 0;\n}\n";
const main = (from: string) =>
  `import { payroll } from "${from}";\nimport { total } from "./total";\nconst a = total(payroll(█));\n`;
const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, "utf16le");

describe.each([
  [".bonkignore", "hr/pay.ts", { ".bonkignore": "hr/\n" }, {}],
  [".bonkignore in UTF-16 with CRLF", "hr/pay.ts", { ".bonkignore": utf16("hr/\r\n") }, {}],
  [".bonkignore in a legacy code page", "paie é/pay.ts", { ".bonkignore": Buffer.from("paie é/\n", "latin1") }, {}],
  [".bonkignore above the root", "hr/pay.ts", { "../.bonkignore": "project/hr/\n" }, {}],
  [
    ".bonkignore that a nested one tries to undo",
    "hr/pay.ts",
    { ".bonkignore": "pay.ts\n", "hr/.bonkignore": "!pay.ts\n" },
    {},
  ],
  ["privacy.ignore", "hr/pay.ts", {}, { privacy: { ignore: ["/hr/"] } }],
  [
    "an untrusted project's privacy.ignore",
    "hr/pay.ts",
    { ".bonk/config.json": '\ufeff{"privacy": {"ignore": ["hr/"]}}' },
    { privacy: { ignore: ["x"] } },
  ],
  ["the default list", ".env.ts", { ".bonkignore": "!.env.ts\n" }, {}],
])("a file excluded by %s", (_, name, files, settings) => {
  test("is in no request, log or state file, though open, edited, imported and linked to", async () => {
    const sandbox = new Sandbox({ ...files, [name]: HIDDEN, "total.ts": PUBLIC });
    symlinkSync(sandbox.path(name), sandbox.path("link.ts"));
    const model = await mockServer("llamacpp", "1");
    const editor = new Editor(sandbox, ["--log-level", "debug"]);
    await editor.initialize({ ...model.settings(), ...settings });
    for (const opened of [name, "link.ts"]) {
      expect(await editor.open(opened, HIDDEN).type("const canaryEdit = ").asked()).toBeUndefined();
      expect((await editor.status()).message).toMatch(/ignored/);
    }
    for (const from of [`./${name.replace(/\.ts$/, "")}`, "./link"])
      expect(await editor.open("main.ts", main(from)).asked()).toBe("1");

    expect(model.calls.map((call) => call.prompt.includes("function total(prices"))).toEqual([true, true]);
    expect(model.traffic.join()).not.toMatch(/canary|pay\.ts/);
    const state = readdirSync(sandbox.home, { recursive: true })
      .map((it) => join(sandbox.home, String(it)))
      .filter((it) => statSync(it).isFile());
    expect(state.map((file) => statSync(file).mode & 0o077)).toEqual([0]);
    expect(state.map((file) => readFileSync(file, "utf8")).join()).not.toContain("canary");
  });
});

test(".gitignore keeps a file out of context, but not a dependency's declarations, and it can still be edited", async () => {
  const files = {
    ".gitignore": "hr/\nnode_modules/\n",
    "hr/pay.ts": HIDDEN,
    "node_modules/dep/index.d.ts": "export function fromDep(size: number): void;\n",
  };
  const { editor, model } = await start({ files, reply: "1" });
  await editor.open("main.ts", `import { fromDep } from "dep";\n${main("./hr/pay")}`).asked();
  expect(model.calls[0]?.prompt).toContain("fromDep(size: number)");
  expect(model.traffic.join()).not.toContain("canary");
  expect(await editor.open("hr/pay.ts", `${HIDDEN}const a = `).asked()).toBe("1");
});

test("no import or link leads out of the workspace", async () => {
  const { editor, model, sandbox } = await start({
    files: { "../outside.ts": HIDDEN, "node_modules/.keep": "", ".bonk/.keep": "", "total.ts": PUBLIC },
  });
  for (const link of ["link.ts", "node_modules/dep.d.ts", ".bonk/context.md"])
    symlinkSync(sandbox.path("../outside.ts"), sandbox.path(link));
  for (const from of ["../outside", "./link", "dep", sandbox.path("../outside")])
    await editor.open("main.ts", main(from)).asked();
  expect(model.calls.at(-1)?.prompt).toContain("function total");
  expect(model.traffic.join()).not.toContain("canary");
});

test.each([
  ["ignored", (sandbox: Sandbox) => sandbox.write({ ".bonkignore": "pay.ts" })],
  ["renamed to an excluded name", (sandbox: Sandbox) => renameSync(sandbox.path("pay.ts"), sandbox.path(".env.ts"))],
])("a file that was sent leaves the prompt snapshot once it is %s", async (_, exclude) => {
  const { editor, model, sandbox } = await start({ files: { "pay.ts": HIDDEN } });
  const file = editor.open("main.ts", main("./pay"));
  await file.asked();
  expect(model.calls[0]?.prompt).toContain("canaryName");
  exclude(sandbox);
  await file.type("x").offered();
  expect(model.calls[1]?.prompt).not.toContain("canary");
});

test("secrets are masked in every part of a prompt, and a mask is never suggested", async () => {
  const files = { "db.py": 'PASSWORD = "canary-1"\n', ".bonk/context.md": "Log in with password: canary-2\n" };
  const { editor, model } = await start({ files, reply: ["__MAS", "KED__"] });
  const file = editor.open(
    "main.py",
    'from db import PASSWORD\nsecret = "canary-3"\nconnect(password="canary-4", user=█)\ntoken = "canary-5555"\n',
  );
  expect(await file.asked()).toBeUndefined();
  expect(model.calls[0]?.prompt.match(/__MASKED__/g)).toHaveLength(5);
  await file.type('a, secret="canary-6').asked();
  expect((await editor.status()).message).toMatch(/secret/);
  expect(model.traffic.join()).not.toContain("canary");
});

test("privacy.redact can be turned off by the user, and not by an untrusted project", async () => {
  const { editor, model } = await start({ files: { "theirs/.bonk/config.json": '{"privacy": {"redact": false}}' } });
  const text = 'password = "canary"\nx = ';
  await editor.open("theirs/a.py", text).asked();
  editor.configure({ ...model.settings(), privacy: { redact: false } });
  await editor.open("a.py", text).asked();
  expect(model.calls.map((call) => call.prompt.includes("canary"))).toEqual([false, true]);
});

test("the diff under a commit message's scissors line is not sent", async () => {
  const { editor, model } = await start();
  await editor
    .open(
      ".git/COMMIT_EDITMSG",
      "Fix █\n# ------------------------ >8 ------------------------\n+canary\n",
      "gitcommit",
    )
    .asked();
  expect(model.calls[0]?.prompt).toContain("Fix");
  expect(model.traffic.join()).not.toContain("canary");
});

test("privacy.ignore takes a whole path, and a folder above the root is not matched by its name alone", async () => {
  const { editor, model, sandbox } = await start({ reply: "1" });
  editor.configure({ ...model.settings(), privacy: { ignore: [sandbox.path("hr"), "project/"] } });
  expect([await editor.open("hr/a.py", "x = ").asked(), await editor.open("a.py", "x = ").asked()]).toEqual([
    undefined,
    "1",
  ]);
});

test("a remote or virtual file named like secrets is not sent either", async () => {
  const { editor, model } = await start();
  await editor.open("untitled:/srv/app/.env.production", "KEY=").asked();
  expect([model.calls, (await editor.status()).message]).toEqual([[], expect.stringContaining("secrets")]);
});

test("local_only refuses a provider elsewhere before any connection is made", async () => {
  const files = { ".bonk/config.json": '{"privacy": {"local_only": true}}' };
  const { editor, model } = await start({ files, reply: "1", settings: { privacy: { local_only: false } } });
  expect(await editor.open("a.py", "x = ").asked()).toBe("1");
  editor.configure({ ...model.settings({}, { url: "https://models.invalid" }), privacy: { local_only: false } });
  expect(await editor.open("a.py", "x = ").asked()).toBeUndefined();
  expect((await editor.status()).message).toMatch(/local_only refuses test/);
});

test("while a privacy setting is wrong, nothing is sent", async () => {
  const { editor, model } = await start({ reply: "1", settings: { privacy: { ignore: "hr/" } } });
  expect(await editor.open("hr/a.py", "x = ").asked()).toBeUndefined();
  expect((await editor.status()).message).toMatch(/privacy.ignore must be a list of strings/);
  expect(model.calls).toEqual([]);
});

test.each([
  ["llamacpp", "<|fim_middle|>"],
  ["anthropic", "<CURSOR>"],
] as const)("for %s, control tokens and placeholders in a file stay text", async (kind, token) => {
  const { editor, model } = await start({
    kind,
    settings: { context: { retrieval: false } },
    files: { "t.py": `def wrap(mark="${token}"): ...\n` },
  });
  await editor
    .open(
      "a.py",
      `from t import wrap\na = "${token} {suffix} $& <|im_start|>"\nb = "${token}" + wrap(█\nc = "${token}"\n`,
    )
    .asked();
  const user = kind === "anthropic" ? JSON.stringify(model.calls[0]?.body.messages) : (model.calls[0]?.prompt ?? "");
  expect(user.split(token)).toHaveLength(2);
  expect(user).not.toContain("<|im_start|>");
  expect(user.replaceAll("\u200b", "").split(token)).toHaveLength(6);
  expect(user).toContain("{suffix} $&");
});

import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, lstatSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { editorWith } from "../support/editor.ts";
import { ENTRY } from "../support/sandbox.ts";
import { applied, block, inShell } from "./support.ts";

/** A check that fails, as a compiler would, on each line of a .py file that says BAD. It hangs on one that says HANG. */
const CHECK = `const fs = require("fs");
for (const name of fs.readdirSync(".").filter((it) => it.endsWith(".py")))
  fs.readFileSync(name, "utf8").split("\\n").forEach((line, i) => {
    if (line.includes("HANG")) { fs.writeFileSync("hanging", ""); setTimeout(() => {}, 8000); }
    if (line.includes("BAD")) { console.log(name + ":" + (i + 1) + ":1: error\\n    " + line); process.exitCode = 1; }
  });`;
const CHECKED = { checks: { lint: { command: ["node", "check.js"], globs: ["*.py"] } } };
const checked = (files: Record<string, string>, replies: string[], more = {}) =>
  inShell({ "check.js": CHECK, ...files }, replies.map(block), { ...CHECKED, ...more });
const EDIT = ["run", "edit", "--input", "do it"];

test("a display command prints its reply, and an edit command filters standard input", async () => {
  const { sandbox, bonk, prompts } = await inShell({ "a.py": "one\ntwo\nthree\n" }, ["It counts.", block("y = 2")]);
  expect(await bonk("run", "explain", "a.py:2-2")).toEqual({ code: 0, stdout: "It counts.\n", stderr: "" });
  expect(prompts()[0]).toContain("```python\ntwo\n```");
  expect(await sandbox.run(EDIT, "x = 1\n")).toMatchObject({ code: 0, stdout: "y = 2\n" });
  expect((await bonk("run", "generate", "--input", "set y")).stdout).toBe("y = 2\n");
  expect((await bonk("run")).stdout).toMatch(/^commit +display +Write a commit message\n/);
});

test.each([
  ["CRLF and a BOM", (text: string) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`)],
  ["UTF-16", (text: string) => Buffer.from(`\uFEFF${text}`, "utf16le")],
  ["Windows-1252, with no last line end", (text: string) => Buffer.from(text.trimEnd(), "latin1")],
])("an edit keeps %s, the mode and a link, and undo restores the bytes", async (_, saved) => {
  const { sandbox, bonk } = await inShell({ "real.py": saved("é = 1\nb = 2\n") }, [block("b = 3\nà = 4")]);
  chmodSync(sandbox.path("real.py"), 0o775);
  symlinkSync("real.py", sandbox.path("a.py"));
  const bytes = () => readFileSync(sandbox.path("real.py"));
  const dry = await bonk(...EDIT, "a.py:2", "--dry-run");
  expect([dry.stdout, bytes()]).toEqual([
    expect.stringMatching(/^--- a\/a.py\n.*-b = 2\n.*\+b = 3\n\+à = 4\n/s),
    saved("é = 1\nb = 2\n"),
  ]);
  expect(await bonk(...EDIT, "a.py:2")).toMatchObject({ code: 0, stdout: dry.stdout });
  expect([
    bytes(),
    statSync(sandbox.path("a.py")).mode & 0o777,
    lstatSync(sandbox.path("a.py")).isSymbolicLink(),
  ]).toEqual([saved("é = 1\nb = 3\nà = 4\n"), 0o775, true]);
  await bonk("undo");
  expect(bytes()).toEqual(saved("é = 1\nb = 2\n"));
});

test("it writes only inside the workspace, and never to what is ignored", async () => {
  const files = {
    ".git/config": "x",
    ".gitignore": "built.py",
    "built.py": "x",
    ".env": "x",
    "../home/a.py": "x",
    "ok.py": "x\n",
  };
  const { sandbox, bonk, model } = await inShell(files, [block("y")]);
  symlinkSync("../home/a.py", sandbox.path("link.py"));
  const reasons = {
    ".git/config": "git's",
    "built.py": "ignored",
    ".env": "ignored",
    "../home/a.py": "outside",
    "link.py": "outside",
    "ok.py:2-3": "lines 1 to 1",
    "*.go": "no file",
  };
  for (const [name, reason] of Object.entries(reasons))
    expect(await bonk(...EDIT, name)).toMatchObject({ code: 2, stderr: expect.stringContaining(reason) });
  expect(model.calls).toEqual([]);
  expect((await bonk(...EDIT, "*.py")).stdout.match(/^\+\+\+.*/gm)).toEqual(["+++ b/ok.py"]);
});

test.each([
  ["one reply is empty", () => "", "empty"],
  ["one file's encoding can't hold its reply", () => block("🙂"), "encoding of b.py"],
  [
    "the user has changed a file meanwhile",
    (write: () => void) => write() ?? block("new"),
    "b.py has changed meanwhile",
  ],
])("no file is touched when %s", async (_, second, message) => {
  const mine = Buffer.from("é\n", "latin1");
  const { sandbox, bonk } = await inShell({ "a.py": "old\n", "b.py": mine }, [
    block("new"),
    () => second(() => sandbox.write({ "b.py": "mine" })),
  ]);
  expect(await bonk(...EDIT, "a.py", "b.py")).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
  expect([sandbox.read("a.py"), sandbox.read("b.py").includes("new")]).toEqual(["old\n", false]);
});

test("a failure goes back to the model, each step is in history, and undo goes to any of them", async () => {
  const { sandbox, bonk, prompts } = await checked({ "a.py": "zero\n" }, ["BAD one", "two", "three", "four"]);
  expect(await bonk(...EDIT, "a.py")).toMatchObject({ code: 0, stdout: expect.stringContaining("-zero\n+two") });
  expect(prompts()[1]).toMatch(/a.py:1:1: error.*BAD one.*do it/s);
  expect((await bonk("history")).stdout).toMatch(/1 .*written, lint fails\)\n +2 .*lint passes/);
  const after = async (...args: string[]) => (await bonk(...args)) && sandbox.read("a.py").trim();
  expect([await after("undo", "--to", "1"), await after("undo", "3"), await after("undo", "1")]).toEqual([
    "BAD one",
    "two",
    "zero",
  ]);
  expect(await after("history", "apply", "1")).toBe("BAD one");
  expect([await after("history", "retry", "1", "--input", "otherwise", "--model", "big"), prompts()[2]]).toEqual([
    "three",
    expect.stringMatching(/zero.*otherwise/s),
  ]);
  expect([await after("history", "continue", "2", "--input", "go on"), prompts()[3]]).toEqual([
    "four",
    expect.stringMatching(/three.*do it.*go on/s),
  ]);
  expect([await after("undo"), await after("undo")]).toEqual(["three", "zero"]);
});

test.each([true, false])(
  "when the tries run out, undo restores the start, but never over the user's change (history %s)",
  async (enabled) => {
    const { sandbox, bonk, model } = await checked({ "a.py": "zero\n" }, ["BAD 1", "BAD 2"], { history: { enabled } });
    expect(await bonk(...EDIT, "a.py", "--tries", "2")).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/lint still fails after 2 tries.*bonk-lsp undo/s),
    });
    sandbox.write({ "a.py": "mine\n" });
    expect(await bonk("undo")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("a.py has been changed since"),
    });
    sandbox.write({ "a.py": "BAD 2\n" });
    await bonk("undo");
    expect([sandbox.read("a.py"), model.calls.length, (await bonk("undo")).code]).toEqual(["zero\n", 2, 2]);
  },
);

test("after a kill, undo restores the start", async () => {
  const { sandbox, bonk } = await checked({ "a.py": "zero\n", "b.py": "zero\n" }, ["HANG"]);
  const child = spawn(process.execPath, [ENTRY, ...EDIT, "a.py", "b.py"], { cwd: sandbox.root, env: sandbox.env });
  await expect.poll(() => existsSync(sandbox.path("hanging"))).toBe(true);
  await once(child.kill("SIGKILL") && child, "exit");
  // As if the kill had come between the two files.
  sandbox.write({ "b.py": "zero\n" });
  expect([sandbox.read("a.py"), (await bonk("undo")).code, sandbox.read("a.py"), sandbox.read("b.py")]).toEqual([
    "HANG\n",
    0,
    "zero\n",
    "zero\n",
  ]);
});

test("a check that failed beforehand is reported as such, and counts only if it gets worse", async () => {
  const { bonk, model } = await checked({ "a.py": "zero\n", "old.py": "BAD old\n" }, ["BAD new", "fine"]);
  expect(await bonk(...EDIT, "a.py")).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/fails before any change.*worse than before.*fails as it did before/s),
  });
  expect(model.calls).toHaveLength(2);
});

test("`fix` finds its files in the output, and sends none of an ignored one", async () => {
  const files = { "my a.py": "BAD\n", "b.py": "fine\n", "c.py": "BAD canary\n", ".bonkignore": "c.py" };
  const { sandbox, bonk, prompts } = await checked(files, ["good"]);
  expect((await bonk("fix")).stderr).toContain("name no file that bonk may change");
  expect([sandbox.read("my a.py"), sandbox.read("b.py"), prompts()]).toEqual([
    "good\n",
    "fine\n",
    [expect.not.stringContaining("canary")],
  ]);
  sandbox.write({ "c.py": "" });
  expect(await bonk("fix")).toMatchObject({ code: 0, stderr: expect.stringContaining("nothing to fix") });
});

test("`fix` changes what a failing test imports, and leaves the test alone", async () => {
  const files = {
    "sum.js": "export const sum = (a, b) => a - b;\n",
    "package.json": '{"type": "module"}',
    "sum.test.js": 'import assert from "assert";\nimport { sum } from "./sum.js";\nassert.equal(sum(1, 2), 3);\n',
  };
  const { bonk, prompts } = await inShell(files, [block("export const sum = (a, b) => a + b;")], {
    checks: { test: { command: "node sum.test.js" } },
  });
  const { code, stdout } = await bonk("fix");
  expect([code, stdout.match(/^\+\+\+.*/gm), prompts()]).toEqual([
    0,
    ["+++ b/sum.js"],
    [expect.stringContaining("sum.test.js, to read")],
  ]);
});

test("a project's checks run only once it is trusted, with a time limit and bounded output", async () => {
  const settings = (command: string, timeout?: number) => ({
    ".bonk/config.json": JSON.stringify({ checks: { own: { command, timeout } } }),
  });
  const { sandbox, bonk } = await inShell({ ...settings("touch ran; sleep 60", 500), "tsconfig.json": "" }, [""]);
  expect([(await bonk("fix")).stderr, existsSync(sandbox.path("ran"))]).toEqual([
    expect.stringContaining("bonk-lsp trust"),
    false,
  ]);
  await bonk("trust");
  expect((await bonk("fix")).stderr).toMatch(/no end after 0.5 s/);
  sandbox.write(settings("seq 1000000; false"));
  await bonk("trust");
  const { stderr } = await bonk("fix");
  expect([stderr.length < 17_000, stderr]).toEqual([true, expect.stringMatching(/\n1\n2\n.*left out.*\n1000000\n/s)]);
  expect((await bonk("fix", "--no-checks")).stderr).toContain('"typescript": true');
});

test("attachments are read only, and pass the filter", async () => {
  const files = {
    "a.py": "x\n",
    "b.py": 'def area(r: float):\n    return "body"\n',
    "c.txt": 'password = "canary-1234"',
    ".env": "canary",
  };
  const { bonk, model, prompts } = await inShell(files, [block("y")]);
  const attached = [
    "--with",
    "c.txt",
    "--with-outline",
    "b.py",
    "--with-text",
    "a note",
    "--with-output",
    "echo printed",
    "--with-url",
    `${model.url}/props`,
  ];
  expect((await bonk(...EDIT, "a.py", ...attached)).code).toBe(0);
  expect(prompts()[0]).toMatch(/def area\(r: float\).*__MASKED__.*printed\n.*n_ctx.*a note/s);
  expect(prompts()[0]).not.toMatch(/canary|body/);
  expect(await bonk(...EDIT, "a.py", "--with", ".env")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("ignored"),
  });
  expect((await bonk(...EDIT, "a.py", "--with-url", `${model.url}/none`)).stderr).toContain("answered 404");
});

test("for an editor, a fix refuses an unsaved buffer, and leaves the disk as it was", async () => {
  const { sandbox } = await checked({ "a.py": "BAD\n" }, ["BAD too", "good"]);
  const editor = await editorWith({}, {}, sandbox);
  const file = editor.open("a.py", "BAD\n").type("x");
  await expect(editor.ask("fix")).rejects.toThrow("a.py has changes that are not saved");
  const result = await editor.ask("fix", file.backspace().place);
  expect([await applied(editor, file, result), sandbox.read("a.py")]).toEqual(["good\n", "BAD\n"]);
  expect((await sandbox.run(["undo"])).stderr).toContain("nothing to undo");
});

import { expect, test } from "vitest";
import { start } from "../../support/editor.ts";
import { block, inShell, running } from "../support.ts";

const NOTE = /withheld from the model.*\.env/;

async function withChanges(settings = {}) {
  const shell = await inShell({ ".env": "A=old\n", "a.js": "old\n" }, [block("changed")], settings);
  shell.sandbox.commit().write({ ".env": "A=canary\n", "a.js": "public\n" });
  return { ...shell, diff: shell.sandbox.git("diff") };
}

test.each([
  [["run", "explain", "a.js", "--with-output", "git diff"]],
  [["run", "edit", "a.js", "--input", "x", "--with-text", "DIFF"]],
  [["run", "edit", "a.js", "--input", "DIFF"]],
  [["run", "explain"]],
  [["chat"]],
  [["chat", "What changed?"]],
])("%j sends a diff without its excluded files, and says so", async (args) => {
  const { sandbox, prompts, diff } = await withChanges();
  const withDiff = args.map((it) => (it === "DIFF" ? diff : it));
  expect(await sandbox.run(withDiff, diff)).toMatchObject({ code: 0, stderr: expect.stringMatching(NOTE) });
  expect(prompts()[0]).toMatch(/withheld.*\+public/s);
  expect(prompts().join()).not.toContain("canary");
});

test("a command that would replace standard input refuses to lose its withheld lines", async () => {
  const { sandbox, prompts, diff } = await withChanges();
  const result = await sandbox.run(["run", "edit", "--input", "x"], diff);
  expect([result, prompts()]).toMatchObject([{ code: 2, stdout: "", stderr: expect.stringContaining(".env") }, []]);
});

test.each([3000, 100_000])("an excluded file's %i lines stay withheld where long output is cut", async (count) => {
  const { sandbox, bonk, prompts } = await withChanges();
  sandbox.write({ ".env": "A=canary-canary\n".repeat(count) });
  await bonk("run", "explain", "a.js", "--with-output", "git diff");
  expect(prompts()[0]).toContain("+public");
  expect(prompts()[0]).not.toContain("canary");
});

test("a check that changes folder is filtered by the names there", async () => {
  const files = { "pkg/.bonkignore": "keys.js", "pkg/keys.js": "BAD canary\n", "keys.js": "", "pkg/a.js": "BAD\n" };
  const checks = { search: { command: "cd pkg && ! grep -n BAD *.js" } };
  const { bonk, prompts } = await inShell(files, [block("good")], { checks });
  expect((await bonk("fix", "--tries", "1")).stderr).toMatch(/withheld.*pkg\/keys.js/);
  expect(prompts()[0]).toContain("a.js:1:BAD");
  expect(prompts().join()).not.toContain("canary");
});

test("a diagnostic that quotes an excluded file is withheld, and the others are sent", async () => {
  const { editor, model } = await start({ reply: block("y"), files: { ".env": "A=canary\n" } });
  const range = { start: { line: 0, character: 0 }, end: { line: 0, character: 1 } };
  const messages = [".env:1: bad value\ncanary", "Can't read A=canary from .env", "process.env is undefined"];
  await running(editor, editor.open("a.js", "x\n"), "fix", {
    diagnostics: messages.map((message) => ({ range, message })),
  });
  expect(model.calls[0]?.prompt).toContain("process.env is undefined");
  expect(model.traffic.join()).not.toContain("canary");
});

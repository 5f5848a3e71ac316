import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, renameSync, rmSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { editorWith } from "../../support/editor.ts";
import { Sandbox } from "../../support/sandbox.ts";

/** Thirty numbered lines, with some replaced. Lines 2, 14 and 26 are far enough apart to be separate hunks. */
const text = (changes: Record<number, string> = {}, end = "\n") =>
  Array.from({ length: 30 }, (_, i) => changes[i] ?? `line ${i}\n`)
    .join("")
    .replaceAll("\n", end);
const TWO_HUNKS = { 2: "two\n", 26: "more\nline 26\n" };

/** The index after `git add -p` gets these answers. It works on a copy, so the real index is unchanged. */
function indexAfterGit(sandbox: Sandbox, answers: string) {
  const env = { ...sandbox.env, GIT_INDEX_FILE: `${sandbox.folder}/index` };
  copyFileSync(sandbox.path(".git/index"), env.GIT_INDEX_FILE);
  const git = (args: string[], input = "") =>
    execFileSync("git", args, { cwd: sandbox.root, env, input, encoding: "utf8", stdio: "pipe" });
  git(["add", "-p"], [...answers, ""].join("\n"));
  return git(["ls-files", "--stage"]);
}

const CASES: Record<string, { setUp(sandbox: Sandbox): void; id: number; answers: string }> = {
  "a clean filter": {
    setUp(sandbox) {
      sandbox.git("config", "--global", "filter.upper.clean", "tr a-z A-Z");
      sandbox.write({ ".gitattributes": "*.txt filter=upper\n", "a.txt": text() });
      sandbox.commit().write({ "a.txt": text(TWO_HUNKS) });
    },
    id: 2,
    answers: "ny",
  },
  autocrlf: {
    setUp(sandbox) {
      sandbox.git("config", "--global", "core.autocrlf", "true");
      sandbox.write({ "a.txt": text({}, "\r\n") });
      sandbox.commit().write({ "a.txt": text(TWO_HUNKS, "\r\n") });
    },
    id: 1,
    answers: "yn",
  },
  "mixed line ends and Latin-1": {
    setUp: (sandbox) =>
      sandbox.commit().write({ "a.txt": Buffer.from(text({ ...TWO_HUNKS, 2: "café\r\n" }), "latin1") }),
    id: 1,
    answers: "yn",
  },
  "other work in the index": {
    setUp(sandbox) {
      sandbox.commit().write({ "a.txt": text({ 2: "only\nin the index\n" }) });
      sandbox.git("add", ".");
      sandbox.write({ "a.txt": text({ 26: "new\n" }) });
    },
    id: 1,
    answers: "ny",
  },
  "an earlier version of the hunk in the index": {
    setUp(sandbox) {
      sandbox.commit().write({ "a.txt": text({ 2: "earlier\n" }) });
      sandbox.git("add", ".");
      sandbox.write({ "a.txt": text(TWO_HUNKS) });
    },
    id: 1,
    answers: "yn",
  },
  "a new mode, which stays unstaged": { setUp: withNewMode, id: 1, answers: "ny" },
  "a new mode, which is staged alone": { setUp: withNewMode, id: 2, answers: "yn" },
  "a deleted file": { setUp: (sandbox) => rmSync(sandbox.commit().path("a.txt")), id: 1, answers: "y" },
  "a new file": {
    setUp(sandbox) {
      sandbox.commit().write({ "b.sh": "new" });
      chmodSync(sandbox.path("b.sh"), 0o755);
      sandbox.git("add", "-N", ".");
    },
    id: 1,
    answers: "y",
  },
};

function withNewMode(sandbox: Sandbox) {
  sandbox.commit().write({ "a.txt": text({ 2: "two\n" }) });
  chmodSync(sandbox.path("a.txt"), 0o755);
}

test.each(Object.entries(CASES))("with %s, the index ends as after git add -p", async (_, { setUp, id, answers }) => {
  const sandbox = new Sandbox({ "a.txt": text() });
  setUp(sandbox);
  const expected = indexAfterGit(sandbox, answers);
  expect(expected).not.toBe(sandbox.git("ls-files", "--stage"));
  const editor = await editorWith({}, {}, sandbox);
  await editor.ask("review/start");
  await editor.ask("review/stage", { id });
  expect(sandbox.git("ls-files", "--stage")).toBe(expected);
});

test("any hunks, staged in any order, give the index that git add -p gives", async () => {
  const sandbox = new Sandbox({ "a.txt": text() }).commit();
  const editor = await editorWith({}, {}, sandbox);
  const change = fc.tuple(fc.nat(29), fc.constantFrom("", "x\n", "x\nx\n", "line 5\n", "y"));
  const edits = fc.array(change, { minLength: 2, maxLength: 5 });
  const property = fc.asyncProperty(edits, fc.shuffledSubarray([1, 2, 3], { minLength: 1 }), async (changes, ids) => {
    sandbox.git("reset");
    sandbox.write({ "a.txt": text(Object.fromEntries(changes)) });
    const { hunks } = await editor.ask("review/start");
    const expected = indexAfterGit(sandbox, hunks.map(({ id }) => (ids.includes(id) ? "y" : "n")).join(""));
    for (const id of ids.filter((it) => it <= hunks.length)) await editor.ask("review/stage", { id });
    expect(sandbox.git("ls-files", "--stage")).toBe(expected);
  });
  await fc.assert(property, { seed: 13, numRuns: 12 });
});

test("a hunk of a renamed file is staged with the rename, and one that was edited since is refused", async () => {
  const sandbox = new Sandbox({ "a.txt": text() }).commit();
  renameSync(sandbox.path("a.txt"), sandbox.path("b.txt"));
  sandbox.write({ "b.txt": text(TWO_HUNKS) });
  sandbox.git("add", "-N", "b.txt");
  const editor = await editorWith({}, {}, sandbox);
  await editor.ask("review/start");
  sandbox.write({ "b.txt": text({ ...TWO_HUNKS, 2: "edited\nsince\n" }) });
  await expect(editor.ask("review/stage", { id: 1 })).rejects.toThrow("has changed since the review began");
  await editor.ask("review/stage", { id: 2 });
  expect([sandbox.git("ls-files"), sandbox.git("show", ":b.txt")]).toEqual(["b.txt\n", text({ 26: TWO_HUNKS[26] })]);
});

import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, rmSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import { expect, test } from "vitest";
import { editorWith } from "../../support/editor.ts";
import { mockServer } from "../../support/mock-server.ts";
import { Sandbox } from "../../support/sandbox.ts";
import { inShell } from "../support.ts";

const FILLER = Array.from({ length: 10 }, (_, i) => `# ${i}\n`).join("");
const hunksOf = ({ stdout }: { stdout: string }) => JSON.parse(stdout).hunks;

test("a definition comes before its users, each hunk is explained, and a message is proposed", async () => {
  const files = { "a.py": `from b import price\nold()\n${FILLER}`, "b.py": "from c import rate\n", "c.py": "" };
  const { sandbox, bonk } = await inShell(files, ["Adds a rate.\nProblem: it is zero.", "Fine.\nProblem: none"]);
  sandbox.commit().write({
    "a.py": `from b import price\nhelper()\n${FILLER}def helper(): pass\n`,
    "b.py": "from c import rate\nprice = rate\n",
    "c.py": "rate = 0\n",
  });
  const found = await bonk("review", "--json");
  expect(hunksOf(found).map((it) => [it.file, it.line, it.problems])).toEqual([
    ["c.py", 1, ["it is zero."]],
    ["b.py", 2, []],
    ["a.py", 13, []],
    ["a.py", 2, []],
  ]);
  expect(JSON.parse(found.stdout).commit_message).toContain("Fine.");
  expect((await bonk("review", "HEAD", "c.py")).stdout).toMatch(/^── 1 of 1: c.py:1 \(modified\)\n\+rate = 0\n\nFine/);
  expect(await bonk("review", "--provider", "builtin")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("4 of 4"),
    stderr: expect.stringMatching(/^.*need a model.*\n$/),
  });
});

test("new, deleted, renamed, untracked, binary, excluded and oddly named files are all listed", async () => {
  const odd = ["-x $(touch ran).py", 'é "q"\n*.py'];
  const { sandbox, bonk, model } = await inShell(
    { "gone.py": "a\n", "old.py": FILLER, "pic.bin": "\0a", ".env": "", [odd[0]]: "" },
    ["Fine."],
  );
  sandbox.commit().write({
    "new.py": 'password = "canary-1234"\n',
    "pic.bin": "\0b",
    ".env": "canary\n",
    [odd[0]]: "a\n",
    [odd[1]]: "b\n",
  });
  rmSync(sandbox.path("gone.py"));
  sandbox.git("mv", "old.py", "renamed.py");
  sandbox.git("add", "new.py");
  expect(hunksOf(await bonk("review", "--json")).map((it) => [it.file, it.summary, it.explanation])).toEqual([
    [odd[0], "modified", "Fine."],
    [".env", "modified", null],
    ["gone.py", "deleted", "Fine."],
    ["new.py", "added", "Fine."],
    ["pic.bin", "modified, binary or too large to show", null],
    ["renamed.py", "renamed from old.py", null],
    [odd[1], "untracked", "Fine."],
  ]);
  expect(model.traffic.join()).not.toContain("canary");
  expect(hunksOf(await bonk("review", "--json", "--no-explain", "--", ...odd, "gone.py"))).toHaveLength(3);

  const editor = await editorWith({}, {}, sandbox);
  for (const { id } of (await editor.ask("review/start")).hunks) await editor.ask("review/stage", { id });
  expect(sandbox.git("status", "--short")).not.toMatch(/^.\S/m);
  for (const word of ["--output=ran", "$(touch ran)", "HEAD;touch ran", "nothing"])
    await expect(editor.ask("review/start", { words: [word] })).rejects.toThrow("neither a ref nor a path");
  await expect(editor.ask("review/start", { words: ["--output=ran", "--"] })).rejects.toThrow("no ref");
  expect(existsSync(sandbox.path("ran"))).toBe(false);
});

test("review works with no commit and between two commits, and says when there is no repository", async () => {
  const { sandbox, bonk } = await inShell({ "a.py": "one\n", "b.py": "one\n" }, [""]);
  expect(await bonk("review")).toMatchObject({ code: 2, stderr: expect.stringContaining("not in a git repository") });
  sandbox.git("init");
  sandbox.git("add", "a.py");
  expect(hunksOf(await bonk("review", "--json", "--no-explain")).map((it) => it.status)).toEqual([
    "added",
    "untracked",
  ]);
  sandbox.commit().write({ "a.py": "two\n" });
  sandbox.commit().write({ "a.py": "three\n" });
  expect(hunksOf(await bonk("review", "HEAD~1..HEAD", "--json", "--no-explain")).map((it) => it.diff)).toEqual([
    "-one\n+two",
  ]);
});

test.each(["\n", "\r\n"])(
  "hunks are staged one at a time, in any order, and staging one again changes nothing (%j)",
  async (end) => {
    const version = (top: string, middle: string, bottom: string) =>
      `${top}${FILLER}${middle}${FILLER.replaceAll("#", "##")}${bottom}`.replaceAll("\n", end);
    const { sandbox } = await inShell({ "a.py": version("", "gone\n", "last") }, [""]);
    sandbox.commit().write({ "a.py": version("top\n", "", "changed\n") });
    const editor = await editorWith({}, {}, sandbox);
    await editor.ask("review/start");
    const staging = async (id: number) => (await editor.ask("review/stage", { id })) ?? sandbox.git("show", ":a.py");
    for (const _ of [1, 2]) expect(await staging(1)).toBe(version("top\n", "gone\n", "last"));
    expect(await staging(3)).toBe(version("top\n", "gone\n", "changed\n"));
    for (const _ of [1, 2]) expect(await staging(2)).toBe(sandbox.read("a.py"));
  },
);

test("completion is answered while a regenerated 8,000-line file is being compared", async () => {
  const generated = (word: string) => Array.from({ length: 8000 }, (_, i) => `${word}_${i} = ${i}\n`).join("");
  const [sandbox, model] = [new Sandbox({ "big.py": generated("old") }), await mockServer("llamacpp", "done")];
  sandbox.commit().write({ "big.py": generated("new") });
  // This git reports when the comparison starts, and holds it until the test lets it go on.
  const [started, resume] = [sandbox.path("../started"), sandbox.path("../resume")];
  execFileSync("mkfifo", [started, resume]);
  const hold = `case "$*" in *--no-index*) echo >${started}; read _ <${resume};; esac`;
  sandbox.write({ "../bin/git": `#!/bin/sh\n${hold}\nPATH=${sandbox.env.PATH} exec git "$@"\n` });
  chmodSync(sandbox.path("../bin/git"), 0o755);
  const editor = await editorWith({ PATH: `${sandbox.path("../bin")}:${sandbox.env.PATH}` }, model.settings(), sandbox);

  const review = editor.ask("review/start");
  await readFile(started);
  expect(await editor.open("a.py", "x = █").asked()).toBe("done");
  await writeFile(resume, "\n");
  expect((await review).hunks.map((it) => it.diff.split("\n").length)).toEqual([16_000]);
});

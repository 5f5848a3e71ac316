import { spawnSync } from "node:child_process";
import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import type { ChatClient } from "../../../src/assist/chat-client.ts";
import { OutputFilter } from "../../../src/assist/output/output-filter.ts";
import { Configuration } from "../../../src/config/configuration.ts";
import { Workspace } from "../../../src/workspace/workspace.ts";
import { type Files, Sandbox } from "../../support/sandbox.ts";

// The text of excluded files has the word "canary", and that of the other files has "public".

const EXCLUDED = [".env", "private/a.js", "private/my notes.txt", 'private/é "q".txt', "pkg/keys.js", "pkg/名 前.dat"];
const ALLOWED = ["a.js", "pkg/b.js", "z z.txt", "pkg/01-notes.txt"];
const RULES = { ".bonkignore": "/private/\n", "pkg/.bonkignore": "keys.js\n*.dat\n" };

afterEach(() => void vi.unstubAllEnvs());

function version(number: number): Files {
  const text = (word: string) =>
    `${word} first\n  ${word} needle ${number}\n-- a.js\na.js:1: ${word}\n\n${word} last ${number}\n`;
  return Object.fromEntries([
    ...EXCLUDED.map((name) => [name, text("canary")]),
    ...ALLOWED.map((name) => [name, text("public").replaceAll("a.js", "c.js")]),
  ]);
}

function project(files: Files = { ...RULES, ...version(1) }) {
  const sandbox = new Sandbox(files);
  vi.stubEnv("HOME", sandbox.home);
  const launch = { configFile: `${sandbox.home}/config.json`, stateFolder: sandbox.statePath() };
  const workspace = new Workspace(new Configuration(launch));
  workspace.roots = [sandbox.root];
  const notes: string[] = [];
  const filtered = (output: string, { folder = "", command = "", isCheck = false, leavesMachine = false } = {}) => {
    const client = { leavesMachine } as ChatClient;
    return new OutputFilter(workspace, client, sandbox.path(folder), (it) => notes.push(it)).apply(output, {
      command,
      isCheck,
    });
  };
  const printedBy = (command: string, folder = "") =>
    spawnSync("sh", ["-c", command], { cwd: sandbox.path(folder), env: sandbox.env, encoding: "utf8" }).stdout;
  return { sandbox, notes, filtered, printedBy };
}

/** Each command is followed by the folder to run it in. */
async function expectFiltered(p: ReturnType<typeof project>, commands: string[][], knowsCommand = false) {
  for (const [command = "", folder] of commands) {
    const output = p.printedBy(command, folder);
    expect(output, command).toContain("canary");
    const text = await p.filtered(output, { folder, command: knowsCommand ? command : "" });
    expect.soft(text, command).not.toContain("canary");
    expect.soft(text.match(/public/g)?.length, `${command}\n${text}`).toBe(output.match(/public/g)?.length);
    expect.soft(p.notes.splice(0), command).toEqual([expect.stringContaining("withheld")]);
  }
}

test("a diff loses the excluded files' sections, in each of git's and diff's formats", async () => {
  const p = project();
  p.sandbox.commit().write(version(2));
  p.sandbox.commit().write(version(3));
  p.printedBy("mkdir ../old && git archive HEAD | tar -x -C ../old");
  const gitOptions = ["", "--no-prefix", "--color=always", "-U0", "-R", "--word-diff", "--color-words", "--stat -p"];
  await expectFiltered(p, [
    ...gitOptions.map((it) => [`git diff ${it}`]),
    ["git diff --src-prefix=before/ --dst-prefix=after/"],
    ["git -c diff.mnemonicPrefix -c core.quotePath=false diff"],
    ["git diff", "pkg"],
    ["git diff --relative", "pkg"],
    ["git diff | sed 's/$/\\r/'"],
    ["git diff | grep -v '^diff\\|^index'"],
    ...["log -p", "log -p --oneline", "log -p --graph", "show", "format-patch -2 --stdout"].map((it) => [`git ${it}`]),
    ...["-ru", "-r", "-rc", "-ry"].map((it) => [`diff ${it} -x .git ../old .`]),
    ["diff -u ../old/.env .env; diff -u ../old/a.js a.js"],
  ]);
});

test("a file is judged by both names of a rename, and by the rules that were deleted with it", async () => {
  const p = project({ ...RULES, ...version(1), "own/.bonk/config.json": '{"privacy":{"ignore":["*.txt"]}}' });
  p.sandbox.write({ "own/x.txt": "canary\n", "gone/.bonkignore": "*\n", "gone/x.txt": "canary here\n" });
  p.sandbox.commit().git("mv", "private/a.js", "moved.js");
  p.sandbox.git("rm", "-r", "gone", "own", ".env", "private", "a.js");
  p.sandbox.write({ "moved.js": `${p.sandbox.read("moved.js")}canary\n` });
  await expectFiltered(p, [
    ["git diff HEAD"],
    ["git diff HEAD -- gone/x.txt a.js"],
    ["git grep -n . HEAD -- .env a.js gone/x.txt"],
  ]);
  await expectFiltered(p, [["git show HEAD:gone/x.txt"]], true);
  p.sandbox.commit();
  await expectFiltered(p, [["git show -- gone a.js"]]);
});

test("search results and banners lose the excluded files' lines, from whichever folder", async () => {
  const p = project();
  p.sandbox.commit();
  const grepOptions = ["-rn", "-r", "-rn -C9", "-r -C9", "-rnZ", "-rn --color=always"];
  await expectFiltered(p, [
    ...grepOptions.map((it) => [`grep ${it} --exclude-dir=.git needle .`]),
    ["grep -rn -C9 needle", "pkg"],
    ["grep -rn needle ../private b.js", "pkg"],
    ["cd pkg && grep -rn needle"],
    ['grep -rn --exclude-dir=.git needle "$PWD"'],
    ...["-n -C9 needle", "-n needle HEAD", "-n --heading --break -C9 needle", "--heading needle"].map((it) => [
      `git grep ${it}`,
    ]),
    ["head .env a.js private/* pkg/*"],
    ['for f in .env a.js pkg/keys.js; do echo "--- $f ---"; grep -v : $f | grep -v ^-; done'],
  ]);
});

test("a command that names an excluded file has its unlabelled output withheld", async () => {
  const p = project();
  p.sandbox.commit();
  const commands = [
    "cat .env",
    "cat a.js .env",
    "tr a-z a-z <.env",
    "cut -c1-8 priv*/*",
    "cd private && cut -c1-8 a.js",
  ];
  const more = ["git show HEAD:pkg/keys.js", "cut -c1-8 'private/my notes.txt'", "sh -c 'cut -c1-8 .env'"];
  await expectFiltered(
    p,
    [...commands, ...more, "grep -rho canary private", "grep needle .env a.js"].map((it) => [it]),
    true,
  );
  for (const command of ["node --env-file=.env a.js", "source .env && make", "private/a.js", "grep -r process.env ."])
    expect(await p.filtered("3 tests failed", { command })).toBe("3 tests failed");
  const ofCheck = await p.filtered("canary first\n3 tests failed", { command: "node private/a.js", isCheck: true });
  expect(ofCheck).toMatch(/^\[.*withheld.*\n3 tests failed$/);
});

test.each([
  [
    "Python",
    'Traceback:\n  File "ROOT/private/a.js", line 2, in f\n    canary()\n  File "a.js", line 1\n    public()\n  File "gone/.env", line 1\n    canary\nValueError: public',
  ],
  ["gcc", "private/gone.c:3:5: error: x\n    3 | canary a.js:1:\n      |  ^\na.js:1:1: error: public\n    1 | public"],
  ["rustc", "error: public\n  --> private/a.js:3:5\n   |\n3  | canary\n   |\nerror: public\n --> a.js:1:1\n1 | public"],
  ["Node.js", "file://ROOT/private/my%20notes.txt:3\ncanary(\n^\n\n    at public (ROOT/a.js:1:1)"],
  ["tsc", "pkg/keys.js(1,2): error TS1: canary\n  canary\na.js(1,2): error TS1: public"],
  ["Jest", "  > 1 | canary first\n      | ^\n\n    at f (keys.js:1:1)\n    at public (a.js:1:1)"],
  ["pytest", "public\n>       canary needle 1\nE       Error\n\nprivate/a.js:2: Error\na.js:1: public"],
  ["ESLint", "ROOT/private/a.js\n  1:1  error  canary\n\nROOT/a.js\n  1:1  error  public"],
  ["make", "make: Entering directory 'ROOT/pkg'\ngone.dat:1: canary\nb.js:1: public"],
  [
    "ripgrep's JSON",
    '{"path":{"text":".env"},"lines":{"text":"canary first\\n"}}\n{"path":{"text":"a.js"},"x":"public"}',
  ],
  ["a message", "Can't parse .env: bad word canary\npublic\nUnexpected 'canary' in pkg/keys.js\npublic"],
  ["a message about another file", "a.js:1:1: error: .env has 'canary needle'\na.js:2:1: error: public"],
  ["a name with a space", "    at f (ROOT/pkg/名 前.dat:1:1) canary\n    at public (ROOT/z z.txt:1:1)"],
])("quoted lines of excluded files are withheld: %s", async (_, output) => {
  const p = project();
  const text = await p.filtered(output.replaceAll("ROOT", p.sandbox.root));
  expect(text).not.toContain("canary");
  expect(text.match(/public/g)).toEqual(output.match(/public/g));
});

test.each([
  "TypeError: process.env is undefined\n    at obj.key (a.js:1:1)\nprocess.env: undefined\nobj.key: 3\nobj.key\nnext",
  'a.js:1:const port = process.env.PORT ?? obj.key;\na.js-2-load(".env");\na.js:3:see private/a.js',
  'import { a } from "./private/a.js";\nconfig({ path: ".env" });\ncmd\n  .env("A", "b")\n  .key(1, 2);\ncredentials: "include"',
  "diff --git a/a.js b/a.js\n--- a/a.js\n+++ b/a.js\n@@ -1,2 +1,3 @@\n .env:1: x\n--- .env\n+diff --git a/.env b/.env\n+private/a.js:1: y",
  "Loaded .env\n12:30:45 ok 1/2 https://example.com/a\ndiff = a - b",
])("ordinary output passes unchanged: %j", async (output) => {
  const p = project();
  expect([await p.filtered(output), p.notes]).toEqual([output, []]);
});

test("a search result is sent even if an excluded file has the same line", async () => {
  const p = project({ ...RULES, "b.js": "use strict\n", "private/a.js": "use strict\n" });
  expect(await p.filtered("private/a.js:1:use strict\nb.js:1:use strict")).toMatch(
    /^\[.*withheld.*\nb.js:1:use strict$/,
  );
});

test("a name that fits two files is taken for the one in the program's folder, unless the text is the other's", async () => {
  const p = project({ ".bonkignore": "/a.js", "a.js": "canary line\n", "pkg/a.js": "public line\n" });
  const text = await p.filtered("a.js:1:canary line\na.js:1:public line", { folder: "pkg" });
  expect(text).toMatch(/^\[.*withheld.*\na.js:1:public line$/);
});

test("a local-only folder's lines go only to a model on this machine", async () => {
  const p = project({ "pkg/.bonk/config.json": '{"privacy":{"local_only":true}}', "pkg/b.js": "x" });
  expect(await p.filtered("pkg/b.js:1:canary")).toContain("canary");
  expect(await p.filtered("pkg/b.js:1:canary", { leavesMachine: true })).not.toContain("canary");
});

test("whatever the files' lines look like, a diff keeps exactly the allowed files' lines", async () => {
  const p = project();
  p.sandbox.commit();
  const starts = [
    "",
    "-- a/a.js",
    "++ b/a.js",
    "@@ -1 +1 @@",
    "diff --git a/a.js b/a.js",
    "a.js:1:",
    "==> a.js <==",
    "\\",
  ];
  const lines = fc.array(fc.tuple(fc.constantFrom(...starts), fc.boolean()), { maxLength: 8 });
  const property = fc.asyncProperty(
    lines,
    lines,
    fc.constantFrom("-U0", "-U3", "-R"),
    async (hidden, shown, option) => {
      const text = (parts: [string, boolean][], word: string) =>
        `${parts.map(([start, hasWord]) => (hasWord ? `${start} ${word}` : start)).join("\n")}\n${word}`;
      p.sandbox.write({ ".env": text(hidden, "canary"), "a.js": text(shown, "public") });
      const kept = await p.filtered(p.sandbox.git("diff", option));
      expect(kept).not.toContain("canary");
      expect(kept).toContain(p.sandbox.git("diff", option, "a.js"));
    },
  );
  await fc.assert(property, { seed: 13, numRuns: 25 });
});

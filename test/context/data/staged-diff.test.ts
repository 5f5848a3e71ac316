import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, existsSync } from "node:fs";
import { afterEach, expect, it, vi } from "vitest";
import { withData } from "./seen.ts";

const MESSAGE = ".git/COMMIT_EDITMSG";
const LINES = Array.from({ length: 30 }, (_, n) => `line ${n}\n`).join("");

afterEach(() => void vi.unstubAllEnvs());

function committed(files) {
  const p = withData({ "README.md": "", ...files });
  vi.stubEnv("HOME", p.base);
  const env = { PATH: process.env.PATH, HOME: p.base, GIT_CONFIG_NOSYSTEM: "1" };
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.com"];
  const git = (...args) => String(execFileSync("git", [...identity, ...args], { cwd: p.root, env, stdio: "pipe" }));
  git("init");
  git("add", ".");
  git("commit", "-m", "Start");
  const stage = (changes) => {
    p.write(changes);
    git("add", ".");
  };
  return { ...p, git, stage };
}

it("shows the staged files, then a hunk of each in turn", async () => {
  const p = committed({ "a.txt": LINES });
  p.stage({ "a.txt": LINES.replace("line 0", "first").replace("line 29", "last"), "né w.txt": "hello\r\n" });
  p.stage({ "yarn.lock": "noise\n", "z.dat": "\0\0\0" });
  p.write({ "a.txt": "not staged" });
  expect(await p.seen(MESSAGE)).toEqual([
    ...["modified: a.txt", "added: né w.txt", "added: yarn.lock", "added: z.dat"],
    ...["@@\n-line 0\n+first\n line 1\n line 2", "@@\n+hello", "@@\n line 27\n line 28\n-line 29\n+last"],
  ]);
});

it("leaves out excluded files, by either name of a rename", async () => {
  const p = committed({ ".bonkignore": "private*", "private.txt": LINES, "b.txt": "bee\n".repeat(9), "c.txt": "sea" });
  p.git("mv", "private.txt", "public.txt");
  p.git("mv", "b.txt", "private-b.txt");
  p.git("mv", "c.txt", "d.txt");
  p.stage({ ".env": "A=1", "public.txt": `${LINES}more\n` });
  expect(await p.seen(MESSAGE)).toEqual(["renamed: c.txt -> d.txt"]);
});

it("masks a secret whose start lies outside the hunk", async () => {
  const key = `-----BEGIN PRIVATE KEY-----\n${LINES}-----END PRIVATE KEY-----\n`;
  const p = committed({ "a.txt": key });
  p.stage({ "a.txt": key.replace("line 20\n", "") });
  const shown = (await p.seen(MESSAGE)).join("\n");
  expect(shown).toContain("-__MASKED__");
  expect(shown).not.toContain("line");
});

it("reads a linked worktree's own index, under the root's rules", async () => {
  const p = committed({});
  p.workspace.configuration.setEditorSettings({ privacy: { ignore: ["data/b.txt"] } });
  p.git("worktree", "add", "../side");
  p.stage({ "main.txt": "main\n", "../side/a.txt": "side\n", "../side/data/b.txt": "private\n" });
  p.git("-C", "../side", "add", ".");
  expect(await p.seen(".git/worktrees/side/COMMIT_EDITMSG")).toEqual(["added: a.txt", "@@\n+side"]);
});

it("uses the index that `git commit -a` names", async () => {
  const p = committed({});
  p.stage({ "a.txt": "all\n" });
  copyFileSync(p.path(".git/index"), p.path(".git/next-index"));
  p.git("reset");
  vi.stubEnv("GIT_INDEX_FILE", p.path(".git/next-index"));
  expect(await p.seen(MESSAGE)).toContain("@@\n+all");
});

it("runs no program that the repository's settings name", async () => {
  const p = committed({ ".gitattributes": "* diff=own filter=own", "a.txt": "old\n" });
  p.stage({ "a.txt": "new\n", "../tell.sh": `#!/bin/sh\ntouch "${p.base}/ran"\n` });
  chmodSync(p.path("../tell.sh"), 0o755);
  for (const setting of ["core.fsmonitor", "diff.external", "diff.own.textconv", "filter.own.clean", "core.pager"]) {
    p.git("config", setting, p.path("../tell.sh"));
  }
  expect(await p.seen(MESSAGE)).toContain("@@\n-old\n+new");
  expect(existsSync(p.path("../ran"))).toBe(false);
  p.git("diff", "--cached");
  expect(existsSync(p.path("../ran"))).toBe(true);
});

it("shows nothing without git, or for a message that only claims a repository", async () => {
  const p = committed({});
  p.stage({ "a.txt": "new\n" });
  p.write({ "planted/gitdir": p.path(".git") });
  expect(await p.seen("planted/COMMIT_EDITMSG")).toEqual([]);
  p.write({ "sub/.git/COMMIT_EDITMSG": "" });
  expect(await p.seen("sub/.git/COMMIT_EDITMSG")).toEqual([]);
  vi.stubEnv("PATH", p.base);
  expect(await p.seen(MESSAGE)).toEqual([]);
});

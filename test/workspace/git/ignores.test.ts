import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { GitIgnores } from "../../../src/workspace/git/ignores.ts";
import { start } from "../../support/editor.ts";
import { Sandbox } from "../../support/sandbox.ts";
import { nextTurn } from "../index/project.ts";

afterEach(() => vi.unstubAllEnvs());

/** A sandbox whose home folder this process uses too. */
function sandboxed(files = {}) {
  const sandbox = new Sandbox(files);
  sandbox.env.GIT_CONFIG_NOSYSTEM = "1";
  for (const name of ["XDG_CONFIG_HOME", "GIT_CONFIG_GLOBAL", "GIT_CONFIG_COUNT", "HOME", "GIT_CONFIG_NOSYSTEM"])
    vi.stubEnv(name, sandbox.env[name]);
  return sandbox;
}

/** Which of `names` git ignores in the work tree at `top`, and which bonk does. */
async function verdicts(sandbox: Sandbox, top: string, names: string[]) {
  const options = { cwd: sandbox.path(top), env: sandbox.env, input: names.join("\0"), encoding: "utf8" } as const;
  const { stdout, stderr } = spawnSync("git", ["check-ignore", "--no-index", "--stdin", "-z"], options);
  expect(stderr).toBe("");
  await nextTurn();
  const ignores = new GitIgnores();
  return {
    git: stdout.split("\0").filter(Boolean),
    bonk: names.filter((name) => ignores.ignores(sandbox.path(`${top}/${name}`), false, sandbox.path(top))),
  };
}

const FOLDERS = ["", "a/", "B/", "a/a/", "a/B/", "B/c d/", "a/B/a/"];
const NAMES = FOLDERS.flatMap((folder) => ["x.js", "X.log", "b", "#é", "!y"].map((name) => folder + name));
const part = fc.constantFrom(
  ...["a", "a", "B", "b", "c d", "c\\ d", "x.js", "x.log", "\\#é", "\\!y"],
  ...["*", "*", "**", "**", "*.js", "?.*", "[a-b]", "[!a]", "[A-Z].log", "[[:upper:]]", "x*", "*.{js,log}"],
);
const pattern = fc
  .tuple(
    fc.constantFrom("", "", "", "/", "!", "!", "!/", "#"),
    fc.array(part, { minLength: 1, maxLength: 3 }),
    fc.constantFrom("", "", "", "/", " ", "\r"),
  )
  .map(([before, parts, after]) => before + parts.join("/") + after);
const rules = fc.array(pattern, { maxLength: 4 }).map((lines) => lines.join("\n"));

test.each([
  ["a repository", "", ".git"],
  ["a linked worktree", "../linked", ".git"],
  ["a submodule", "lib", ".git/modules/lib"],
  ["a repository inside another", "inner", "inner/.git"],
])("agrees with git check-ignore on generated rules in %s", async (_, top, gitFolder) => {
  const sandbox = sandboxed({ "a.txt": "" }).commit();
  sandbox.git("worktree", "add", "../linked");
  sandbox.git("-c", "protocol.file.allow=always", "submodule", "add", sandbox.root, "lib");
  sandbox.git("init", "inner");
  const place = (name: string) => (top ? `${top}/${name}` : name);
  sandbox.write({ ".gitignore": "*.js\n", ...Object.fromEntries(NAMES.map((name) => [place(name), ""])) });
  const ruleFiles = [
    ...["../home/.config/git/ignore", "../home/global", `${gitFolder}/info/exclude`],
    ...["", "a/", "B/", "a/B/"].map((folder) => place(`${folder}.gitignore`)),
  ];
  const counts = new Set();
  const texts = fc.tuple(...ruleFiles.map(() => rules));
  await fc.assert(
    fc.asyncProperty(texts, fc.boolean(), fc.boolean(), async (texts, ignoreCase, namesGlobal) => {
      sandbox.write(Object.fromEntries(ruleFiles.map((name, i) => [name, texts[i] ?? ""])));
      const core = `[core]\nignoreCase = ${ignoreCase}\n${namesGlobal ? "excludesFile = ~/global" : ""}`;
      for (const name of [".gitconfig", "more"]) rmSync(`${sandbox.home}/${name}`, { force: true });
      sandbox.write({ "../home/.gitconfig": "[include]\npath = more", "../home/more": core });
      const { git, bonk } = await verdicts(sandbox, top || ".", NAMES);
      expect(bonk).toEqual(git);
      counts.add(git.length);
    }),
    { seed: 13 + top.length, numRuns: 25 },
  );
  expect(counts.size).toBeGreaterThan(5);
});

const NAMING = "[core]\n\texcludesFile = ~/rules\n";
const including = (condition: string) => ({ ".gitconfig": `[includeIf "${condition}"]\npath = ~/more`, more: NAMING });

test.each([
  ["the XDG config file", true, { ".config/git/config": NAMING }],
  ["a later file that empties it", false, { ".config/git/config": NAMING, ".gitconfig": "[core]\nexcludesfile=" }],
  ["quotes, a comment and one line", true, { ".gitconfig": '[CORE] ExcludesFile = "~/ru"les ; note\r\n' }],
  ["a continued line", true, { ".gitconfig": "[core]\nexcludesFile = ~/ru\\\nles\n" }],
  ["a commented line", false, { ".gitconfig": "[core]\n# excludesFile = ~/rules\n" }],
  ["another section", false, { ".gitconfig": '[alias]\na = "!f() { [core] ; }"\nexcludesFile = ~/rules\n' }],
  ["a path from the work tree", true, { ".gitconfig": "[core]\nexcludesFile = ../home/rules\n" }],
  ["an include for its folder", true, including("gitdir:project/")],
  ["an include for its git folder", true, including("gitdir:/**/project/.git")],
  ["an include for another folder", false, including("gitdir:~/work/")],
  ["an include that lacks the last slash", false, including("gitdir:project")],
  ["an include in another case", false, including("gitdir:PROJECT/")],
  ["an include that ignores case", true, including("gitdir/i:PROJECT/")],
  ["an include for its branch", true, including("onbranch:topic/")],
  ["an include for another branch", false, including("onbranch:topic")],
  ["an include for its remote", true, including("hasconfig:remote.*.url:https://example.com/**")],
  ["an include for another remote", false, including("hasconfig:remote.*.url:https://example.com/*")],
  ["the worktree's own config", true, { "../project/.git/config.worktree": NAMING }],
])("reads core.excludesFile as git does, given %s", async (_, isIgnored, files) => {
  const sandbox = sandboxed({ "../home/rules": "x.js" });
  sandbox.git("init", "-b", "topic/one");
  const more = '[extensions]\nworktreeConfig\n[remote "origin"]\nurl = https://example.com/team/app\n';
  sandbox.write({ ".git/config": sandbox.read(".git/config") + more });
  for (const [name, text] of Object.entries(files)) sandbox.write({ [`../home/${name}`]: text });
  const expected = isIgnored ? ["x.js"] : [];
  expect(await verdicts(sandbox, ".", ["x.js", "y.js"])).toEqual({ git: expected, bonk: expected });
});

test("an import leaves the prompt once git's global ignore file names it", async () => {
  const { editor, model, sandbox } = await start({ files: { "pay.ts": "export function pay(canary: number) {}\n" } });
  sandbox.git("init");
  const file = editor.open("main.ts", 'import { pay } from "./pay";\npay(█');
  await file.asked();
  sandbox.write({ "../home/.config/git/ignore": "pay.ts" });
  await file.type("1").asked();
  expect(model.calls.map((it) => it.prompt.includes("canary"))).toEqual([true, false]);
});

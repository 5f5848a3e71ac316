import { linkSync, mkdirSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { identify } from "../../src/workspace/identity.ts";
import { OpenFile, start } from "../support/editor.ts";
import { Sandbox } from "../support/sandbox.ts";

const SHA = "3f2a1c9e".repeat(5);

/** The URIs that editors and plugins give to a copy of `name` in the work tree `top`. */
const copiesOf = (name: string, top: string, git: string) => [
  `fugitive://${git}//0/${name}`,
  `fugitive://${git}//${SHA}/${name}`,
  `diffview://${git}/:0:/${name}`,
  `diffview://${git}/${SHA.slice(0, 11)}/${name}`,
  `gitsigns://${git}//:0:${name}`,
  `gitsigns://${git}/origin/main~1:${name}`,
  `git:${encodeURI(`${top}/${name}`)}.git?${encodeURIComponent(JSON.stringify({ path: `${top}/${name}`, ref: "~" }))}`,
  `vscode-notebook-cell:${encodeURI(`${top}/${name}`).replace("#", "%23")}#W0sZmlsZQ%3D%3D`,
  `suda://${top}/${name}`,
];

test("a virtual copy stands for its file, in a repository, a linked worktree and a submodule", () => {
  const sandbox = new Sandbox({ "config/prod.py": "", "config/c# 100%.py": "" }).commit();
  sandbox.git("worktree", "add", "../linked");
  sandbox.git("-c", "protocol.file.allow=always", "submodule", "add", sandbox.root, "lib");
  for (const [top = "", git = ""] of [
    [".", ".git"],
    ["../linked", ".git/worktrees/linked"],
    ["lib", ".git/modules/lib"],
  ]) {
    for (const name of ["config/prod.py", "config/c# 100%.py", "config/deleted.py"]) {
      const path = sandbox.path(`${top}/${name}`);
      for (const uri of copiesOf(name, sandbox.path(top), sandbox.path(git)))
        expect(identify(uri), uri).toEqual({ path, name: path, isCopy: true });
    }
  }
});

test.each([
  ["scp://host//srv/app/a.py", "/srv/app/a.py"],
  ["vscode-remote://ssh-remote%2Bbox/srv/my%20app/a.py", "/srv/my app/a.py"],
  ["untitled:Untitled-1", "/Untitled-1"],
  ["file://.", "/"],
])("%s is no file on this machine", (uri, name) => {
  expect(identify(uri)).toEqual({ path: undefined, name, isCopy: false });
});

test("no copy of an excluded file is sent, and each copy of another file is", async () => {
  const files = { ".bonkignore": "config/prod.py\nhr/\n*.zip", "config/prod.py": "", "config/dev.py": "", "hr/a": "" };
  const { editor, model, sandbox } = await start({ files, reply: "1" });
  sandbox.git("init");
  const urisOf = (name: string) => [
    ...copiesOf(name, sandbox.root, sandbox.path(".git")),
    `scp://host//srv/app/${name}`,
    `neogit://${SHA}/${name}`,
  ];
  const others = [`oil://${sandbox.path("hr")}/`, `zipfile://${sandbox.path("a.zip")}::b.py`];
  for (const uri of [...urisOf("config/prod.py"), ...others, `fugitive://${sandbox.path(".git")}//${SHA}`]) {
    expect(await new OpenFile(editor, uri, "canary = ", "python").type("1 + ").asked(), uri).toBeUndefined();
    expect((await editor.status()).message, uri).toMatch(/bonkignore excludes it|whole revision/);
  }
  for (const uri of urisOf("config/dev.py"))
    expect(await new OpenFile(editor, uri, "x = ", "python").asked(), uri).toBe("1");
  expect(model.traffic.join()).not.toContain("canary");
});

test("a copy follows its project's settings, and its text is not taken for the file's", async () => {
  const files = {
    "pay.ts": "export function pay(today: number) {}\n",
    "hr/.bonk/config.json": '{"privacy": {"ignore": ["a.ts"]}}',
  };
  const { editor, model, sandbox } = await start({ files, reply: "1" });
  sandbox.git("init");
  const copy = (name: string, text: string) =>
    new OpenFile(editor, `fugitive://${sandbox.root}/.git//0/${name}`, text, "");
  copy("pay.ts", "export function pay(lastYear: number) {}\n");
  expect(await copy("hr/a.ts", "x = ").asked()).toBeUndefined();
  await editor.open("main.ts", 'import { pay } from "./pay";\npay(').asked();
  expect(model.calls.map((it) => it.prompt.match(/pay\((\w+): /)?.[1])).toEqual(["today"]);
});

test.each<[string, (sandbox: Sandbox) => void]>([
  ["it is moved there", (it) => renameSync(it.path("src/a.py"), it.path("private/b.py"))],
  ["its folder is moved there", (it) => renameSync(it.path("src"), it.path("private/src"))],
  [
    "it is saved by replacement and then moved there",
    (it) => {
      it.write({ "src/new": "x = 2" });
      renameSync(it.path("src/new"), it.path("src/a.py"));
      renameSync(it.path("src/a.py"), it.path("private/a.py"));
    },
  ],
  ["it gets a hard link there", (it) => linkSync(it.path("src/a.py"), it.path("private/b.py"))],
  [
    "it becomes a link to an unsaved file there",
    (it) => {
      rmSync(it.path("src/a.py"));
      symlinkSync("../private/new.py", it.path("src/a.py"));
    },
  ],
])("given an excluded folder, an open file is no longer sent once %s", async (_, move) => {
  const { editor, sandbox } = await start({ files: { ".bonkignore": "private/", "src/a.py": "x = " }, reply: "1" });
  mkdirSync(sandbox.path("private"));
  const file = editor.open("src/a.py", "x = ");
  expect(await file.asked()).toBe("1");
  move(sandbox);
  expect(await file.type("2 + ").asked()).toBeUndefined();
  expect((await editor.status()).message).toContain(".bonkignore excludes it");
});

test("a buffer whose file is deleted, moved or hard-linked elsewhere is still completed", async () => {
  const files = { ".bonkignore": "private/", "private/z.py": "", "a.py": "", "b.py": "", "c.py": "" };
  const { editor, sandbox } = await start({ files, reply: "1" });
  const buffers = ["a", "b", "c"].map((name) => editor.open(`${name}.py`, `${name} = `));
  await editor.status();
  rmSync(sandbox.path("a.py"));
  renameSync(sandbox.path("b.py"), sandbox.path("moved.py"));
  linkSync(sandbox.path("c.py"), sandbox.path("linked.py"));
  for (const buffer of buffers) expect(await buffer.asked()).toBe("1");
});

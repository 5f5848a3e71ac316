import { chmodSync, existsSync, readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { editorWith, start } from "../../support/editor.ts";
import { block, inShell } from "../support.ts";

test("files that are deleted with their own .bonkignore stay out of a review and a commit message", async () => {
  const files = { "private/.bonkignore": "*.txt\n", "private/deep/a.txt": "canary\n", "a.txt": "public\n" };
  const { sandbox, bonk, prompts } = await inShell(files, ["Fine."]);
  sandbox.commit().git("rm", "-r", "private", "a.txt");
  const expectOnlyPublic = async (...args: string[]) => {
    const before = prompts().length;
    await bonk(...args);
    expect(prompts().slice(before).join()).toContain("-public");
    expect(prompts().join()).not.toContain("canary");
  };
  await expectOnlyPublic("run", "commit");
  await expectOnlyPublic("review");
  sandbox.commit();
  await expectOnlyPublic("review", "HEAD~1..HEAD");
});

test("a review's question and notes are masked", async () => {
  const { sandbox, editor, model } = await start({ reply: block("b = 3"), files: { "a.py": "b = 1\n" } });
  sandbox.commit().write({ "a.py": "b = 2\n" });
  await editor.ask("review/start");
  await editor.ask("review/explain", { id: 1, question: 'Is password = "canary-1234" safe?' });
  await editor.ask("review/edit", { notes: [{ id: 1, text: 'Use password = "canary-1234"' }] });
  expect(model.calls.map((it) => /password = "__MASKED/.test(it.prompt))).toEqual([true, true]);
  expect(model.traffic.join() + sandbox.stored()).not.toContain("canary");
});

test("until a repository is trusted, git runs the user's filters and none of the repository's programs", async () => {
  const names = ["own.txt", "process.txt", "included.txt", "shadowed.txt", "users.txt"];
  const attributes = names.map((name) => `${name} diff=own filter=${name.replace(".txt", "")}\n`).join("");
  const each = (content: string) => Object.fromEntries(names.map((name) => [name, content]));
  const { sandbox, bonk } = await inShell({ ".gitattributes": attributes, ...each("old\n") }, ["Fine."]);
  sandbox.commit().write({ ...each("new\n"), "../ran/.keep": "" });
  const program = (name: string) => `touch ${sandbox.folder}/ran/${name}; cat`;
  const ran = () => readdirSync(sandbox.path("../ran")).filter((it) => it !== ".keep");
  for (const name of ["users", "shadowed"]) sandbox.git("config", "--global", `filter.${name}.clean`, program("users"));
  const keys = ["filter.own.clean", "filter.own.smudge", "filter.process.process", "filter.shadowed.clean"];
  for (const key of [...keys, "diff.own.textconv", "diff.own.command", "diff.external", "core.fsmonitor"])
    sandbox.git("config", key, program(key));
  sandbox.git("config", "filter.own.required", "true");
  sandbox.git("config", "include.path", "more");
  sandbox.git("config", "--file", ".git/more", "filter.included.clean", program("included"));
  sandbox.write({ ".git/hooks/post-index-change": `#!/bin/sh\n${program("hook")}` });
  chmodSync(sandbox.path(".git/hooks/post-index-change"), 0o755);

  const editor = await editorWith({}, {}, sandbox);
  const { hunks } = await editor.ask("review/start");
  expect(hunks.map((it) => it.diff)).toEqual(names.map(() => "-old\n+new"));
  const stage = (name: string) =>
    editor.ask(
      "review/stage",
      hunks.find((it) => it.file === name),
    );
  await stage("users.txt");
  await expect(stage("own.txt")).rejects.toThrow("bonk-lsp trust");
  expect((await bonk("run", "commit")).code).toBe(0);
  expect(ran()).toEqual(["users"]);

  sandbox.git("config", "--remove-section", "filter.process");
  await bonk("trust");
  await stage("own.txt");
  expect(ran()).toContain("filter.own.clean");
});

test("a filter whose name can't be overridden stops the review", async () => {
  const { sandbox, bonk } = await inShell({ ".gitattributes": "* filter=a=b\n", "a.txt": "old\n" }, [""]);
  sandbox.commit().write({ "a.txt": "new\n" });
  sandbox.git("config", "filter.a=b.clean", "touch ../ran; cat");
  expect(await bonk("review")).toMatchObject({ code: 2, stderr: expect.stringContaining("bonk-lsp trust") });
  expect(existsSync(sandbox.path("../ran"))).toBe(false);
});

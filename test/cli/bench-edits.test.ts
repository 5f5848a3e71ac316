import { expect, test } from "vitest";
import { Sandbox } from "../support/sandbox.ts";

const source = (name: string, last = name) =>
  `function f(${name}) {\n  start();\n  show(${name});\n  stop();\n  return ${last};\n}\n`;

test("bench --edits scores a history the same at once and key by key, and leaves the repository alone", async () => {
  const sandbox = new Sandbox({
    "a.js": source("count"),
    "private.js": source("count"),
    ".bonkignore": "private.js\n",
  });
  const commit = (files: Record<string, string>) => {
    sandbox.write(files);
    sandbox.commit();
  };
  commit({});
  // Two right proposals and a quiet end; then one right proposal, and one for a use that the author left.
  commit({ "a.js": source("size") });
  commit({ "private.js": source("size") });
  commit({ "a.js": source("total", "size") });
  sandbox.write({ "a.js": "unsaved work\n" });

  for (const flags of [[], ["--keys"]]) {
    const { stdout } = await sandbox.run(["bench", "--edits", "--json", "--provider", "builtin", ...flags]);
    expect(JSON.parse(stdout)).toMatchObject({ commits: 2, steps: 5, precision: 0.75, coverage: 1, quiet: 0.5 });
  }
  const { stdout, stderr } = await sandbox.run(["bench", "--edits", "--provider", "builtin", "--model-steps", "2"]);
  expect(stdout).toContain("75.0%  3 of 4 proposals were right");
  expect(stdout).toContain("2 of those steps");
  expect(stderr).toContain("5/5");
  expect(sandbox.git("status", "--porcelain")).toBe(" M a.js\n");
  expect(sandbox.read("a.js")).toBe("unsaved work\n");
});

test("bench --edits says why there is nothing to replay", async () => {
  const sandbox = new Sandbox({ "a.js": source("count") });
  const run = () => sandbox.run(["bench", "--edits", "--provider", "builtin"]);
  expect(await run()).toMatchObject({ code: 2, stderr: expect.stringContaining("not in a git repository") });
  sandbox.git("init");
  expect(await run()).toMatchObject({ code: 2, stderr: expect.stringContaining("no commit to replay") });
});

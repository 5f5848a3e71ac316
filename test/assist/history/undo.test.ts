import { mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { History } from "../../../src/assist/history/history.ts";
import { writeRecorded } from "../../../src/assist/history/recorded-write.ts";
import { planFrom, planLastRun, undo } from "../../../src/assist/history/undo.ts";
import { bytesAt } from "../../../src/assist/patch/patch.ts";
import { Configuration } from "../../../src/config/configuration.ts";
import { Workspace } from "../../../src/workspace/workspace.ts";
import { Sandbox } from "../../support/sandbox.ts";
import { block, inShell, runIn } from "../support.ts";

const EDIT = ["run", "edit", "--input", "do it"];
const TWO_FILES = { "a.js": "a(1);\n", "b.js": "b(1);\n", "spec.md": "The spec.\n" };
const REPLIES = [block("a(2);"), block("b(2);")];

test.each(["spec.md", "b.js"])("undo reverts the last run after %s is excluded", async (excluded) => {
  const { sandbox, bonk } = await inShell(TWO_FILES, REPLIES);
  await bonk(...EDIT, "a.js");
  await bonk(...EDIT, "b.js", "--with", "spec.md");
  sandbox.write({ ".bonkignore": excluded });
  expect(JSON.parse((await bonk("history", "--json")).stdout)).toMatchObject([
    { id: 2, wrote: true, parts: [] },
    { id: 1, parts: [{ text: "a(2);" }] },
  ]);
  await bonk("undo");
  expect([sandbox.read("a.js"), sandbox.read("b.js")]).toEqual(["a(2);\n", "b(1);\n"]);
});

test.each([
  [".bonkignore", (sandbox: Sandbox) => mkdirSync(sandbox.path(".bonkignore")), /\.bonkignore can't be read/],
  ["the settings", (sandbox: Sandbox) => sandbox.userSettings('{ "privcy": {'), /config\.json/],
])("a mistake in %s is reported, and neither deletes history nor stops undo", async (_, spoil, message) => {
  const { sandbox, bonk } = await inShell(TWO_FILES, ["It calls a.", block("a(2);")]);
  await bonk("run", "explain", "a.js");
  await bonk(...EDIT, "a.js");
  spoil(sandbox);
  expect(await bonk("history")).toEqual({
    code: 0,
    stdout: expect.stringMatching(/explain a.js.*\n.*edit a.js/),
    stderr: expect.stringMatching(message),
  });
  expect([(await bonk("undo")).code, sandbox.read("a.js")]).toEqual([0, "a(1);\n"]);
});

test("results that only display never push a backup out of history", async () => {
  const { sandbox, bonk } = await inShell(TWO_FILES, REPLIES, { history: { max_entries: 1 } });
  await bonk(...EDIT, "a.js");
  await bonk("run", "explain", "a.js", "b.js");
  await bonk("undo");
  expect(sandbox.read("a.js")).toBe("a(1);\n");
});

test.each([
  ["above a repository", "app", "", { "app/.git/HEAD": "" }],
  ["above a plain folder", "app", "", {}],
  ["below a plain folder", "", "app", {}],
])("undo finds a run from %s", async (_, ranIn, undoneIn, more) => {
  const { sandbox } = await inShell({ "app/a.js": "a(1);\n", "other/b.js": "", ...more }, REPLIES);
  await runIn(sandbox, ranIn, ...EDIT, sandbox.path("app/a.js"));
  expect([(await runIn(sandbox, "other", "undo")).code, sandbox.read("app/a.js")]).toEqual([2, "a(2);\n"]);
  expect([(await runIn(sandbox, undoneIn, "undo")).code, sandbox.read("app/a.js")]).toEqual([0, "a(1);\n"]);
});

test("a secret in an attached command line is not stored, so the entry can't be run again", async () => {
  const { sandbox, bonk } = await inShell(TWO_FILES, REPLIES);
  const commands = ["API_KEY=canary-4f9a8b7c6d true", 'true -H "Authorization: Bearer canary4f9a8b7c6d5e"'];
  await bonk(...EDIT, "a.js", ...commands.flatMap((it) => ["--with-output", it]));
  expect(sandbox.stored()).toMatch(/API_KEY=__MASKED.*Bearer __MASKED/);
  expect(sandbox.stored()).not.toContain("canary");
  expect(await bonk("history", "retry", "1")).toMatchObject({ code: 2, stderr: expect.stringContaining("not stored") });
  expect(sandbox.read("a.js")).toBe("a(2);\n");
});

const ORIGINALS = {
  "a.py": Buffer.from("\uFEFFone = 1\r\ntwo = 2\nthree = 3  "),
  "b.py": iconv.encode("# ユーザーの名前\nname = 1\n", "shift_jis"),
  "c.py": Buffer.from("\uFEFFé = 1\n", "utf16le"),
};
const NAMES = Object.keys(ORIGINALS);
const name = fc.constantFrom(...NAMES);
const filesOf = (sandbox: Sandbox) =>
  Object.fromEntries(readdirSync(sandbox.root).map((it) => [it, readFileSync(sandbox.path(it))]));

test("whatever the replies and the order of commands, undoing everything restores every byte", async () => {
  const line = fc.constantFrom("one = 1", "name = 2", "# 名前", "é = '🙂'", "# ... rest unchanged", "", "```");
  const reply = fc.tuple(fc.array(line, { minLength: 1, maxLength: 3 }), fc.boolean());
  const edit = fc.record({ edit: name, attached: name, reply });
  const other = fc.oneof(fc.record({ exclude: name }), fc.record({ command: fc.constantFrom("undo", "history") }));
  let undone = 0;
  const property = fc.asyncProperty(fc.array(fc.tuple(edit, other), { minLength: 3, maxLength: 3 }), async (pairs) => {
    const { sandbox, bonk, model } = await inShell(ORIGINALS, []);
    for (const [{ edit, attached, reply }, next] of pairs) {
      model.reply = reply[1] ? block(reply[0].join("\n")) : reply[0].join("\n");
      await bonk(...EDIT, edit, "--with", attached);
      if ("exclude" in next) sandbox.write({ ".bonkignore": next.exclude });
      else await bonk(next.command);
    }
    while ((await bonk("undo")).code === 0) undone++;
    rmSync(sandbox.path(".bonkignore"), { force: true });
    expect(filesOf(sandbox)).toEqual(ORIGINALS);
  });
  await fc.assert(property, { seed: 13, numRuns: 3, endOnFailure: true });
  expect(undone).toBeGreaterThan(1);
}, 90_000);

// The same promise without starting a process for each command, so that many more orders can be tried.
test("whatever the order of writes, exclusions, listings and undos, undoing everything restores every byte", async () => {
  const action = fc.oneof(
    {
      weight: 3,
      arbitrary: fc.record({ write: fc.subarray([...NAMES, "new.py"], { minLength: 1 }), bytes: fc.uint8Array() }),
    },
    fc.record({ exclude: fc.constantFrom("", "*", ...NAMES) }),
    fc.record({ undoFrom: fc.nat(8) }),
    fc.constant({ undoLast: true }),
  );
  let undone = 0;
  const property = fc.asyncProperty(fc.array(action, { minLength: 4, maxLength: 12 }), async (actions) => {
    const sandbox = new Sandbox(ORIGINALS);
    const launch = { stateFolder: sandbox.statePath(), configFile: sandbox.path("../none.json") };
    const workspace = new Workspace(new Configuration(launch));
    workspace.roots = [sandbox.root];
    const history = new History(workspace, sandbox.root);
    const undoLast = async () => {
      const plan = planLastRun(history);
      return plan && (await undo(workspace, history, () => plan)) !== undefined;
    };
    for (const it of actions) {
      if ("write" in it) {
        const paths = it.write.map((file) => sandbox.path(file)).filter((path) => workspace.allows(path));
        const edits = paths.map((path) => ({ path, before: bytesAt(path), after: Buffer.from(it.bytes) }));
        (await writeRecorded(workspace, history, { kind: "replace" }, edits)).finish();
      } else if ("exclude" in it) sandbox.write({ ".bonkignore": it.exclude });
      else if ("undoFrom" in it) await undo(workspace, history, () => planFrom(history.store, it.undoFrom + 1));
      else await undoLast();
      await nextTurn();
      history.list();
    }
    while (await undoLast()) undone++;
    rmSync(sandbox.path(".bonkignore"), { force: true });
    expect(filesOf(sandbox)).toEqual(ORIGINALS);
  });
  await fc.assert(property, { seed: 13, numRuns: 30 });
  expect(undone).toBeGreaterThan(30);
}, 90_000);

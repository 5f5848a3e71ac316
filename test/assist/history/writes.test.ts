import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, linkSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { digest } from "../../../src/util/files.ts";
import { tryLock } from "../../../src/util/lock.ts";
import { editorWith } from "../../support/editor.ts";
import { ENTRY } from "../../support/sandbox.ts";
import { applied, block, inShell } from "../support.ts";

const EDIT = ["run", "edit", "--input", "do it"];

/** A check that fails while a.py says BAD. While it says WAIT, the check first waits for a file named `go`. */
const CHECK = `const fs = require("fs");
const text = fs.readFileSync("a.py", "utf8");
if (text.includes("BAD")) { console.log("a.py:1:1: error"); process.exitCode = 1; }
if (text.includes("WAIT")) {
  fs.writeFileSync("waiting", "");
  setInterval(() => (fs.existsSync("go") || !fs.existsSync("a.py")) && process.exit(), 20);
}`;
const CHECKED = { checks: { lint: { command: ["node", "check.js"] } } };

test("of two runs that are answered together, one writes and the other fails and keeps its result", async () => {
  const { sandbox, bonk, model } = await inShell({ "a.py": "x = 0\n" }, [block("x = 1"), block("x = 2")]);
  const release = tryLock(sandbox.statePath("write.lock"));
  const runs = Promise.all([bonk(...EDIT, "a.py"), bonk(...EDIT, "a.py")]);
  await expect.poll(() => model.calls.length).toBe(2);
  // A whole command runs meanwhile, so both runs have had time to write if they ignore the lock.
  expect([(await bonk("history")).stdout, sandbox.read("a.py")]).toEqual(["", "x = 0\n"]);
  release?.();
  const [winner, loser] = (await runs).sort((a, b) => a.code - b.code);
  expect(winner).toMatchObject({ code: 0, stdout: expect.stringContaining(`+${sandbox.read("a.py")}`) });
  expect(loser).toMatchObject({ code: 1, stderr: expect.stringMatching(/changed meanwhile.*kept, as entry 2/) });
  await bonk("undo");
  expect(sandbox.read("a.py")).toBe("x = 0\n");
});

test("undo leaves alone a run that came between two tries of the last one", async () => {
  const files = { "check.js": CHECK, "a.py": "a = 0\n", "b.py": "b = 0\n" };
  const { sandbox, bonk } = await inShell(files, ["a = BAD + WAIT", "b = 1", "a = 1"].map(block), CHECKED);
  const slow = bonk(...EDIT, "a.py");
  await expect.poll(() => existsSync(sandbox.path("waiting"))).toBe(true);
  expect((await bonk(...EDIT, "b.py", "--no-checks")).stderr).toBe("");
  sandbox.write({ go: "" });
  await slow;
  const afterUndo = async () => (await bonk("undo")) && sandbox.read("a.py") + sandbox.read("b.py");
  expect([await afterUndo(), await afterUndo()]).toEqual(["a = 0\nb = 1\n", "a = 0\nb = 0\n"]);
});

test("a retry leaves a later run on another file alone", async () => {
  const { sandbox, bonk } = await inShell(
    { "a.py": "a = 0\n", "b.py": "b = 0\n" },
    ["a = 1", "b = 1", "a = 2"].map(block),
  );
  await bonk(...EDIT, "a.py");
  await bonk(...EDIT, "b.py");
  await bonk("history", "retry", "1");
  expect(sandbox.read("a.py") + sandbox.read("b.py")).toBe("a = 2\nb = 1\n");
});

async function duringFix() {
  const { sandbox, bonk } = await inShell({ "check.js": CHECK, "a.py": "a = BAD\n" }, [block("a = WAIT")], CHECKED);
  const editor = await editorWith({}, {}, sandbox);
  editor.ask("fix").catch(() => {});
  await expect.poll(() => existsSync(sandbox.path("waiting"))).toBe(true);
  const noticesAtStart = async () => {
    const next = await editorWith({}, {}, sandbox);
    await next.status();
    return next.notices;
  };
  const stop = (signal: NodeJS.Signals) => once(editor.server.kill(signal) && editor.server, "exit");
  return { sandbox, bonk, noticesAtStart, stop, pid: editor.server.pid };
}

test("after a kill during a fix, each start says how to undo it, and removes its temporary files", async () => {
  const { sandbox, bonk, noticesAtStart, stop, pid } = await duringFix();
  expect(await noticesAtStart()).toEqual([]);
  await stop("SIGKILL");
  sandbox.write({ [`.bonk-${pid}-0.tmp`]: "a copy" });
  const message = expect.stringContaining(`Run \`bonk-lsp undo\` in ${sandbox.root} to restore a.py`);
  expect([await noticesAtStart(), (await bonk("history")).stderr]).toEqual([[message], message]);
  expect(readdirSync(sandbox.root).filter((it) => it.endsWith(".tmp"))).toEqual([]);
  expect([(await bonk("undo")).stderr, sandbox.read("a.py"), await noticesAtStart()]).toEqual(["", "a = BAD\n", []]);
});

test("a kill between two tries is reported too", async () => {
  const killer = () => String(child.kill("SIGKILL"));
  const { sandbox, bonk } = await inShell(
    { "check.js": CHECK, "a.py": "a = 0\n" },
    [block("a = BAD"), killer],
    CHECKED,
  );
  const child = spawn(process.execPath, [ENTRY, ...EDIT, "a.py"], { cwd: sandbox.root, env: sandbox.env });
  await once(child, "exit");
  expect((await bonk("history")).stderr).toContain("to restore a.py");
});

test("what a kill left of a backup is removed by the next undo", async () => {
  const { sandbox, bonk } = await inShell({}, []);
  const store = `../home/.local/state/bonk/history/${digest(sandbox.root)}`;
  sandbox.write({ [`${store}/1.files.json`]: "{}", [`${store}/.bonk-${spawnSync("true").pid}-0.tmp`]: "a copy" });
  await bonk("undo");
  expect(readdirSync(sandbox.path(store))).toEqual([]);
});

test("a server that is told to stop during a fix restores the file, and leaves nothing to undo", async () => {
  const { sandbox, bonk, stop } = await duringFix();
  await stop("SIGTERM");
  expect(sandbox.read("a.py")).toBe("a = BAD\n");
  expect((await bonk("undo")).stderr).toBe("bonk-lsp: There is nothing to undo in this project.\n");
});

test("a lock is kept from others while its process lives, and freed at once when that is killed", async () => {
  const { sandbox } = await inShell({}, []);
  const lock = sandbox.path("a.lock");
  const release = tryLock(lock);
  const [holder = ""] = readdirSync(lock);
  expect([tryLock(lock), tryLock(lock)]).toEqual([undefined, undefined]);
  release?.();
  sandbox.write({ [`a.lock/${holder.replace(/^\d+/, String(spawnSync("true").pid))}`]: "" });
  expect(tryLock(lock) ?? tryLock(lock)).toBeTypeOf("function");
});

test("an edit keeps a hard link, and refuses one file under two names", async () => {
  const { sandbox, bonk } = await inShell({ "a.py": "x = 1000\n" }, [block("x = 1")]);
  linkSync(sandbox.path("a.py"), sandbox.path("hard.py"));
  symlinkSync("a.py", sandbox.path("soft.py"));
  expect((await bonk(...EDIT, "a.py", "soft.py")).stderr).toContain("named twice");
  await bonk(...EDIT, "a.py");
  expect([sandbox.read("hard.py"), readdirSync(sandbox.root).length]).toEqual(["x = 1\n", 3]);
});

test.runIf(process.getuid?.() === 0)("an edit by root keeps the file's owner", async () => {
  const { sandbox, bonk } = await inShell({ "a.py": "x = 0\n" }, [block("x = 1")]);
  chownSync(sandbox.path("a.py"), 1234, 5678);
  await bonk(...EDIT, "a.py");
  expect([sandbox.read("a.py"), statSync(sandbox.path("a.py"))]).toMatchObject(["x = 1\n", { uid: 1234, gid: 5678 }]);
});

test.each([
  ["windows-1252", "# “Prix” – 5 €", "x = 'café €'"],
  ["shift_jis", "# ユーザーの名前を表示する", "x = '表示'"],
])("the model reads an undeclared %s file, and its reply is saved in it", async (encoding, comment, line) => {
  const { sandbox, bonk, prompts } = await inShell({ "a.py": iconv.encode(`${comment}\nx = 0\n`, encoding) }, [
    block(`${comment}\n${line}`),
  ]);
  expect(await bonk(...EDIT, "a.py")).toMatchObject({ code: 0, stderr: "" });
  expect(prompts()[0]).toContain(comment);
  expect(readFileSync(sandbox.path("a.py"))).toEqual(iconv.encode(`${comment}\n${line}\n`, encoding));
});

test.each([
  [iconv.encode("# Привет, мир\nx = 0\n", "windows-1251"), /encoding of a.py .*"(?:é|café)"/],
  [Buffer.from("# \xa4\xb6\x8f\nx = 0\n", "latin1"), /a.py is not UTF-8.*unclear.*"café" might be saved wrongly/s],
])("a word that may not read back is refused, with the cause (%#)", async (bytes, message) => {
  const { sandbox, bonk } = await inShell({ "a.py": bytes }, [block("x = 'café'")]);
  expect(await bonk(...EDIT, "a.py:2")).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  expect(readFileSync(sandbox.path("a.py"))).toEqual(bytes);
});

test("a fix serves a Windows-1252 file that the editor has read as Latin-1", async () => {
  const saved = iconv.encode("# “5 €”\na = BAD\n", "windows-1252");
  const { sandbox } = await inShell({ "check.js": CHECK, "a.py": saved }, [block("# “5 €”\na = 1")], CHECKED);
  const editor = await editorWith({}, {}, sandbox);
  const file = editor.open("a.py", saved.toString("latin1"));
  expect(await applied(editor, file, await editor.ask("fix", file.place))).toBe("# \x935 \x80\x94\na = 1\n");
});

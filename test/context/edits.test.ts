import { renameSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { RecentEdits } from "../../src/context/edits.ts";
import { Document, uriOf } from "../../src/workspace/document.ts";
import { EditLog, MAX_HUNKS } from "../../src/workspace/edit-log.ts";
import { indexed, nextTurn } from "../workspace/index/project.ts";

const LINES = Array.from({ length: 60 }, (_, n) => `step${n}();`).join("\n");

function editing(files) {
  const project = indexed(files);
  const { documents } = project.workspace;
  const edits = new RecentEdits(project.workspace);
  const buffer = (name) =>
    documents.at(project.path(name)) ?? documents.open(uriOf(project.path(name)), "", files[name] ?? "");
  function splice(name, from, to, text) {
    const document = buffer(name);
    const range = { start: document.positionAt(from), end: document.positionAt(to) };
    documents.change(document.uri, [{ range, text }]);
  }
  /** Backspaces over `old` and types `text`, a key at a time. */
  function retype(name, old, text) {
    const at = buffer(name).text.indexOf(old);
    for (let n = old.length; n > 0; n--) splice(name, at + n - 1, at + n, "");
    for (let n = 0; n < text.length; n++) splice(name, at + n, at + n, text[n]);
  }
  const shown = (name = "main.ts", offset = 0) =>
    edits.near(buffer(name), offset).map((it) => `${it.label}\n${it.text}`);
  return { ...project, buffer, splice, retype, shown, close: (name) => documents.close(buffer(name).uri) };
}

describe("recent edits", () => {
  it("merges keys into diffs, newest first", () => {
    const p = editing({ "a.ts": LINES, "b.py": "x = 1\n" });
    p.retype("a.ts", "step5", "first");
    p.retype("b.py", "1", "2");
    p.retype("a.ts", "step6();", "second();\nthird();");
    expect(p.shown()).toEqual([
      "a.ts.diff\n@@\n step4();\n-step5();\n-step6();\n+first();\n+second();\n+third();\n step7();",
      "b.py.diff\n@@\n-x = 1\n+x = 2",
    ]);
  });

  it("forgets what was undone, and ignores changes of white space", () => {
    const p = editing({ "a.ts": LINES });
    p.retype("a.ts", "step5", "one\ntwo");
    p.retype("a.ts", "one\ntwo", "step5");
    p.retype("a.ts", "step20", "\n  step20");
    expect(p.shown()).toEqual([]);
  });

  it("stays the same while the user types", () => {
    const p = editing({ "a.ts": LINES });
    p.retype("a.ts", "step50", "far");
    const before = p.shown("a.ts");
    p.retype("a.ts", "step2", "near\nand more");
    expect(before).toHaveLength(1);
    expect(p.shown("a.ts")).toEqual(before);
  });

  it("is not flooded by a paste, a reload or a rename", () => {
    const p = editing({ "a.ts": LINES, "b.ts": "", "c.ts": LINES.repeat(9), "d.ts": "old();\n\n\n".repeat(40) });
    p.retype("a.ts", "step5", "kept");
    p.splice("b.ts", 0, 0, LINES.repeat(9));
    p.splice("c.ts", 0, 1e6, LINES.repeat(9).toUpperCase());
    for (let n = 0; n < 40; n++) p.retype("d.ts", "old", "new");
    expect(p.shown().map((it) => it.split("\n")[0])).toEqual(["d.ts.diff", "a.ts.diff"]);
  });

  it("keeps a closed buffer's edits only if they were saved", () => {
    const p = editing({ "saved.ts": LINES, "dropped.ts": LINES });
    p.retype("saved.ts", "step5", "one");
    p.retype("dropped.ts", "step5", "two");
    p.write({ "saved.ts": p.buffer("saved.ts").text });
    const [, saved] = p.shown();
    for (const name of ["saved.ts", "dropped.ts"]) p.close(name);
    expect(p.shown()).toEqual([saved]);
  });

  it("leaves out the edits of another root", () => {
    const p = editing({ "../other/a.ts": LINES });
    p.workspace.roots = [p.root, p.path("../other")];
    p.retype("../other/a.ts", "step5", "one");
    expect([p.shown().length, p.shown("../other/b.ts").length]).toEqual([0, 1]);
  });
});

describe("privacy", () => {
  it("records nothing while a file is excluded", async () => {
    const p = editing({ "a.ts": LINES, ".bonkignore": "a.ts" });
    p.retype("a.ts", "step5", "one");
    p.write({ ".bonkignore": "" });
    await nextTurn();
    expect(p.shown()).toEqual([]);
  });

  it.each([
    ["ignored", (p) => p.write({ ".bonkignore": "a.ts" })],
    ["ignored by git", (p) => p.write({ ".gitignore": "a.ts" })],
    ["renamed", (p) => renameSync(p.path("a.ts"), p.path(".env"))],
  ])("sends nothing of a file %s since", async (_, exclude) => {
    const p = editing({ "a.ts": LINES });
    p.retype("a.ts", "step5", "one");
    expect(p.shown()).toHaveLength(1);
    exclude(p);
    await nextTurn();
    expect(p.shown()).toEqual([]);
  });

  it("masks an earlier edit once masking is turned on", async () => {
    const p = editing({ "a.ts": 'password = "hunter2"' });
    p.workspace.configuration.setEditorSettings({ privacy: { redact: false } });
    p.retype("a.ts", "2", "3");
    expect(p.shown().join()).toContain("hunter3");
    p.workspace.configuration.setEditorSettings({});
    await nextTurn();
    expect(p.shown()).toEqual([]);
  });

  const KEY = `-----BEGIN PRIVATE KEY-----\n${"filler\n".repeat(50)}hunter\nrest\n-----END PRIVATE KEY-----`;
  it.each([
    ["changed", 'password = "hunter2"', "2", "3"],
    ["deleted", 'a();\npassword = "hunter2"', 'password = "hunter2"', ""],
    ["robbed of its name", 'password = "hunter2"', "password", "pa"],
    ["half typed before", 'db = "pg://me:hunter"', 'r"', 'r@host"'],
    ["on the next line", 'a();\npassword = "hunter2"', "a()", "b()"],
    ["far below the start of its key", KEY, "hunter\n", ""],
  ])("hides a secret %s", (_, text, old, typed) => {
    const p = editing({ "a.ts": `${LINES}\n${text}`.replace(/\d+\(/g, "(") });
    p.retype("a.ts", "step", "plain");
    p.retype("a.ts", old, typed);
    expect(p.shown().join()).toContain("+plain");
    expect(p.shown().join()).not.toContain("hunter");
  });
});

describe("the edit log", () => {
  const piece = fc.string({ unit: fc.constantFrom("a", "b", "\n", "\n"), maxLength: 4 });
  const steps = (maxLength) => fc.array(fc.tuple(fc.nat(300), fc.nat(6), piece), { maxLength, size: "max" });
  const START = LINES.slice(0, 300);

  function replay(changes) {
    const document = new Document("untitled:1", "", START);
    const log = new EditLog();
    const apply = (from, length, text) => {
      const range = { start: document.positionAt(from), end: document.positionAt(from + length) };
      const edit = document.apply({ range, text });
      log.record(document.text, edit, document.revision, () => true);
      return edit;
    };
    return { document, log, apply, edits: changes.map((change) => apply(...change)) };
  }

  it("gives the original text when its hunks are reverted", () => {
    const property = fc.property(steps(MAX_HUNKS), (changes) => {
      const { document, log } = replay(changes);
      const undo = (text, { from, to, before }) => text.slice(0, from) + before + text.slice(to);
      expect(log.hunks.reduceRight(undo, document.text)).toBe(START);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it("is empty after everything is undone", () => {
    const property = fc.property(steps(MAX_HUNKS), (changes) => {
      const { log, apply, edits } = replay(changes);
      for (const { offset, removed, inserted } of edits.reverse()) apply(offset, inserted.length, removed);
      expect(log.hunks).toEqual([]);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it("holds a few separate runs of whole lines", () => {
    const property = fc.property(steps(60), (changes) => {
      const { document, log } = replay(changes);
      expect(log.hunks.length).toBeLessThanOrEqual(MAX_HUNKS);
      for (const [i, { from, to }] of log.hunks.entries()) {
        expect([document.text[from - 1] ?? "\n", document.text[to] ?? "\n"]).toEqual(["\n", "\n"]);
        expect(from).toBeGreaterThan(log.hunks[i - 1]?.to ?? -1);
      }
    });
    fc.assert(property, { seed: 1 });
  });
});

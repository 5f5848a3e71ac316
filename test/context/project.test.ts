import { symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { fileTree, projectNotes } from "../../src/context/project.ts";
import { indexed, nextTurn } from "../workspace/index/project.ts";

async function notesFor(p, name) {
  return projectNotes(p.workspace, (await p.open(name)).document).map((it) => it.text);
}

describe("project notes", () => {
  it("come from the root down to the file, the nearest first", async () => {
    const notes = { "..": "above", ".": "root", api: "api", web: "web" };
    const p = indexed(Object.fromEntries(Object.entries(notes).map(([at, text]) => [`${at}/.bonk/context.md`, text])));
    expect(await notesFor(p, "api/v1/a.ts")).toEqual(["api", "root"]);
    expect(await notesFor(p, "untitled:1")).toEqual(["root"]);
    expect(await notesFor(p, ".bonk/context.md")).toEqual([]);
  });

  it("are split at paragraphs, but not after a heading or inside a fence", async () => {
    const p = indexed({ ".bonk/context.md": "\n# Style\n\nUse tabs.\nAlways.\n\n\n```\na\n\nb\n```\n\nLast.\n" });
    expect(await notesFor(p, "a.ts")).toEqual(["# Style\nUse tabs.\nAlways.", "```\na\n\nb\n```", "Last."]);
  });

  it("are split within a long list", async () => {
    const list = Array.from({ length: 100 }, (_, n) => `- rule ${n}\n  goes on`).join("\n");
    const pieces = await notesFor(indexed({ ".bonk/context.md": list }), "a.ts");
    expect(pieces.join("\n")).toBe(list);
    expect(pieces.filter((it) => it.length > 600 || !it.startsWith("- "))).toEqual([]);
  });

  it("can't be a link out of the workspace", async () => {
    const p = indexed({ "../diary.md": "private", ".bonk/keep": "" });
    symlinkSync(p.path("../diary.md"), p.path(".bonk/context.md"));
    expect(await notesFor(p, "a.ts")).toEqual([]);
  });
});

describe("the file tree", () => {
  it("names the nearest files that are allowed now", async () => {
    const p = indexed({ "main.ts": "", "src/b.ts": "", "src/merger.ts": "", "src/.env": "", "src/ui/c.ts": "" });
    const { document } = await p.open("src/a.ts");
    p.index.dispose();
    p.write({ ".bonkignore": "merger.ts" });
    await nextTurn();
    const tree = fileTree(p.workspace, p.index, document);
    expect(tree.map((it) => it.text)).toEqual(["src/: a.ts b.ts", "src/ui/: c.ts", "./: main.ts"]);
    expect(tree[0].files).toEqual([p.path("src/a.ts"), p.path("src/b.ts")]);
  });

  it("stays small in a large project", async () => {
    const p = indexed(Object.fromEntries(Array.from({ length: 200 }, (_, n) => [`d${n % 5}/f${n}.ts`, ""])));
    const tree = fileTree(p.workspace, p.index, (await p.open("d3/a.ts")).document);
    expect(tree[0].text).toMatch(/^d3\/: .* …$/);
    expect(tree.flatMap((it) => it.files).length).toBeLessThanOrEqual(12);
  });
});

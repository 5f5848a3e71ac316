import { execFileSync } from "node:child_process";
import { renameSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { shortPath } from "../../../src/util/paths.ts";
import { uriOf } from "../../../src/workspace/document.ts";
import { indexed, nextTurn } from "./project.ts";

function reading(project) {
  const texts = new Map();
  const learned = [];
  const seen = { most: 0 };
  project.index.subscribe({
    learn(path, text) {
      texts.set(shortPath(project.root, path), text);
      learned.push(shortPath(project.root, path));
      seen.most = Math.max(seen.most, texts.size);
    },
    forget: (path) => texts.delete(shortPath(project.root, path)),
  });
  return { ...project, texts, learned, seen, names: () => [...texts.keys()].sort() };
}

const empty = (...names) => Object.fromEntries(names.map((name) => [name, "x"]));
const many = (folder, count) => empty(...Array.from({ length: count }, (_, n) => `${folder}/${n}.ts`));

describe("the crawl", () => {
  it("does nothing on the visit itself, then reads the nearest files first", async () => {
    const p = reading(indexed(empty("top.ts", "far/deep/f.ts", "src/s.ts", "src/cart/a.ts", "src/cart/tax/t.ts")));
    p.index.visit(p.workspace.documents.open(uriOf(p.path("src/cart/a.ts")), "", "x"));
    expect(p.learned).toEqual([]);
    await p.index.settled();
    expect(p.learned).toEqual(["src/cart/a.ts", "src/cart/tax/t.ts", "src/s.ts", "top.ts", "far/deep/f.ts"]);
    expect(p.index.paths(p.root)).toEqual(p.learned.map(p.path));
  });

  it("leaves out what is private or useless, and masks the rest", async () => {
    const p = reading(
      indexed({
        ...empty(".git/HEAD", "node_modules/m/i.js", "dist/o.js", ".venv/v.py", "src/build/plan.ts", "yarn.lock"),
        ...empty("package-lock.json", "go.sum", "a.min.js", ".env", "private/p.ts", "made.ts", "logo.png"),
        ".bonkignore": "private/",
        ".gitignore": "made.ts",
        "blob.dat": Buffer.from([1, 2, 0, 3, 0, 0]),
        "huge.ts": "let a;\n".repeat(50_000),
        "packed.js": "a();".repeat(2000),
        "keys.ts": 'const password = "hunter2!";\r\n',
      }),
    );
    await p.open("a.ts");
    expect(p.names()).toEqual([".bonkignore", ".gitignore", "a.ts", "keys.ts", "src/build/plan.ts"]);
    expect(p.texts.get("keys.ts")).toBe('const password = "__MASKED__";\n');
  });

  it("knows each file by one name, whatever links lead to it", async () => {
    const p = reading(indexed(empty("src/a.ts", "../outside/o.ts")));
    symlinkSync(p.root, p.path("src/loop"));
    symlinkSync(p.path("../outside"), p.path("away"));
    await p.open("src/loop/src/a.ts", "from the buffer");
    expect([...p.texts]).toEqual([["src/a.ts", "from the buffer"]]);
  });

  it("replays to a late reader without troubling the first", async () => {
    const first = reading(indexed(empty("a.ts", "lib/b.ts")));
    await first.open("a.ts");
    const late = reading(first);
    await first.index.settled();
    expect([first.learned, late.learned]).toEqual(Array(2).fill(["a.ts", "lib/b.ts"]));
  });

  it("keeps to the file's own project when the root is the home folder", async () => {
    const p = reading(indexed(empty("note.md", "Documents/tax.md", "app/go.mod", "app/cmd/main.go", "other/o.go")));
    vi.stubEnv("HOME", p.root);
    onTestFinished(() => void vi.unstubAllEnvs());
    await p.open("note.md");
    expect(p.names()).toEqual(["note.md"]);
    await p.open("app/cmd/main.go");
    expect(p.names()).toEqual(["app/cmd/main.go", "app/go.mod", "note.md"]);
  });

  it("follows roots as they come and go", async () => {
    const p = reading(indexed(empty("a.ts", "../second/b.ts", "../second/c.ts")));
    await p.open("a.ts");
    const { document } = await p.open("../second/b.ts");
    expect(p.names()).toEqual(["a.ts"]);
    p.workspace.roots = [p.path("../second")];
    p.index.visit(document);
    await p.index.settled();
    expect(p.names()).toEqual(["../second/b.ts", "../second/c.ts"]);
  });

  it("keeps the nearest files when it is full, and never holds many more", async () => {
    const p = reading(indexed({ ...many("east", 30), ...many("west", 30) }, { load: 21 }));
    await p.open("east/0.ts");
    expect(p.names().map((it) => it.slice(0, 4))).toEqual(Array(20).fill("east"));
    await p.open("west/0.ts");
    expect(p.names().map((it) => it.slice(0, 4))).toEqual(Array(20).fill("west"));
    expect(p.seen.most).toBeLessThanOrEqual(21);
  });

  it("lets the process end in mid-crawl, unless it is awaited", () => {
    const p = indexed(many("src", 5));
    const source = (file) => JSON.stringify(new URL(`../../../src/${file}.ts`, import.meta.url).href);
    p.write({
      "../run.mjs": `
        import { Configuration } from ${source("config/configuration")};
        import { FileIndex } from ${source("workspace/index/file-index")};
        import { Workspace } from ${source("workspace/workspace")};
        const workspace = new Workspace(new Configuration({ configFile: ${JSON.stringify(p.path("none"))} }));
        workspace.roots = [${JSON.stringify(p.root)}];
        const index = new FileIndex(workspace);
        index.visit(workspace.documents.open("untitled:1", "", ""));
        await index.settled();
        console.log(index.paths(workspace.roots[0]).length);
        index.subscribe({ learn: () => console.log("still crawling"), forget() {} });`,
    });
    const output = execFileSync(process.execPath, ["--import", "tsx", join(p.base, "run.mjs")], { timeout: 25_000 });
    expect(String(output)).toBe("5\n");
  });
});

describe("freshness", () => {
  it("sees files and folders change, come, move and go", async () => {
    const p = reading(indexed(empty("a.ts", "b.ts", "gone.ts", "old/c.ts", "same.ts")));
    await p.open("a.ts");
    p.write({ "b.ts": "changed", "new/deep/d.ts": "x" });
    rmSync(p.path("gone.ts"));
    renameSync(p.path("old"), p.path("moved"));
    await expect.poll(p.names).toEqual(["a.ts", "b.ts", "moved/c.ts", "new/deep/d.ts", "same.ts"]);
    expect(p.texts.get("b.ts")).toBe("changed");
    expect(p.learned.filter((it) => it === "same.ts")).toHaveLength(1);
  });

  it("still watches a folder that was removed and made again", async () => {
    const p = reading(indexed(empty("lib/a.ts")));
    await p.open("main.ts");
    rmSync(p.path("lib"), { recursive: true });
    p.write(empty("lib/b.ts"));
    await expect.poll(p.names).toEqual(["lib/b.ts", "main.ts"]);
    await p.index.settled();
    p.write(empty("lib/c.ts"));
    await expect.poll(p.names).toContain("lib/c.ts");
  });

  it.each([".gitignore", ".bonkignore"])("forgets and relearns as %s changes", async (rules) => {
    const p = reading(indexed(empty("deep/down/b.ts")));
    await p.open("a.ts");
    p.write({ [rules]: "b.ts" });
    await expect.poll(p.names).toEqual([rules, "a.ts"]);
    rmSync(p.path(rules));
    await expect.poll(p.names).toEqual(["a.ts", "deep/down/b.ts"]);
  });

  it("obeys new editor settings from the next visit", async () => {
    const p = reading(indexed({ "b.ts": "x", "c.ts": 'password = "hunter2!"' }));
    const { document } = await p.open("a.ts");
    p.workspace.configuration.setEditorSettings({ privacy: { ignore: ["b.ts"], redact: false } });
    await nextTurn();
    p.index.visit(document);
    await p.index.settled();
    expect(Object.fromEntries(p.texts)).toEqual({ "a.ts": "", "c.ts": 'password = "hunter2!"' });
  });

  it("sweeps unwatched folders when the branch changes", async () => {
    const p = reading(indexed(empty(".git/HEAD", "far/b.ts"), { watchers: 1 }));
    await p.open("a.ts");
    p.write({ "far/b.ts": "on the other branch", ".git/HEAD": "ref: refs/heads/other" });
    await expect.poll(() => p.texts.get("far/b.ts")).toBe("on the other branch");
  });

  it("with no watchers at all, sweeps when the user is active", async () => {
    const p = reading(indexed(empty("b.ts"), { watchers: 0, sweepMs: 0 }));
    const { document } = await p.open("a.ts");
    p.write({ "b.ts": "changed" });
    const afterVisit = () => {
      p.index.visit(document);
      return p.texts.get("b.ts");
    };
    await expect.poll(afterVisit).toBe("changed");
  });

  it("learns an edited buffer once it is left, and the disk again once it is closed", async () => {
    const p = reading(indexed({ "a.ts": "saved" }));
    const { document } = await p.open("a.ts", "opened");
    p.workspace.documents.change(document.uri, [{ text: "edited" }]);
    p.index.visit(document);
    await p.index.settled();
    expect(p.texts.get("a.ts")).toBe("opened");
    const unsaved = await p.open("not/yet/b.ts", "new");
    expect(Object.fromEntries(p.texts)).toEqual({ "a.ts": "edited", "not/yet/b.ts": "new" });
    for (const { uri } of [document, unsaved.document]) p.workspace.documents.close(uri);
    await p.index.settled();
    expect(Object.fromEntries(p.texts)).toEqual({ "a.ts": "saved" });
  });
});

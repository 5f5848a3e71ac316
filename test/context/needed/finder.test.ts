import { expect, test } from "vitest";
import { Configuration } from "../../../src/config/configuration.ts";
import { ContextGatherer } from "../../../src/context/gatherer.ts";
import { uriOf } from "../../../src/workspace/document.ts";
import { FileIndex } from "../../../src/workspace/index/file-index.ts";
import { Workspace } from "../../../src/workspace/workspace.ts";
import { later } from "../../support/cleanup.ts";
import { mockServer } from "../../support/mock-server.ts";
import { Sandbox } from "../../support/sandbox.ts";

/** An indexed project in which `name` is open, with the cursor at █. */
async function typingIn(name, marked, files) {
  const sandbox = new Sandbox({ ...files, [name]: marked.replace("█", "") });
  const workspace = new Workspace(
    new Configuration({ configFile: `${sandbox.home}/c.json`, stateFolder: sandbox.home }),
  );
  workspace.roots = [sandbox.root];
  const index = new FileIndex(workspace);
  later(() => index.dispose());
  const gatherer = new ContextGatherer(workspace, index);
  const document = workspace.documents.open(uriOf(sandbox.path(name)), "", marked.replace("█", ""));
  index.visit(document);
  await index.settled();
  const { settings } = workspace.settingsAt();
  const offset = marked.indexOf("█");
  const needed = (context = {}) =>
    gatherer.needed(document, offset, { ...settings, context: { ...settings.context, ...context } });
  const signatures = async () => {
    await new Promise(setImmediate);
    return (await needed())?.definitions.map((it) => it.signature) ?? [];
  };
  const manual = async () => (await gatherer.definitions(document, offset, settings)).map((it) => it.text.trim());
  return { sandbox, needed, signatures, manual, limits: () => gatherer.limitsReached(document) };
}

const many = (count, file) => Object.fromEntries(Array.from({ length: count }, (_, i) => file(i)));

const FILES = {
  "mailer.ts": `export class Mailer {
  constructor(host: string) {}
  send(to: string): void {}
  queue(to: string): void {}
  private retry(): void {}
}
export function formatDate(day: Date): string { return ""; }`,
  "money/price.ts":
    "export function formatPrice(\n  cents: number,\n): string {\n  return '';\n}\nfunction formatHidden() {}",
  "format.py": "def formatOther(): pass",
  "books/Ledger.java":
    "package books;\npublic class Ledger {\n  public static Ledger open(String name) { return null; }\n}",
  "Models/File.cs": "namespace Shop.Models;\npublic class File {\n  public int ReadCount { get; set; }\n}",
  "app/models/issue.rb": "class Issue < Base\n  def close!(user)\n  end\nend",
  "app/models/time_entry.rb": "class TimeEntry < Base\n  def hours\n  end\nend",
  "hc/models.py": "class Channel:\n    def _check_swappable(self): pass\n    def save(self): pass",
  "go.mod": "module shop",
  "billing/bill.go": "package billing\n\nfunc Charge(cents int) error {\n\treturn nil\n}",
  "big.h": Array.from({ length: 900 }, (_, i) => `int other_${i}(void);\n`)
    .join("")
    .concat("void\twindow_resize(int);\n"),
  "lua/p/state.lua": "local M = {}\nfunction M.reset(hard) end\nreturn M",
  "lib/cart.ex": "defmodule Cart do\n  def total_price(cart) do\n  end\nend",
};
const TS = 'import { Mailer, formatDate } from "./mailer";\nconst mailer = new Mailer("");\n';
const MAILER = ["send(to: string): void;", "queue(to: string): void;"];

test.each([
  ["a.ts", `${TS}await mailer.█`, MAILER],
  ["a.ts", `${TS}await mailer?.q█`, [MAILER[1]]],
  ["a.ts", `${TS}await mailer█`, MAILER],
  ["a.ts", `${TS}mailer.send(\n  "a", █)`, [MAILER[0]]],
  ["a.ts", `${TS}new Mailer(█`, ["constructor(host: string);", "class Mailer"]],
  ["a.ts", `${TS}fo█`, ["formatDate(day: Date)", "formatPrice(cents: number): string"]],
  ["a.ts", `${TS}formatPrice(█`, ["formatPrice(cents: number): string"]],
  ["a.ts", "function f(x) {\n  x.que█", ["queue(to: string)"]],
  ["shop/A.java", "package shop;\nclass A {\n  void f() {\n    Ledger.█\n  }\n}", ["open(String name)"]],
  ["app/jobs/a.rb", "def f(issue)\n  issue.█\nend", ["def close!(user)"]],
  ["app/jobs/a.rb", "def f\n  TimeEn█\nend", ["class TimeEntry < Base"]],
  ["hc/views.py", "def f(channel):\n    channel.█", ["def save", "def _check_swappable"]],
  ["main.go", "package main\n\nfunc main() {\n\tbilling.Ch█\n}", ["func Charge(cents int) error"]],
  ["a.c", '#include "big.h"\nvoid f(void) {\n  wi█\n}', ["window_resize(int)"]],
  ["lua/a.lua", 'require("p.state").█', ["reset(hard)"]],
  ["lib/a.ex", "Cart.tot█", ["def total_price(cart)"]],
])("%s: %j needs %j", async (name, marked, expected) => {
  const { signatures } = await typingIn(name, marked, FILES);
  expect(await signatures()).toEqual(expected.map((it) => expect.stringContaining(it.replace(/;$/, ""))));
});

test.each([
  ["a.ts", `${TS}// mailer.█`],
  ["a.ts", `${TS}/*\n mailer.█\n*/`],
  ["a.ts", `${TS}log("mailer.█")`],
  ["a.ts", `${TS}f█`],
  ["a.ts", `${TS}function form█`],
  ["a.ts", `${TS}console.se█`],
  ["a.ts", 'import { formatPrice } from "library";\nformatPrice(█'],
  ["a.py", 'def f():\n    """\n    Chan█\n    """'],
  ["A.cs", "using System.IO;\nclass A {\n  void F() {\n    File.Re█\n  }\n}"],
])("%s: %j needs nothing", async (name, marked) => {
  expect(await (await typingIn(name, marked, FILES)).needed()).toBeUndefined();
});

test("nothing is needed when context.imports is off", async () => {
  const { needed } = await typingIn("a.ts", `${TS}mailer.█`, FILES);
  expect(await needed()).toMatchObject({ kind: "members", owner: "Mailer" });
  expect(await needed({ imports: false })).toBeUndefined();
});

test.each(["api█", 'import { apiKey } from "./keys";\napi█'])(
  "%j gets a masked definition, and none once its file is excluded",
  async (marked) => {
    const secret = `ghp_${"a1B2c3D4e5F6".repeat(3)}`;
    const { signatures, sandbox } = await typingIn("a.ts", marked, { "keys.ts": `export const apiKey = "${secret}";` });
    expect(await signatures()).toEqual([expect.stringContaining("apiKey")]);
    expect((await signatures()).join()).not.toContain("a1B2");
    sandbox.write({ ".bonkignore": "keys.ts" });
    expect(await signatures()).toEqual([]);
  },
);

test("the names of a repository inside the project stay in it", async () => {
  const files = {
    "inner/.git/HEAD": "",
    "inner/b.ts": "export const formatInner = 1;",
    "c.ts": "export const formatOuter = 1;",
  };
  expect(await (await typingIn("a.ts", "form█", files)).signatures()).toEqual(["export const formatOuter = 1;"]);
});

test("a manual request gets a name that is not imported", async () => {
  const { manual } = await typingIn("a.ts", `${TS}formatP█`, FILES);
  expect((await manual())[0]).toBe("export function formatPrice(cents: number): string");
});

test("a class is found beyond 310 folders", async () => {
  const files = many(311, (i) => [
    `m${1000 + i}/T${i}.cs`,
    `namespace Shop;\npublic class Type${i} {\n  public void Run${i}() {}\n}`,
  ]);
  const { signatures } = await typingIn(
    "A.cs",
    "namespace Shop;\nclass A {\n  void F() {\n    Type310.█\n  }\n}",
    files,
  );
  expect(await signatures()).toEqual(["public void Run310();"]);
}, 30_000);

test("typed letters find a name that a huge package re-exports", async () => {
  const files = many(420, (i) => [`pd/m${i}.py`, `def other${i}(): pass`]);
  const reexports = Array.from({ length: 420 }, (_, i) => `from pd.m${i} import other${i}\n`).join("");
  const { manual, limits } = await typingIn("a.py", "import pd\npd.read_c█", {
    ...files,
    "pd/__init__.py": `${reexports}from pd.io import read_csv\n`,
    "pd/io.py": "def read_csv(path): pass",
  });
  expect((await manual())[0]).toContain("def read_csv(path)");
  expect(limits()).toEqual(["Imports are followed into at most 400 files, or 3 MB of them."]);
}, 30_000);

test("a file that is too large to read is reported", async () => {
  const files = { "huge.d.ts": "export declare function f(): void;\n".repeat(40_000) };
  const { manual, limits } = await typingIn("a.ts", 'import { f } from "./huge";\n█', files);
  expect(await manual()).toEqual([]);
  expect(limits()).toEqual([
    "huge.d.ts is not read, because it is over 1 MB.",
    "The index skips files over 256 KB, such as huge.d.ts.",
  ]);
});

test("--explain prints a limit that was reached", async () => {
  const sandbox = new Sandbox({
    "a.ts": 'import { f } from "./huge";\n\n',
    "huge.d.ts": "// A line.\n".repeat(100_000),
  });
  sandbox.userSettings((await mockServer()).settings());
  const { stdout } = await sandbox.run(["complete", "a.ts:2:1", "--explain"]);
  expect(stdout).toContain("huge.d.ts is not read, because it is over 1 MB.");
});

import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { Editor, OpenFile } from "../support/editor.ts";
import { mockServer } from "../support/mock-server.ts";
import { type Files, Sandbox } from "../support/sandbox.ts";

/** The server with the given workspace folders. Names count from the home folder. */
async function inHome(files: Files, folders: string[] = []) {
  const sandbox = new Sandbox(
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`../home/${name}`, text])),
  );
  const model = await mockServer("llamacpp", "1");
  const editor = new Editor(sandbox);
  const uri = (name: string) => pathToFileURL(sandbox.path(`../home/${name}`)).href;
  const workspaceFolders = folders.map((name) => ({ uri: uri(name), name }));
  await editor.initialize({ ...model.settings(), privacy: { ignore: ["/hr/", "/b/pay/"] } }, { workspaceFolders });
  const open = (name: string, text = "") => new OpenFile(editor, uri(name), text, "");
  const rootOf = async ({ uri }: OpenFile) =>
    (await editor.ask("root", { textDocument: { uri } })).root?.replace(sandbox.home, "~");
  const workIn = (name: string) => editor.rpc.sendNotification("bonk/didChangeWorkingFolder", { uri: uri(name) });
  return { sandbox, editor, model, open, rootOf, workIn };
}

const alike = (mark: string) =>
  `export function settleInvoice(ledgerEntry, dueAmount) {\n  return ${mark}(ledgerEntry, dueAmount);\n}\n`;
const MAIN =
  'import { pay } from "./pay";\nexport function settleInvoice(ledgerEntry, dueAmount) {\n  pay(ledgerEntry, dueAmount, ';

test.each([
  ["no folder named", [], "*"],
  ["no folder named, and dotfiles that ignore nothing", [], ""],
  ["the home folder named", [""], "*"],
  ["each folder named", ["", "a", "b"], "*"],
])("with %s, each repository in the home folder keeps its context to itself", async (_, folders, dotfiles) => {
  const files = {
    ...{ ".git/HEAD": "", ".gitignore": dotfiles, "a/.git/HEAD": "", "b/.git/HEAD": "", "a/lib/.git": "gitdir: x" },
    ...{ "a/pay.ts": "export function pay(ownImport: number) {}\n", "a/own.ts": alike("ownSimilar") },
    ...{ "b/canary.ts": alike("canaryB"), "a/lib/canary.ts": alike("canaryLib"), "canary.ts": alike("canaryHome") },
  };
  const { editor, model, open, workIn } = await inHome(files, folders);
  await workIn("");
  for (const name of ["notes.txt", "b/x.ts", "a/lib/x.ts"]) open(name, alike("canaryBuffer")).type("canaryEdit();");
  open("a/x.ts").type("ownEdit();");
  const main = open("a/main.ts", MAIN);
  await expect
    .poll(async () => (await editor.ask("context", main.place)).text, { timeout: 20_000 })
    .toContain("ownSimilar");
  await main.asked();
  const prompt = model.calls.at(-1)?.prompt;
  expect(new Set(prompt?.match(/(?:own|canary)[A-Z]\w+|canary/g))).toEqual(
    new Set(["ownImport", "ownSimilar", "ownEdit"]),
  );
});

test("a file's root is its repository, its package or the editor's folder, and a virtual buffer adds none", async () => {
  const files = { "a/.git/HEAD": "", "a/p/package.json": "", "c/Gemfile": "", "d/pom.xml": "", "d/m/pom.xml": "" };
  const { editor, sandbox, open, rootOf, workIn } = await inHome(files);
  const virtual = [`fugitive://${sandbox.home}/a/.git//0/x.py`, "scp://host//etc/x.py", "file://."];
  for (const uri of virtual) expect(await rootOf(new OpenFile(editor, uri, "", ""))).toBeUndefined();
  const buffers = ["a/p/x.ts", "c/lib/x.rb", "d/m/X.java", "loose/sub/x.py", "notes.txt"].map((name) => open(name));
  expect(await Promise.all(buffers.map(rootOf))).toEqual(["~/a", "~/c", "~/d", undefined, undefined]);
  await workIn("loose");
  expect(await Promise.all(buffers.map(rootOf))).toEqual(["~/a", "~/c", "~/d", "~/loose", undefined]);
});

test("an editor that names a folder gets no root outside it, or above it", async () => {
  const { open, rootOf } = await inHome({ "a/.git/HEAD": "", "b/.git/HEAD": "" }, ["a/p"]);
  expect(await Promise.all([open("a/p/x.py"), open("b/x.py")].map(rootOf))).toEqual(["~/a/p", undefined]);
});

test("privacy.ignore counts from the named folder and from each repository in it", async () => {
  const { open } = await inHome({ "work/b/.git/HEAD": "" }, ["work"]);
  const replies = [];
  for (const name of ["hr", "pay", "src/hr"]) replies.push(await open(`work/b/${name}/x.py`, "x = ").asked());
  expect(replies).toEqual([undefined, undefined, "1"]);
});

test("an import reaches a submodule, but not a repository that git ignores, even while that is open", async () => {
  const declaring = (name: string) => `export function ${name}(${name}Size: number) {}\n`;
  const files = {
    "a/.git/HEAD": "",
    "a/.gitignore": "clone/\n*.ts",
    "a/sub/.git": "gitdir: x",
    "a/clone/.git/HEAD": "",
  };
  const { model, open } = await inHome({
    ...files,
    "a/sub/x.ts": declaring("sub"),
    "a/clone/x.ts": declaring("clone"),
  });
  open("a/clone/other.ts");
  await open("a/main.ts", 'import { sub } from "./sub/x";\nimport { clone } from "./clone/x";\nsub(clone(').asked();
  expect(model.calls[0]?.prompt.match(/\w+Size/g)).toEqual(["subSize"]);
});

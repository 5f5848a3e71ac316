import { symlinkSync } from "node:fs";
import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { IgnoreFile } from "../../../src/workspace/privacy/ignore-file.ts";
import { Editor, start } from "../../support/editor.ts";
import { mockServer } from "../../support/mock-server.ts";
import { Sandbox } from "../../support/sandbox.ts";
import { indexed } from "../index/project.ts";

/** Those of `names` that are excluded in a project with these files and settings. */
function excluded(names: string[], files = {}, settings = {}) {
  const { workspace, path } = indexed(files);
  workspace.configure(settings);
  return names.filter((name) => workspace.exclusion(path(name)));
}

const words = (text: string) => text.trim().split(/\s*[,\n]\s*/);

test("files of credentials are excluded, and so are their backups and temporary copies", () => {
  const names = words(`
    secrets.yaml.bak, secrets.yaml~, credentials.json.orig, prod.env.bak, prod.env.local, #secrets.yml#, .#prod.env
    .secrets.yaml.swp, .prod.env.un~, server.key.old, server.pem.1, prod.env.2024-05-01, prod.env.bak2, a.tfvars.save
    secrets.yaml.~3~, prod.env.~HEAD~, secrets.yaml.staging, secrets copy.yaml, credentials (1).json, credentials.bak
    secrets - Copy.yaml, secrets_old.yaml, secrets_BASE_4711.yaml, wp-config.php.bak, wp-config.old.php, .npmrc.bak~
    backup/%home%me%.aws%config~, backups/!home!me!app!.netrc~, .pgpass.rpmsave, prod.env___jb_tmp___
    shm/pass.Xk2fP0aQz9LmN/a8Bc1d-mail-work.txt, shm/gopass-edit2741/secret, .password-store/.gpg-id
    .config/gh/hosts.yml, .config/gh/hosts.yml.bak, .config/gcloud/configurations/config_default, .azure/msal.json
    .cargo/credentials.toml, .gem/credentials, .m2/settings.xml, .config/rclone/rclone.conf, .cache/huggingface/token
    .git/modules/lib/config, .config/github-copilot/apps.json, .terraform.d/credentials.tfrc.json`);
  expect(excluded(names)).toEqual(names);
});

test("ordinary files with similar names are not", () => {
  const names = words(`
    secrets.ts, secrets.test.ts, secrets.py.bak, credentials/store.go, credentials.rb, config.env.ts, api.key.ts
    auth.ts, hosts.yml, ansible/hosts.yml, pass.py, src/pass/notes.txt, gopass/main.go, main.py.orig, notes.txt~
    settings.xml, gradle.properties, 2024-05-01.md, token, old, #, ~, %, secrets-2.md, environment.yml`);
  expect(excluded(names)).toEqual([]);
});

test("a backup of a file that the user excluded is excluded too", () => {
  const copies = ["config/prod.py~", "config/prod.py.orig", "config/.prod.py.swp", "config/prod_LOCAL_81.py"];
  expect(excluded([...copies, "config/dev.py~"], { ".bonkignore": "config/prod.py" })).toEqual(copies);
});

test.each([
  ["./private/", "private/a.js", "src/private/a.js"],
  ["private\\a.js", "private/a.js", "private/b.js"],
  [".\\private\\", "private/a.js", "a.js"],
  ["private\\*.js", "private/a.js", "private/a.ts"],
  ["**/*.{js,ts}", "src/a.ts", "src/a.py"],
  ["{hr, pay/{2023..2025}}/", "pay/2024/a.js", "pay/2026/a.js"],
  ["*.(js|ts)", "a.ts", "a.py"],
  ["{{name}}/", "{{name}}/a.js", "other/a.js"],
  ["app/[id]/page.ts", "app/[id]/page.ts", "app/page.ts"],
  ["  private/  # customers", "private/a.js", "customers/a.js"],
  ['"private/"', "private/a.js", "a.js"],
  ["src//./private", "src/private/a.js", "src/a.js"],
  ["*.js\n!./keep.js", "a.js", "keep.js"],
  ["*.js\n!./", "a.js", "a.py"],
  ["./\n!a.py", "a.js", "a.py"],
  ["\\#notes", "#notes", "notes"],
])("the pattern %j excludes %s and not %s", (pattern, named, other) => {
  expect(excluded([named, other], { ".bonkignore": pattern })).toEqual([named]);
  expect(excluded([named, other], {}, { privacy: { ignore: pattern.split("\n") } })).toEqual([named]);
});

test.each([
  ["shift_jis", "顧客表"],
  ["euc-jp", "顧客"],
  ["gbk", "客户"],
  ["big5", "客戶"],
  ["euc-kr", "고객"],
  ["windows-1251", "клиенты"],
  ["windows-1250", "účetnictví"],
  ["windows-1252", "œuvres €"],
  ["cp850", "gehälter"],
  ["utf-16le", "顧客"],
])("a .bonkignore in %s excludes %s", (encoding, folder) => {
  const bytes = iconv.encode(`${folder}/\r\n`, encoding, { addBOM: encoding === "utf-16le" });
  expect(excluded([`${folder}/a.js`, "src/a.js"], { ".bonkignore": bytes })).toEqual([`${folder}/a.js`]);
});

test("no odd pattern crashes, or cancels the pattern after it", () => {
  const odd = fc.string({ unit: fc.constantFrom(..."\\/.*?[]{}(),|@+^$~#-\"' az19"), maxLength: 12 });
  const isExcluded = (line: string) => new IgnoreFile("/app/.bonkignore", `${line}\nhr/`).exclusion("/app/hr/a.js");
  fc.assert(
    fc.property(odd, (line) => isExcluded(line) !== undefined),
    { seed: 13, numRuns: 1000 },
  );
});

test("a rule that can't be read or understood stops sending, and the status gives the fix", async () => {
  const broken = {
    "binary/.bonkignore": "\0\0\0",
    "folder/.bonkignore/x": "",
    "huge/.bonkignore": "a\n".repeat(600_000),
    "up/.bonkignore": "../hr/",
    "many/.bonkignore": "{a,b}".repeat(40),
    "range/.bonkignore": "{1..99999999}",
    "settings/.bonk/config.json": '{"privacy": {"ignore": ["../hr"]}}',
  };
  const { editor, model, sandbox } = await start({ files: { ...broken, "link/x": "" }, reply: "1" });
  symlinkSync("missing", sandbox.path("link/.bonkignore"));
  for (const [folders, message] of [
    [["binary", "folder", "huge", "link"], /\.bonkignore can't be read\. Make it a readable/],
    [["up", "settings"], /"\.\." matches nothing\. Write the path without it/],
    [["many", "range"], /braces stand for over 1000 names\. Use \* instead/],
  ] as const) {
    for (const folder of folders) {
      await editor.open(`${folder}/a.py`, "x = ").asked();
      expect((await editor.status()).message, folder).toMatch(message);
    }
  }
  expect(model.calls).toEqual([]);
  expect(await editor.open("a.py", "x = ").asked()).toBe("1");
});

test("bonk's state folder and settings file are excluded, also where flags put them", async () => {
  const sandbox = new Sandbox({ "mine.json": "{}" });
  const model = await mockServer("llamacpp", "1");
  const editor = new Editor(sandbox, ["--state-dir", "kept", "--config", "mine.json"]);
  await editor.initialize(model.settings());
  for (const name of [
    "kept/history/a/1.files.json",
    "kept/new.json",
    "../home/.local/state/bonk/style/a.json",
    "mine.json",
  ]) {
    expect(await editor.open(name, "x = ").asked(), name).toBeUndefined();
    expect((await editor.status()).message).toMatch(/bonk's (?:state folder|settings)/);
  }
  expect(await editor.open("history/a.py", "x = ").asked()).toBe("1");
});

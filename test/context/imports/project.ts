import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { Configuration } from "../../../src/config/configuration.ts";
import { Definitions } from "../../../src/context/imports/definitions.ts";
import { pack, sectionsOf } from "../../../src/context/pack.ts";
import { uriOf } from "../../../src/workspace/document.ts";
import { Workspace } from "../../../src/workspace/workspace.ts";

/** Real files in a temporary folder. The one that holds █ is open, with the cursor there. */
export function project(files) {
  const home = realpathSync(mkdtempSync(join(tmpdir(), "bonk-imports-")));
  onTestFinished(() => rmSync(home, { recursive: true, force: true }));
  const root = join(home, "café shop");
  const workspace = new Workspace(new Configuration({ configFile: join(home, "config.json"), stateFolder: home }));
  workspace.roots = [root];
  const definitions = new Definitions(workspace);
  const cursor = { document: undefined, offset: 0 };

  function write(name, content) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
  }

  /** Opens a buffer, or replaces its text, without saving it. */
  function edit(name, marked, languageId = "") {
    const uri = name.startsWith("untitled:") ? name : uriOf(join(root, name));
    const text = marked.replace("█", "");
    if (workspace.documents.get(uri)) workspace.documents.change(uri, [{ text }]);
    const document = workspace.documents.get(uri) ?? workspace.documents.open(uri, languageId, text);
    if (marked.includes("█")) Object.assign(cursor, { document, offset: marked.indexOf("█") });
  }

  async function snippets() {
    await new Promise(setImmediate);
    return definitions.near(cursor.document, cursor.offset);
  }

  /** What fits in `budget`, each file's part under its name. */
  async function shown(budget = 12_000) {
    const sections = sectionsOf(pack(await snippets(), budget));
    return sections.map(({ label, text }) => `${label}\n${text}`).join("");
  }

  for (const [name, content] of Object.entries(files)) {
    const isOpen = typeof content === "string" && content.includes("█");
    write(name, isOpen ? content.replace("█", "") : content);
    if (isOpen) edit(name, content);
  }
  return { root, write, edit, snippets, shown };
}

export function shown(files, budget?: number) {
  return project(files).shown(budget);
}

import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { Configuration } from "../../../src/config/configuration.ts";
import { uriOf } from "../../../src/workspace/document.ts";
import { FileIndex, LIMITS } from "../../../src/workspace/index/file-index.ts";
import { Workspace } from "../../../src/workspace/workspace.ts";

/** Real files under one root, with an index that nobody has visited yet. A name may start with `../`. */
export function indexed(files: Record<string, string | Buffer> = {}, limits = {}) {
  const base = realpathSync(mkdtempSync(join(tmpdir(), "bonk-index-")));
  const root = join(base, "my projéct");
  const path = (name: string) => join(root, name);
  const write = (more: typeof files) => {
    for (const [name, content] of Object.entries(more)) {
      mkdirSync(dirname(path(name)), { recursive: true });
      writeFileSync(path(name), content);
    }
  };
  mkdirSync(root);
  write(files);
  const workspace = new Workspace(new Configuration({ configFile: join(base, "user.json"), stateFolder: base }));
  workspace.roots = [root];
  const index = new FileIndex(workspace, { ...LIMITS, ...limits });
  onTestFinished(() => {
    index.dispose();
    rmSync(base, { recursive: true, force: true });
  });

  /** Opens and visits a buffer, and waits for the index. `█` marks the cursor. */
  async function open(name: string, marked = "", languageId = "") {
    const uri = name.startsWith("untitled:") ? name : uriOf(path(name));
    const document = workspace.documents.open(uri, languageId, marked.replace("█", ""));
    index.visit(document);
    await index.settled();
    return { document, offset: Math.max(0, marked.indexOf("█")) };
  }
  return { base, root, path, write, workspace, index, open };
}

/** The filter remembers its answers until the event loop turns. */
export const nextTurn = () => new Promise((resolve) => setImmediate(resolve));

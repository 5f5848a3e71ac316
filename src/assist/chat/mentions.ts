import { readFileSync } from "node:fs";
import { extname, join, resolve } from "node:path";
import type { Message } from "../../providers/provider.ts";
import { statOf } from "../../util/text-file.ts";
import { UserError } from "../../util/user-error.ts";
import { languageOf } from "../../workspace/languages/index.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { ChatClient } from "../chat-client.ts";
import { fenced } from "../commands/template.ts";
import { checkContext, noteUnclearEncoding, projectFiles, readFor } from "../file-access.ts";
import type { Progress, Services } from "../services.ts";

const MENTION = /(?<=^|[\s(])@(?:"([^"\n]+)"|(\S+?)(?=[.,;:!?)]*(?:\s|$)))/g;
const IMAGES: Record<string, string> = {
  ".png": "image/png",
  ".jpg": "image/jpeg",
  ".jpeg": "image/jpeg",
  ".gif": "image/gif",
  ".webp": "image/webp",
};
const MAX_IMAGE_BYTES = 3_750_000;
const MAX_CANDIDATES = 50;

export interface Mentioned {
  sections: string[];
  images: NonNullable<Message["images"]>;
  files: string[];
}

/** The files that `@path` names in a question. An `@word` that is no file, such as a decorator, stays a word. */
export function mentionedIn(
  question: string,
  workspace: Workspace,
  root: string,
  client: ChatClient,
  progress: Progress,
): Mentioned {
  const found: Mentioned = { sections: [], images: [], files: [] };
  for (const [, quoted, bare] of question.matchAll(MENTION)) {
    const name = quoted ?? bare ?? "";
    const path = resolve(root, name);
    const type = IMAGES[extname(path).toLowerCase()];
    if (found.files.includes(path)) continue;
    if (!statOf(path)?.isFile() && !workspace.documents.at(path)) {
      if (type || languageOf(path).files.length > 0)
        progress.onNote?.(`There is no file ${name}, so none was attached.`);
      continue;
    }
    found.files.push(path);
    if (type) found.images.push({ type, data: imageAt(workspace, path, root, client) });
    else {
      noteUnclearEncoding(workspace, path, progress.onNote);
      found.sections.push(
        `The file ${workspace.nameOf(path, root)}:\n${fenced(readFor(client, workspace, path, { root }), languageOf(path).id)}`,
      );
    }
  }
  return found;
}

function imageAt(workspace: Workspace, path: string, root: string, client: ChatClient): string {
  checkContext(workspace, path, root, client);
  if (client.model.sees === false)
    throw new UserError(`${client.model.name} can't see images. Change the model, or leave the image out.`);
  if ((statOf(path)?.size ?? 0) > MAX_IMAGE_BYTES)
    throw new UserError(`${workspace.nameOf(path)} is over ${MAX_IMAGE_BYTES / 1e6} MB. Scale it down.`);
  return readFileSync(path, "base64");
}

/** Completions for a partly typed `@path`: the entries of the folder typed so far, then any indexed file whose path holds it. */
export async function completeMention(services: Services, root: string, typed: string): Promise<string[]> {
  const { workspace } = services;
  const start = typed.replace(/^@"?/, "");
  const folder = start.slice(0, start.lastIndexOf("/") + 1);
  const inFolder = workspace
    .list(join(root, folder))
    .filter((it) => it.name !== ".git")
    .map((it) => folder + it.name + (it.isDirectory() ? "/" : ""));
  const indexed = (await projectFiles(services, join(root, "untitled"))).map((it) => workspace.nameOf(it, root));
  const names = new Set([
    ...inFolder.filter((it) => it.startsWith(start)),
    ...indexed.filter((it) => it.toLowerCase().includes(start.toLowerCase())),
  ]);
  const allowed = [...names]
    .slice(0, 2 * MAX_CANDIDATES)
    .filter((it) => workspace.allows(resolve(root, it), it.endsWith("/") ? "folder" : "context", root));
  return allowed.slice(0, MAX_CANDIDATES).map((it) => (/\s/.test(it) ? `@"${it}"` : `@${it}`));
}

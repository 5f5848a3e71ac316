import { join } from "node:path";
import { isTable, type Table } from "../../../util/table.ts";
import { firstSearched } from "../folders.ts";
import type { Files } from "../modules.ts";

const MAX_PACKAGES = 100;

/** The folder of a monorepo's package that is not linked into node_modules. */
export function workspacePackage(
  name: string,
  from: string,
  files: Files,
  json: (text: string) => Table,
): string | undefined {
  for (const root of files.above(from)) {
    const { workspaces } = files.parsed(join(root, "package.json"), json) ?? {};
    const listed = isTable(workspaces) ? workspaces.packages : workspaces;
    const globs = Array.isArray(listed) ? listed : (files.parsed(join(root, "pnpm-workspace.yaml"), listItems) ?? []);
    const folders = globs.flatMap((glob) => expand(root, String(glob).split("/"), files));
    const isLikely = (folder: string) => Number(folder.endsWith(name.replace(/.*\//, "")));
    folders.sort((a, b) => isLikely(b) - isLikely(a));
    const found = firstSearched(folders, MAX_PACKAGES, "packages of the npm workspace", files).find(
      (it) => files.parsed(join(it, "package.json"), json)?.name === name,
    );
    if (found) return found;
  }
  return undefined;
}

function listItems(yaml: string): string[] {
  return yaml.match(/(?<=^\s*- +["']?)[^\s"'!]+/gm) ?? [];
}

/** The folders below `folder` that match a glob's parts. A part with a `*` matches any one folder. */
function expand(folder: string, [part, ...rest]: string[], files: Files): string[] {
  if (!part) return [folder];
  const names = part.includes("*") ? files.list(folder).folders : [part];
  return names.flatMap((name) => expand(join(folder, name), rest, files));
}

import { homedir } from "node:os";
import { dirname, join, relative } from "node:path";
import { ancestors, isInside, shortPath } from "../../util/paths.ts";
import { projectRootOf, realPath, type Workspace } from "../workspace.ts";
import { skipsFolder } from "./skips.ts";

/** A file by the one name that the index has for it: under a root as the editor names it, and through no other link. */
export interface Place {
  root: string;
  path: string;
}

/** Where a crawl starts, and how far it may spread. With no `top` it stays in `folder`. */
export interface Focus {
  root: string;
  folder: string;
  top?: string;
}

/** A buffer with no name lies in the first root. */
export function placeOf(workspace: Workspace, path: string | undefined): Place | undefined {
  const [first] = workspace.roots;
  if (!path) return first ? { root: first, path: join(first, "untitled") } : undefined;
  const target = realPath(path);
  for (const root of workspace.roots) {
    const realRoot = realPath(root);
    if (isInside(realRoot, target)) return { root, path: join(root, relative(realRoot, target)) };
  }
  return undefined;
}

export function focusOn({ root, path }: Place): Focus {
  const folder = ancestors(path).findLast((it) => isInside(root, it) && !skipsFolder(shortPath(root, it))) ?? root;
  if (!holdsEverything(root)) return { root, folder, top: root };
  const project = projectRootOf(join(folder, "_"));
  return { root, folder, top: project && !holdsEverything(project) ? project : undefined };
}

function holdsEverything(folder: string): boolean {
  return dirname(folder) === folder || isInside(realPath(folder), realPath(homedir()));
}

/** Folders by their distance from the focus, those below before the one above. Each is listed after its turn. */
export function* nearestFirst({ folder, top }: Focus, subfoldersOf: (folder: string) => string[]): Generator<string> {
  const queue = new Set([folder]);
  for (const next of queue) {
    yield next;
    if (!top) return;
    for (const subfolder of subfoldersOf(next)) queue.add(subfolder);
    if (next !== top) queue.add(dirname(next));
  }
}

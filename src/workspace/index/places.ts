import { dirname, join, relative } from "node:path";
import { ancestors, isInside, realPath, shortPath } from "../../util/paths.ts";
import { holdsHome, projectRootOf } from "../roots.ts";
import type { Workspace } from "../workspace.ts";
import { skipsFolder } from "./skips.ts";

/** A file's project and its one path in the index. Links are followed, except one in the editor's name for the root. */
export interface RootedPath {
  root: string;
  path: string;
}

/** Where a crawl starts, and how far it may spread. With no `top` it stays in `folder`. */
export interface Focus {
  root: string;
  folder: string;
  top?: string;
}

/** Undefined for a file outside every root. A buffer with no name counts as a file in the first root. */
export function placeOf(workspace: Workspace, path: string | undefined): RootedPath | undefined {
  const [first] = workspace.roots;
  if (!path) return first ? { root: first, path: join(first, "untitled") } : undefined;
  const target = realPath(path);
  const project = workspace.rootOf(target);
  // The innermost open folder that holds the project gives it its spelling, which may lead through a link.
  const folder = project && workspace.roots.findLast((it) => isInside(realPath(it), realPath(project)));
  if (!project || !folder) return undefined;
  const spelled = (it: string): string => join(folder, relative(realPath(folder), it));
  return { root: spelled(realPath(project)), path: spelled(target) };
}

export function focusOn({ root, path }: RootedPath): Focus {
  const folder = ancestors(path).findLast((it) => isInside(root, it) && !skipsFolder(shortPath(root, it))) ?? root;
  if (!holdsHome(root)) return { root, folder, top: root };
  const project = projectRootOf(join(folder, "_"));
  return { root, folder, top: project && !holdsHome(project) ? project : undefined };
}

/** Yields folders by distance from the focus, subfolders before the parent. Each is listed only after it is yielded. */
export function* nearestFirst({ folder, top }: Focus, subfoldersOf: (folder: string) => string[]): Generator<string> {
  const queue = new Set([folder]);
  for (const next of queue) {
    yield next;
    if (!top) return;
    for (const subfolder of subfoldersOf(next)) queue.add(subfolder);
    if (next !== top) queue.add(dirname(next));
  }
}

import { realpathSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, isAbsolute, join, relative, sep } from "node:path";

/** Whether `path` is in `folder`, or is `folder`. Both must be absolute and normalised. */
export function isInside(folder: string, path: string): boolean {
  if (process.platform !== "win32") return path === folder || path.startsWith(folder === sep ? sep : folder + sep);
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

/** The folders that hold `path`, outermost first. */
export function ancestors(path: string): string[] {
  const parent = dirname(path);
  return parent === path ? [] : [...ancestors(parent), parent];
}

/** `path` as seen from `folder`, with forward slashes on every system. */
export function shortPath(folder: string, path: string): string {
  const way = path.startsWith(folder + sep) ? path.slice(folder.length + 1) : relative(folder, path);
  return sep === "/" ? way : way.replaceAll(sep, "/");
}

export function expandHome(path: string): string {
  return path.replace(/^~(?=[\\/]|$)/, () => homedir());
}

/** Where a path leads once links are followed. For a file that does not exist, the links in its folders are followed. */
export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(realPath(dirname(path)), basename(path));
  }
}

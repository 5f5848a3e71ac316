import { homedir } from "node:os";
import { dirname, isAbsolute, relative, sep } from "node:path";

/** Both paths are absolute and normalised. A folder is inside itself. */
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

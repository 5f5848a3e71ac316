import { readdirSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, isAbsolute, join, relative, sep } from "node:path";

function baseFolder(xdg: string, windows: string, underHome: string): string {
  const fallback = (process.platform === "win32" && process.env[windows]) || join(homedir(), underHome);
  return join(process.env[xdg] || fallback, "bonk");
}

export function userConfigFile(): string {
  return join(baseFolder("XDG_CONFIG_HOME", "APPDATA", ".config"), "config.json");
}

export function defaultStateFolder(): string {
  return baseFolder("XDG_STATE_HOME", "LOCALAPPDATA", ".local/state");
}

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

/** Outermost first. */
export function projectCommandFolders(path: string, root: string): string[] {
  return ancestors(path)
    .filter((it) => isInside(root, it))
    .map((it) => join(it, ".bonk", "commands"));
}

export function commandFilesIn(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => /^[^.].*\.md$/.test(name))
      .sort()
      .map((name) => join(folder, name));
  } catch {
    return [];
  }
}

export function expandHome(path: string): string {
  return path.replace(/^~(?=[\\/]|$)/, () => homedir());
}

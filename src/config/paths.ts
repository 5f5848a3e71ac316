import { readdirSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { ancestors, isInside } from "../util/paths.ts";

function baseFolder(xdg: string, windows: string, underHome: string): string {
  const fallback = (process.platform === "win32" && process.env[windows]) || join(homedir(), underHome);
  return join(process.env[xdg] || fallback, "bonk");
}

export function userConfigFile(): string {
  return join(baseFolder("XDG_CONFIG_HOME", "APPDATA", ".config"), "config.json");
}

export function projectConfigFile(folder: string): string {
  return join(folder, ".bonk", "config.json");
}

export function defaultStateFolder(): string {
  return baseFolder("XDG_STATE_HOME", "LOCALAPPDATA", ".local/state");
}

/** The folders that may hold commands for `path`, from the root down. */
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

import { join } from "node:path";
import { cargoRegistry } from "../../dependencies.ts";
import { foldersAbove, subfolders } from "../folders.ts";
import type { Files } from "../modules.ts";

/** The packages of a Cargo.lock, each as its folder in the registry is named: `serde-1.0.210`. */
function lockedFolders(lockFile: string): Set<string> {
  const packages = lockFile.matchAll(/^name = "(.+)"\nversion = "(.+)"/gm);
  return new Set([...packages].map(([, name, version]) => `${name}-${version}`));
}

/** Whether Cargo may pick `version` for a requirement such as `1.2` or `^0.4.3`: they agree up to its first non-zero part. */
function satisfies(version: string, requirement: string): boolean {
  const fixed = /^[\^~= ]*((?:0\.)*\d+)/.exec(requirement)?.[1];
  return !fixed || `${version}.`.startsWith(`${fixed}.`);
}

/** The folder of a crate that Cargo has downloaded: the version in the project's Cargo.lock, or else the newest that fits. */
export function downloadedCrate(name: string, requirement: string, files: Files): string | undefined {
  const fits = (folder: string) => {
    const version = folder.startsWith(`${name}-`) ? folder.slice(name.length + 1) : "";
    return /^\d+\.\d+\./.test(version) && satisfies(version, requirement);
  };
  const candidates = subfolders(cargoRegistry(), files)
    .flatMap((registry) => files.list(registry).folders.flatMap((folder) => (fits(folder) ? { registry, folder } : [])))
    .sort((a, b) => b.folder.localeCompare(a.folder, "en", { numeric: true }));
  const locks = foldersAbove(files.edited, files).map((it) => files.parsed(join(it, "Cargo.lock"), lockedFolders));
  const found = candidates.find((it) => locks.some((locked) => locked?.has(it.folder))) ?? candidates[0];
  return found && join(found.registry, found.folder);
}

import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { ancestors, isInside } from "../util/paths.ts";
import { readText, statOf } from "../util/text-file.ts";
import { commandFilesIn, projectCommandFolders, projectConfigFile } from "./paths.ts";
import type { Trustable, TrustStore } from "./trust.ts";

/**
 * All that `bonk-lsp trust` covers: the project's folder, and its settings and commands from `root` down to `path`.
 * `project` differs from `root` for a repository inside the editor's folder.
 */
export function trustablesAt(path: string, root: string, project = root): Trustable[] {
  const file = (kind: Trustable["kind"], name: string): Trustable => ({ kind, path: name, text: readText(name) ?? "" });
  const settingsFiles = ancestors(path)
    .filter((folder) => isInside(root, folder))
    .map(projectConfigFile)
    .filter(statOf);
  const commandFiles = projectCommandFolders(path, root).flatMap(commandFilesIn);
  return [
    { kind: "project", path: project, text: "" },
    ...settingsFiles.map((name) => file("settings", name)),
    ...commandFiles.map((name) => file("command", name)),
  ];
}

/**
 * Whether `folder` is in a project that the user has trusted, and whose own settings and commands are unchanged since.
 * Trust reaches a project's subfolders, but not a repository inside it, nor everything below the home folder.
 */
export function isInTrustedProject(store: TrustStore, folder: string): boolean {
  const [project, ...files] = trustablesAt(join(folder, "_"), folder);
  // A project with files needs no record of its folder: trusting those files says the same.
  const isTrusted = files.length > 0 ? files.every((it) => store.has(it)) : project && store.has(project);
  if (isTrusted) return true;
  const parent = dirname(folder);
  const isTop = statOf(join(folder, ".git")) || parent === homedir() || parent === dirname(parent);
  return !isTop && isInTrustedProject(store, parent);
}

import { dirname, join, resolve as resolvePath } from "node:path";
import { firstFile, foldersAbove, subfolders } from "../folders.ts";
import type { Files } from "../modules.ts";

/** The parts of a pubspec.yaml that locate code. */
interface Pubspec {
  name?: string;
  /** The folders of the dependencies that have a `path`. */
  paths: Map<string, string>;
}

function pubspecOf(yaml: string): Pubspec {
  const dependencies = yaml.matchAll(/^ +(\w+):\s*\{?\s*path: *["']?([^\s"'}]+)/gm);
  return {
    name: /^name: *["']?(\w+)/m.exec(yaml)?.[1],
    paths: new Map([...dependencies].map(([, name = "", path = ""]) => [name, path])),
  };
}

export function resolve(uri: string, from: string, files: Files): string[] {
  const [, name, path = ""] = /^package:(\w+)\/(.*)/.exec(uri) ?? [];
  if (!name) return firstFile([resolvePath(dirname(from), uri)], files);
  const folder = files.once(`package ${name} ${dirname(from)}`, () => packageFolder(name, from, files));
  return folder ? firstFile([join(folder, "lib", path)], files) : [];
}

/** The folder of the file's own package, of a path dependency, or of another package of its workspace. */
function packageFolder(name: string, from: string, files: Files): string | undefined {
  const pubspecIn = (folder: string) => files.parsed(join(folder, "pubspec.yaml"), pubspecOf);
  for (const folder of foldersAbove(from, files)) {
    const path = pubspecIn(folder)?.paths.get(name);
    if (path) return resolvePath(folder, path);
    const candidates = [folder, join(folder, name), ...subfolders(join(folder, "packages"), files)];
    const found = candidates.find((it) => pubspecIn(it)?.name === name);
    if (found) return found;
  }
  return undefined;
}

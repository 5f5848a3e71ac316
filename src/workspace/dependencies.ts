import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { ancestors, isInside } from "../util/paths.ts";

/** Whether `path` lies in a folder that a package manager fills. */
export function isDependencyPath(path: string): boolean {
  return /[\\/](?:node_modules|site-packages|vendor)[\\/]/.test(path);
}

/** Whether `path` is in a dependency that is installed outside `roots`, where their imports would find it. */
export function isOutsideDependency(path: string, roots: string[]): boolean {
  const hoisted = roots.flatMap(ancestors).map((it) => join(it, "node_modules"));
  return [...hoisted, goModuleCache(), cargoRegistry()].some((folder) => isInside(folder, path));
}

export function goModuleCache(): string {
  const goPath = process.env.GOPATH?.split(delimiter)[0] || join(homedir(), "go");
  return process.env.GOMODCACHE || join(goPath, "pkg", "mod");
}

/** Where Cargo unpacks the crates that it downloads. Its credentials lie outside this folder. */
export function cargoRegistry(): string {
  return join(process.env.CARGO_HOME || join(homedir(), ".cargo"), "registry", "src");
}

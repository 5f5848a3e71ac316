import { basename, dirname, join, resolve as resolvePath } from "node:path";
import { firstFile, foldersAbove } from "../folders.ts";
import type { Files } from "../modules.ts";
import { libraryNamed } from "./cargo.ts";

const FOLDER_FILES = ["mod.rs", "lib.rs", "main.rs"];
/** Cargo's target folders. Each file directly in one is a crate of its own. */
const TARGET_FOLDER = /(?:^|[\\/])(?:tests|examples|benches|bin)$/;

/** Where a module lives. `paths` has two files only for the root of a package with both a library and a binary. */
interface ModuleLocation {
  paths: string[];
  /** The folder that holds its submodules. */
  folder: string;
}

export function resolve(module: string, from: string, files: Files): string[] {
  const [first = "", ...rest] = module.replace(/\br#/g, "").split("::");
  const own = locationOf(from, files);
  const step = (location: ModuleLocation | undefined, name: string) => location && childModule(location, name, files);
  const library = (name = "") => {
    const path = libraryNamed(name, from, files);
    return path ? { paths: [path], folder: dirname(path) } : undefined;
  };
  const start = first ? (step(own, first) ?? library(first)) : library(rest.shift());
  return rest.reduce(step, start)?.paths ?? [];
}

function isTarget(path: string, files: Files): boolean {
  const folder = dirname(path);
  const packageFolder = basename(folder) === "bin" ? dirname(dirname(folder)) : dirname(folder);
  return TARGET_FOLDER.test(folder) && files.isFile(join(packageFolder, "Cargo.toml"));
}

function locationOf(path: string, files: Files): ModuleLocation {
  const ownsFolder = FOLDER_FILES.includes(basename(path)) || isTarget(path, files);
  return { paths: [path], folder: ownsFolder ? dirname(path) : path.replace(/\.rs$/, "") };
}

function rootAt(folder: string, files: Files): ModuleLocation | undefined {
  const paths = [join(folder, "lib.rs"), join(folder, "main.rs")].filter((it) => files.isFile(it));
  return paths.length > 0 ? { paths, folder } : undefined;
}

function crateOf(location: ModuleLocation, files: Files): ModuleLocation | undefined {
  const [path = ""] = location.paths;
  if (/^(?:lib|main)\.rs$/.test(basename(path)) || isTarget(path, files)) return location;
  const folder = foldersAbove(path, files).find((it) => rootAt(it, files) || basename(it) === "src");
  return folder ? (rootAt(folder, files) ?? { paths: [], folder }) : undefined;
}

function childModule(location: ModuleLocation, name: string, files: Files): ModuleLocation | undefined {
  if (name === "self") return location;
  if (name === "crate") return crateOf(location, files);
  const folder = name === "super" ? dirname(location.folder) : join(location.folder, name);
  const paths = firstFile([`${folder}.rs`, join(folder, "mod.rs")], files);
  if (paths.length > 0) return { paths, folder };
  if (name === "super") return rootAt(folder, files);
  for (const path of location.paths) {
    const unusual = files.parsed(path, unusualModules)?.get(name);
    if (unusual === "") return { paths: [path], folder };
    if (unusual) return locationOf(resolvePath(dirname(path), unusual), files);
  }
  return undefined;
}

/** The submodules that have no file of their own name: each maps to its `#[path]`, or to "" if it is inline. */
function unusualModules(text: string): Map<string, string> {
  const modules = text.matchAll(/#\[path ?= ?"(.+?)"\][^;{]{0,200}?\bmod (\w+);|\bmod (\w+) \{/g);
  return new Map([...modules].map(([, path = "", name, inline = ""]) => [name ?? inline, path]));
}

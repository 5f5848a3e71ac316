import { basename, dirname, join, resolve as resolvePath } from "node:path";
import { firstFile, foldersAbove } from "../folders.ts";
import type { Files } from "../modules.ts";
import { libraryNamed } from "./cargo.ts";

const FOLDER_FILES = ["mod.rs", "lib.rs", "main.rs"];
/** Each file directly in one of these is a crate of its own. */
const TARGET_FOLDER = /(?:^|[\\/])(?:tests|examples|benches|bin)$/;

/** A module. `paths` has two files only for the root of a package with a library and a binary. */
interface Place {
  paths: string[];
  /** Where its children are. */
  folder: string;
}

export function resolve(module: string, from: string, files: Files): string[] {
  const [first = "", ...rest] = module.replace(/\br#/g, "").split("::");
  const own = placeOf(from, files);
  const step = (place: Place | undefined, name: string) => place && inside(place, name, files);
  const library = (name = "") => {
    const path = libraryNamed(name, from, files);
    return path ? { paths: [path], folder: dirname(path) } : undefined;
  };
  const start = first ? (step(own, first) ?? library(first)) : library(rest.shift());
  return rest.reduce(step, start)?.paths ?? [];
}

function isTarget(path: string, files: Files): boolean {
  const folder = dirname(path);
  const home = basename(folder) === "bin" ? dirname(dirname(folder)) : dirname(folder);
  return TARGET_FOLDER.test(folder) && files.isFile(join(home, "Cargo.toml"));
}

function placeOf(path: string, files: Files): Place {
  const ownsFolder = FOLDER_FILES.includes(basename(path)) || isTarget(path, files);
  return { paths: [path], folder: ownsFolder ? dirname(path) : path.replace(/\.rs$/, "") };
}

function rootAt(folder: string, files: Files): Place | undefined {
  const paths = [join(folder, "lib.rs"), join(folder, "main.rs")].filter((it) => files.isFile(it));
  return paths.length > 0 ? { paths, folder } : undefined;
}

function crateOf(place: Place, files: Files): Place | undefined {
  const [path = ""] = place.paths;
  if (/^(?:lib|main)\.rs$/.test(basename(path)) || isTarget(path, files)) return place;
  const folder = foldersAbove(path, files).find((it) => rootAt(it, files) || basename(it) === "src");
  return folder ? (rootAt(folder, files) ?? { paths: [], folder }) : undefined;
}

function inside(place: Place, name: string, files: Files): Place | undefined {
  if (name === "self") return place;
  if (name === "crate") return crateOf(place, files);
  const folder = name === "super" ? dirname(place.folder) : join(place.folder, name);
  const paths = firstFile([`${folder}.rs`, join(folder, "mod.rs")], files);
  if (paths.length > 0) return { paths, folder };
  if (name === "super") return rootAt(folder, files);
  for (const path of place.paths) {
    const unusual = files.parsed(path, unusualModules)?.get(name);
    if (unusual === "") return { paths: [path], folder };
    if (unusual) return placeOf(resolvePath(dirname(path), unusual), files);
  }
  return undefined;
}

/** The modules that are not where their names say: the `#[path]` of each, or "" for one that is written inline. */
function unusualModules(text: string): Map<string, string> {
  const modules = text.matchAll(/#\[path ?= ?"(.+?)"\][^;{]{0,200}?\bmod (\w+);|\bmod (\w+) \{/g);
  return new Map([...modules].map(([, path = "", name, inline = ""]) => [name ?? inline, path]));
}

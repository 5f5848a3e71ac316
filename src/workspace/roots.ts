import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { ancestors, isInside, realPath } from "../util/paths.ts";
import { statOf, TickCache } from "../util/text-file.ts";
import { repositoryOf } from "./git/folders.ts";

const MANIFESTS = ["package.json", "go.mod", "pyproject.toml", "Cargo.toml"];
/** Build files that may be in every subfolder of a project, so the outermost one marks its top. */
const BUILD_FILES = [
  ["pom.xml", "build.gradle", "build.gradle.kts", "CMakeLists.txt"],
  ["setup.py", "Gemfile", "composer.json"],
].flat();

/** The folders that are being worked in, and which of them each file belongs to. */
export class Roots {
  /** The folders that the editor named, and the projects of the files that it opened. Outermost first. */
  all: string[] = [];
  /** The same folders, and their real paths. */
  spellings: string[] = [];
  /** The editor's current folder, which is the root of a file that is in no project. */
  workingFolder: string | undefined;
  #named: string[] = [];
  #found: string[] = [];
  /** Set if the editor started with workspace folders. No root outside those is then added. */
  #isConfined = false;
  #tooWide = new Set<string>();
  readonly #rootsNow = new TickCache((path) => this.#rootOf(path));

  /** Sets the folders that the editor, or the command line, starts with. */
  start(folders: string[]): void {
    this.#isConfined = folders.length > 0;
    this.#named = [];
    this.change(folders, this.#found);
  }

  change(added: string[], removed: string[]): void {
    this.#named = [...this.#named.filter((it) => !removed.includes(it)), ...added.map((it) => resolve(it))];
    this.#found = this.#found.filter((it) => !removed.some((folder) => isInside(folder, it)));
    this.#update();
  }

  /** Adds the project of a file that the editor has open. */
  include(path: string): void {
    const project = projectRootOf(path) ?? this.#fallbackFor(path);
    if (!project || this.spellings.includes(project)) return;
    const named = [...this.#named, ...this.#named.map(realPath)];
    const isInNamed = (it: string): boolean => named.some((folder) => isInside(folder, it));
    // A project that is wider than the named folder around the file would reach files that the user did not open.
    if (!isInNamed(project) && (this.#isConfined || isInNamed(path))) return;
    this.#found.push(project);
    this.#update();
  }

  /** The project that `path` belongs to: the innermost repository in a known folder, or else that folder. */
  rootOf(path: string): string | undefined {
    return this.#rootsNow.get(path);
  }

  /** The outermost known folder that holds `path`. A project's settings count from here down. */
  outerRootOf(path: string): string | undefined {
    return this.#holding(path)[0];
  }

  /** As `outerRootOf`, but the home folder counts only if no project inside it holds `path`. */
  widestProjectOf(path: string): string | undefined {
    const holding = this.#holding(path);
    return holding.find((it) => !this.#tooWide.has(it)) ?? holding.at(-1);
  }

  /** As `rootOf`, but a nested repository counts only once the user has opened it, or a file in it. */
  openRootOf(path: string): string | undefined {
    const root = this.rootOf(path);
    return !root || this.spellings.includes(root) ? root : this.openRootOf(dirname(root));
  }

  #rootOf(path: string): string | undefined {
    const folder = this.widestProjectOf(path);
    const repository = folder && repositoryOf(path);
    if (!repository || repository === folder || !isInside(folder, repository)) return folder;
    // Opening `~/notes.txt` must not make every repository under `~` available as context.
    return this.#tooWide.has(folder) && this.#found.includes(folder) ? undefined : repository;
  }

  #holding(path: string): string[] {
    const holding = this.all.filter((it) => isInside(it, path));
    const real = this.spellings.filter((it) => isInside(it, path));
    return holding.every((it) => this.#tooWide.has(it)) ? real : holding;
  }

  #fallbackFor(path: string): string | undefined {
    const folder = this.workingFolder;
    if (!folder) return undefined;
    // The only repository that `projectRootOf` passes over is one in the home folder.
    return isInside(folder, path) && dirname(folder) !== folder ? folder : repositoryOf(path);
  }

  #update(): void {
    const outermostFirst = (folders: string[]): string[] => [...new Set(folders)].sort((a, b) => a.length - b.length);
    this.all = outermostFirst([...this.#named, ...this.#found]);
    this.spellings = outermostFirst([...this.all, ...this.all.map(realPath)]);
    this.#tooWide = new Set(this.spellings.filter(holdsHome));
    this.#rootsNow.clear();
  }
}

/** Whether `folder` is the home folder or above it. Such a folder holds many projects, and is not one itself. */
export function holdsHome(folder: string): boolean {
  return dirname(folder) === folder || isInside(realPath(folder), realPath(homedir()));
}

/** The project that a file belongs to when no editor says: its innermost repository, or else the package around it. */
export function projectRootOf(path: string): string | undefined {
  const folders = ancestors(path).filter((folder) => folder !== homedir());
  const holding = (names: string[]): string[] => folders.filter((it) => names.some((name) => statOf(join(it, name))));
  // A `.bonk` folder inside a repository only adds settings.
  return holding([".git"]).at(-1) ?? holding([".bonk"]).at(-1) ?? holding(MANIFESTS).at(-1) ?? holding(BUILD_FILES)[0];
}

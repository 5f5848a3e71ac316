import { basename, join, normalize, resolve, sep } from "node:path";
import { unescape as unescapeUrl } from "node:querystring";
import { expandHome } from "../../util/paths.ts";
import { statOf } from "../../util/text-file.ts";
import { timeSlicer } from "../../util/time-slicer.ts";
import type { Workspace } from "../../workspace/workspace.ts";

/** The files that a name in a program's output may stand for. */
export interface Candidates {
  exists: boolean;
  /** The paths by which the name is judged. If it exists nowhere, they are where it would be. */
  paths: string[];
  /** Files of that name in other folders, which the program may have moved to. */
  namesakes: string[];
}

const MAX_LISTED = 50_000;
const SKIPPED_FOLDERS = [".git", "node_modules", ".venv", "__pycache__"];

/** The files below `root`, by their base name. The file index won't do, because it leaves out the excluded ones. */
export async function listFiles(workspace: Workspace, root: string): Promise<Map<string, string[]>> {
  const files = new Map<string, string[]>();
  const [folders, yieldIfDue] = [[root], timeSlicer()];
  let count = 0;
  for (const folder of folders) {
    if (count > MAX_LISTED) break;
    await yieldIfDue();
    for (const entry of workspace.list(folder)) {
      count++;
      const path = join(folder, entry.name);
      if (!entry.isDirectory()) (files.get(entry.name) ?? files.set(entry.name, []).get(entry.name))?.push(path);
      else if (!SKIPPED_FOLDERS.includes(entry.name)) folders.push(path);
    }
  }
  return files;
}

/** Finds the file for a name that is relative to a folder which the output doesn't state. */
export class FileFinder {
  readonly #found = new Map<string, Candidates>();

  /** `folders` are those that the program is known to have worked in, and `listed` has the files below `root`. */
  constructor(
    readonly folders: string[],
    private readonly root: string,
    private readonly listed: Map<string, string[]>,
  ) {}

  /** A quick test for ordinary words, which spares each of them a look at the disk. */
  mayExist(name: string): boolean {
    return this.listed.has(name) || /[\\/]/.test(name);
  }

  find(written: string): Candidates {
    const known = this.#found.get(written);
    if (known) return known;
    const name = asPath(written);
    const expected = [...new Set(this.folders.map((folder) => resolve(folder, name)))];
    const fromRoot = resolve(this.root, name);
    const isFile = (path: string): boolean => Boolean(statOf(path)?.isFile());
    const existing = (expected.some(isFile) ? expected : [fromRoot]).filter(isFile);
    const ending = sep + normalize(name).replace(/^(?:\.\.[\\/])+/, "");
    const namesakes = (this.listed.get(basename(name)) ?? []).filter(
      (it) => it.endsWith(ending) && !existing.includes(it),
    );
    const found =
      existing.length > 0
        ? { exists: true, paths: existing, namesakes }
        : { exists: namesakes.length > 0, paths: [...expected, fromRoot, ...namesakes], namesakes };
    this.#found.set(written, found);
    return found;
  }
}

/** Node.js prints `file://` URLs, whose scheme has been split off as a word of its own by now. */
function asPath(written: string): string {
  const [, urlPath] = /^(?:file:)?\/\/(\/.*)/.exec(written) ?? [];
  return urlPath ? unescapeUrl(urlPath) : expandHome(written.replaceAll("\\", sep));
}

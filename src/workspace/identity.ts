import { dirname, join, resolve } from "node:path";
import { URI } from "vscode-uri";
import { shortPath } from "../util/paths.ts";
import { statOf } from "../util/text-file.ts";
import { gitFolderAbove, workTreeOf } from "./git/folders.ts";

/** What a URI stands for. `Workspace.rootOf(path)` gives the repository that it belongs to. */
export interface Identity {
  /** The file on this machine. A remote or unnamed buffer has none. */
  path: string | undefined;
  /** `path`, or else the path in the URI, which still tells what kind of file it is. */
  name: string;
  /** The buffer shows a revision, a cell or a listing of `path`, so its text is not that file's text. */
  isCopy: boolean;
}

/** The name, inside a git folder, given to a view of a whole commit or of the status. It may show any file. */
export const WHOLE_REVISION = "(revision)";

/** What fugitive, diffview and gitsigns put between the git folder and the file: `:0:`, `HEAD~1:`, `0/` or `3f2a1c/`. */
const REVISION = /^(?::\d:|(?:\d|[\da-f]{7,})\/|[^:]*:|[^/]*\/)\/?/;
/** What Vim and Java's tools put between an archive and a file in it. */
const INSIDE_ARCHIVE = /::|!\//;

/** The absolute path that a `file:` URI names. */
export function pathOf(uri: string): string | undefined {
  // Editors make `file://.` from the name of a buffer that is no file.
  if (!/^file:(?!\/\/\.)\/*[^/]/i.test(uri)) return undefined;
  return absolute(URI.parse(uri.replace(/^file:\/\/localhost\//i, "file:///")).fsPath);
}

export function uriOf(path: string): string {
  return URI.file(path).toString();
}

/** Says which real file a URI stands for. A scheme needs no entry here as long as its URIs hold the file's path. */
export function identify(uri: string): Identity {
  const path = pathOf(uri);
  if (path) return { path, name: path, isCopy: false };
  const [, scheme, host, rest = ""] = /^(?:([\w+.-]+):)?(?:\/\/([^/]*))?(.*)$/s.exec(uri) ?? [];
  // Neovim sends such a buffer's name as it is, where `#`, `?` and `%` are part of the file's name.
  const decoded = percentDecoded(rest.replace(/[?#].*/s, ""));
  const spellings = [pathInQuery(rest) ?? decoded, rest].map((it) => absolute(it.replace(INSIDE_ARCHIVE, "/")));
  const [name = ""] = spellings;
  if (host || scheme === "untitled" || !rest.startsWith("/")) return { path: undefined, name, isCopy: false };
  const files = spellings.map(inWorkTree);
  const file = files.findLast((it) => statOf(it)) ?? files[0] ?? name;
  // A folder's listing, as oil shows it, is judged as a file in that folder.
  const entry = statOf(file)?.isDirectory() ? join(file, "untitled") : file;
  const folder = dirname(entry);
  const isLocal = file !== name || (dirname(folder) !== folder && statOf(folder));
  return isLocal ? { path: entry, name: entry, isCopy: true } : { path: undefined, name, isCopy: false };
}

/** For `/repo/.git/REVISION/src/a.ts`, gives `/repo/src/a.ts`. Any other path comes back as it is. */
function inWorkTree(path: string): string {
  const gitFolder = statOf(path)?.isFile() ? undefined : gitFolderAbove(join(path, "_"));
  if (!gitFolder) return path;
  const inside = shortPath(gitFolder, path);
  if (!REVISION.test(inside)) return join(gitFolder, WHOLE_REVISION);
  return join(workTreeOf(gitFolder) ?? dirname(gitFolder), inside.replace(REVISION, ""));
}

/** VS Code's `git:` URIs hold the file's path as JSON in the query, and may add `.git` to the path itself. */
function pathInQuery(rest: string): string | undefined {
  try {
    const { path } = JSON.parse(percentDecoded(/\?([^#]*)/.exec(rest)?.[1] ?? ""));
    return typeof path === "string" && /^(?:\/|[a-z]:)/i.test(path) ? path : undefined;
  } catch {
    return undefined;
  }
}

function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** URIs write a drive's letter in lower case after a slash, and Windows, as in `process.cwd()`, in upper case. */
function absolute(path: string): string {
  const local = process.platform === "win32" ? path.replace(/^\/(?=[a-z]:)/i, "") : path;
  return resolve("/", local).replace(/^[a-z]:/, (drive) => drive.toUpperCase());
}

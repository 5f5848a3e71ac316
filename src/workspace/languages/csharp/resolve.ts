import { basename, sep } from "node:path";
import { filesIn, filesNamed, nearbyFolders, withinLimit } from "../folders.ts";
import type { Files } from "../modules.ts";

/** A special module name for the global namespace and every namespace that a `global using` names. */
export const GLOBAL_USINGS = "global";

/** Any file can declare any namespace, so files must be read to find one. This many are read at most. */
const MAX_READ = 120;

interface Header {
  namespaces: string[];
  globalUsings: string[];
}

function headerOf(text: string): Header {
  const all = (pattern: RegExp) => [...text.matchAll(pattern)].map(([, name = ""]) => name);
  const namespaces = all(/^[ \t]*namespace\s+([\w.]+)/gm);
  return {
    namespaces: namespaces.length > 0 ? namespaces : [""],
    globalUsings: all(/^global using (?:global::)?([\w.]+);/gm),
  };
}

export function resolve(module: string, from: string, files: Files): string[] {
  const [list = "", type] = module.split("/");
  const { headers, unread } = files.once("namespaces", () => readHeaders(files));
  // Only the edited file gets the files of the global usings. Others need just the types that they name.
  const globalUsings = type || from === files.edited ? [...headers.values()].flatMap((it) => it.globalUsings) : [];
  const namespaces = list.split(",").flatMap((it) => (it === GLOBAL_USINGS ? [...new Set([...globalUsings, ""])] : it));
  if (type) {
    const candidates = new Set([...filesNamed(`${type}.cs`, files), ...files.declaring(type)]);
    return [...candidates].filter((path) =>
      files.parsed(path, headerOf)?.namespaces.some((it) => namespaces.includes(it)),
    );
  }
  return namespaces.flatMap((namespace) =>
    files.once(`namespace ${namespace}`, () => {
      const known = [...headers].filter(([, it]) => it.namespaces.includes(namespace)).map(([path]) => path);
      // By convention a folder's path matches its namespace, often without the first part (the company's name).
      const ending = `.${namespace.split(".").length > 2 ? namespace.replace(/^\w+\./, "") : namespace}`;
      const likely = [...unread].flatMap(([folder, paths]) => (folder.endsWith(ending) ? paths : []));
      return withinLimit([...known, ...likely], `the namespace ${namespace || "with no name"}`, files);
    }),
  );
}

/** Reads the headers of the nearest files, and groups the unread files by their folder's path written with dots. */
function readHeaders(files: Files): { headers: Map<string, Header>; unread: Map<string, string[]> } {
  const headers = new Map<string, Header>();
  const unread = new Map<string, string[]>();
  for (const folder of nearbyFolders(files)) {
    const rest: string[] = [];
    for (const path of filesIn(folder, ".cs", files)) {
      const header = (headers.size < MAX_READ || basename(path).endsWith("Usings.cs")) && files.parsed(path, headerOf);
      if (header) headers.set(path, header);
      else rest.push(path);
    }
    unread.set(folder.replaceAll(sep, "."), rest);
  }
  return { headers, unread };
}

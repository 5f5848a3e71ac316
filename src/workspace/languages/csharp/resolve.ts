import { basename, sep } from "node:path";
import { filesIn, filesNamed, nearbyFolders } from "../folders.ts";
import type { Files } from "../modules.ts";

/** A special module name for the global namespace and every namespace that a `global using` names. */
export const GLOBAL_USINGS = "global";

/** Any file can declare any namespace, so files must be read to find one. This many are read at most. */
const MAX_READ = 120;
const MAX_NAMESPACE_FILES = 60;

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
  if (module.startsWith("/")) return filesNamed(`${module.slice(1)}.cs`, files);
  const { headers, unread } = files.once("namespaces", () => readHeaders(files));
  const filesOf = (namespace: string) =>
    files.once(`namespace ${namespace}`, () => {
      const known = [...headers].filter(([, it]) => it.namespaces.includes(namespace)).map(([path]) => path);
      // By convention a folder's path matches its namespace, often without the first part (the company's name).
      const ending = `.${namespace.split(".").length > 2 ? namespace.replace(/^\w+\./, "") : namespace}`;
      const likely = [...unread].flatMap(([folder, paths]) => (folder.endsWith(ending) ? paths : []));
      return [...known, ...likely].slice(0, MAX_NAMESPACE_FILES);
    });
  if (module !== GLOBAL_USINGS) return filesOf(module);
  const global = from === files.edited ? [...headers.values()].flatMap((it) => it.globalUsings) : [];
  return [...new Set([...global, ""])].flatMap(filesOf);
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

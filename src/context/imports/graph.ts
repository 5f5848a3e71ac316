import { languageOf } from "../../workspace/languages/index.ts";
import type { Outline } from "../../workspace/languages/modules.ts";
import { loadGrammar } from "../../workspace/syntax.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { Disk } from "./disk.ts";
import { hasModules, outlineOf } from "./source.ts";

// A single file's outline and imports, for commands and reviews, which have no cursor.

const MAX_PARSED_CHARS = 300_000;

export async function outlineAt(path: string, text: string): Promise<Outline> {
  const language = languageOf(path);
  await loadGrammar(language);
  return hasModules(language)
    ? outlineOf(language, text.slice(0, MAX_PARSED_CHARS))
    : { imports: [], declarations: [] };
}

/** The files that `path` imports, and those of its package whose names it uses. */
export async function importsOf(
  workspace: Workspace,
  path: string,
  text = workspace.read(path) ?? "",
): Promise<string[]> {
  const { modules } = languageOf(path);
  if (!modules) return [];
  const disk = new Disk(workspace, path);
  const { imports } = await outlineAt(path, text);
  const named = imports.flatMap(({ module, name }) => [
    module,
    ...(name && modules.submodule ? [modules.submodule(module, name)] : []),
  ]);
  const found = named.flatMap((module) => modules.resolve(module, path, disk));
  const words = new Set(text.match(/\w+/g));
  for (const sibling of modules.siblings?.(path, disk) ?? []) {
    const { declarations } = await outlineAt(sibling, disk.read(sibling) ?? "");
    if (declarations.some((it) => words.has(it.name))) found.push(sibling);
  }
  return [...new Set(found)].filter((it) => it !== path && disk.isFile(it));
}

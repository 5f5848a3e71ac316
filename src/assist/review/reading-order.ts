import { importsOf, outlineAt } from "../../context/imports/graph.ts";
import { timeSlicer } from "../../util/time-slicer.ts";
import { changedLines } from "../../workspace/git/compare.ts";
import type { Declaration } from "../../workspace/languages/modules.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { ChangedFile } from "./changes.ts";
import { type Hunk, hunksOf } from "./hunks.ts";

/** Parsing blocks the server, so only this much of a file is searched for imports and definitions. */
const MAX_PARSED_CHARS = 100_000;

/** A file comes before those that import it, and within a file, a hunk before those that use what it defines. */
export async function inReadingOrder(workspace: Workspace, changed: ChangedFile[]): Promise<Hunk[]> {
  const files = changed.toSorted((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
  const hunksByFile = await hunksOf(files);
  const yieldIfDue = timeSlicer();
  const found = new Map<ChangedFile, { imports: Set<string>; hunks: Hunk[] }>();
  for (const [i, file] of files.entries()) {
    await yieldIfDue();
    const text = (file.after || file.before || "").slice(0, MAX_PARSED_CHARS);
    const imports = new Set(await importsOf(workspace, file.path, text));
    await yieldIfDue();
    found.set(file, { imports, hunks: await definitionsFirst(file, hunksByFile[i] ?? []) });
  }
  const ordered = dependenciesFirst(files, (file) => files.filter((it) => found.get(file)?.imports.has(it.path)));
  return ordered.flatMap((file) => found.get(file)?.hunks ?? []);
}

async function definitionsFirst({ path, after = "" }: ChangedFile, hunks: Hunk[]): Promise<Hunk[]> {
  if (hunks.length < 2 || after.length > MAX_PARSED_CHARS) return hunks;
  const flatten = (all: Declaration[]): Declaration[] => all.flatMap((it) => [it, ...flatten(it.members ?? [])]);
  const declarations = flatten((await outlineAt(path, after)).declarations).sort((a, b) => a.line - b.line);
  const namesDefined = new Map(
    hunks.map((hunk) => {
      const [first, last] = changedLines(hunk, "new");
      const enclosing = declarations.findLast((it) => it.line < first);
      const own = declarations.filter((it) => it === enclosing || (it.line >= first && it.line < last));
      return [hunk, own.map((it) => it.name)];
    }),
  );
  return dependenciesFirst(hunks, (hunk) => {
    const added = hunk.lines.filter((it) => it.startsWith("+"));
    const used = new Set(added.join("\n").match(/\w+/g));
    for (const name of namesDefined.get(hunk) ?? []) used.delete(name);
    return hunks.filter((it) => namesDefined.get(it)?.some((name) => used.has(name)));
  });
}

/** A topological sort that keeps the given order as far as it can. A cycle is broken where it is entered. */
function dependenciesFirst<T>(items: T[], dependenciesOf: (item: T) => T[]): T[] {
  const seen = new Set<T>();
  const sorted: T[] = [];
  const visit = (item: T): void => {
    if (seen.has(item)) return;
    seen.add(item);
    dependenciesOf(item).forEach(visit);
    sorted.push(item);
  };
  items.forEach(visit);
  return sorted;
}

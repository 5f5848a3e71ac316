/** Lists the definitions that the name at the cursor may become, each with a score. */
import { basename, dirname, extname } from "node:path";
import type { IndexedName, ProjectNames } from "../../workspace/index/name-index.ts";
import type { CursorAnalysis } from "../imports/cursor.ts";
import type { NameCounts } from "../imports/name-counts.ts";
import type { NameScorer } from "../imports/name-scorer.ts";
import { definitionsAmong, type ResolvedSymbol } from "../imports/names.ts";
import type { Definition } from "../imports/source.ts";

/** A parsed definition, or a name that only the index knows. */
export interface NameMatch {
  target: Definition | IndexedName;
  score: number;
}

/** What a name's score is multiplied by, according to where it was found. A top-level name of the index counts 1. */
const WEIGHTS = {
  unusedImport: 3000,
  import: 1000,
  field: 50,
  inScope: 5,
  /** In `billing.Ch`, a name from the file or the folder called `billing`. */
  ofNamedModule: 50,
  /** A member where no receiver is written, or a top-level name after a receiver. */
  outOfPlace: 0.1,
  testFile: 0.05,
};
const TEST_FILE =
  /[\\/](?:tests?|spec|__tests__|\w+Tests?)[\\/]|[._-](?:test|spec)\.\w+$|Tests?\.\w+$|[\\/]test_\w+\.py$/;

function scored(definitions: Definition[], weight: number, scorer: NameScorer): NameMatch[] {
  return definitions.map((target, i) => {
    const isOverload = target.name === definitions[i - 1]?.name;
    return { target, score: weight * scorer.score(target) * (isOverload ? 0.3 : 1) };
  });
}

/** The members of `holders` that start with `typed` and that the code at the cursor may use. */
export function memberMatches(
  cursor: CursorAnalysis,
  holders: ResolvedSymbol[],
  typed: string,
  scorer: NameScorer,
): NameMatch[] {
  const members = cursor
    .accessibleMembers(holders, typed)
    .filter((it) => it.declaration.kind !== "constructor" || it.name === "new");
  // Lua's `local M = {}` is the module itself, and not one of its members.
  const ownValues = holders.flatMap((it) => cursor.types.itself(it));
  return scored(
    members.filter((it) => !ownValues.includes(it)),
    1,
    scorer,
  );
}

/** The names that start with `typed` and can be used at the cursor with no receiver and no new import. */
export function scopeMatches(
  cursor: CursorAnalysis,
  typed: string,
  scorer: NameScorer,
  counts: NameCounts,
): NameMatch[] {
  const { types } = cursor;
  const { names } = types;
  const { current } = names;
  const imported = current.outline.imports.flatMap((entry) => {
    if (!entry.local?.startsWith(typed)) return [];
    const definitions = definitionsAmong(names.imported(current, entry).flatMap((it) => types.itself(it)));
    // The import itself is the name's first occurrence.
    return scored(definitions, counts.above(entry.local) > 1 ? WEIGHTS.import : WEIGHTS.unusedImport, scorer);
  });
  const module = cursor.importedModule();
  const fields = cursor.accessibleMembers([...cursor.keyHolders(), ...(module ? [module] : [])], typed);
  const inherited = current.language.modules.implicitSelf ? cursor.accessibleMembers(cursor.locals.self, typed) : [];
  const unqualified = [...names.inPackage(), ...names.wildcardImported()].filter((it) => it.name.startsWith(typed));
  return [
    ...imported,
    ...scored(fields, WEIGHTS.field, scorer),
    ...scored([...inherited, ...unqualified], WEIGHTS.inScope, scorer),
  ];
}

/** The project's names that start with `typed`. `receiver` is the last name before the dot, if there is a dot. */
export function indexMatches(
  project: ProjectNames,
  { typed, receiver, path }: { typed: string; receiver: string | undefined; path: string },
  scorer: NameScorer,
): NameMatch[] {
  const isInTest = TEST_FILE.test(path);
  const weightOf = (it: IndexedName): number => {
    if (receiver === undefined) return it.isMember ? WEIGHTS.outOfPlace : 1;
    const modules = [basename(it.path, extname(it.path)), basename(dirname(it.path))];
    if (modules.some((module) => comparable(module) === comparable(receiver))) return WEIGHTS.ofNamedModule;
    return it.isMember ? 1 : WEIGHTS.outOfPlace;
  };
  return project.startingWith(typed).map((target) => {
    const weight = weightOf(target) * (!isInTest && TEST_FILE.test(target.path) ? WEIGHTS.testFile : 1);
    return { target, score: (weight * scorer.scoreName(target.name)) / Math.sqrt(2 + project.distanceTo(target.path)) };
  });
}

/** Makes `$taskModel`, `TaskModel` and `task_model` equal. */
function comparable(name: string): string {
  return name.toLowerCase().replace(/[$_-]/g, "");
}

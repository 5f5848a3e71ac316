/** Chooses the path to import a name by: through which file, such as a barrel, and in which spelling. */
import { dirname, join } from "node:path";
import { isInside, shortPath } from "../../../util/paths.ts";
import type { ImportedName, ResolvedImport } from "../../../workspace/languages/import-writers/writer.ts";
import { type ImportSearch, type Origin, weightOf } from "./origin.ts";
import type { TypedName } from "./typed-names.ts";

/** How much more the edited file's own imports count than those of a file beside it. */
const OWN_WEIGHT = 4;
/** How much more an import of the same name counts than one of another name from the same module. */
const PRECEDENT_WEIGHT = 3;
/** How much more an import counts if its target is as far away as the new one's. */
const SAME_REACH_WEIGHT = 8;
const BARREL = /(?:^|[\\/])(?:index|__init__|mod|lib|main)\.\w+$/;

/** A file to import from, with the name to take from it and the weight of the evidence for it. */
interface ImportCandidate {
  target: string;
  imported: Pick<ImportedName, "name" | "modifier">;
  weight: number;
}

/** `examples` are the project imports of the edited file, then those of its neighbours. */
export async function chooseImport(
  search: ImportSearch,
  typed: TypedName,
  origin: Origin,
  examples: ResolvedImport[],
): Promise<ImportedName | undefined> {
  const { path, writer, modules } = search;
  const precedents = origin.precedents.map(({ importer, imported }) => {
    const resolved = modules.resolve(imported.module, importer);
    const target = resolved.includes(origin.file.path) ? origin.file.path : resolved[0];
    return { importer, module: imported.module, imported, target: target ?? origin.via ?? origin.file.path };
  });
  const all = [
    ...examples.filter((it) => it.importer === path),
    ...precedents,
    ...examples.filter((it) => it.importer !== path),
  ];
  for (const { target, imported } of routesTo(search, origin, precedents, examples)) {
    const known = all.filter((it) => it.target === target && (it.importer === path || !writer.isRelative(it.module)));
    // A Java path ends with the name, so only an import of the same name can be copied.
    const copied = known.filter((it) => !target.endsWith(".java") || it.module.endsWith(`.${typed.name}`));
    const made = writer.spellings({ ...origin.file, path: target }, typed.name, path, modules.disk, all);
    const spellings = [...new Set([...copied.map((it) => it.module), ...made])];
    const isOwn = (module: string): boolean => copied.some((it) => it.importer === path && it.module === module);
    const bias = relativeBias(search, target, all);
    const rank = (module: string): number => (isOwn(module) ? -2 : Math.sign(writer.isRelative(module) ? -bias : bias));
    for (const module of spellings.sort((a, b) => rank(a) - rank(b))) {
      const wanted = { ...imported, module, local: typed.name };
      if ((await modules.originOf(wanted, path, typed.member))?.path === origin.file.path) return wanted;
    }
  }
  return undefined;
}

/** Best first. A route that doesn't lead to the name is found out when its spellings are checked. */
function routesTo(
  { path, writer, modules }: ImportSearch,
  origin: Origin,
  precedents: (ResolvedImport & { imported: ImportedName })[],
  examples: ResolvedImport[],
): ImportCandidate[] {
  const direct = origin.via ?? origin.file.path;
  const routes = new Map<string, ImportCandidate>();
  const vote = (target: string, imported: ImportCandidate["imported"], weight: number): void => {
    const route = routes.get(target) ?? { target, imported, weight: 0 };
    routes.set(target, { ...route, weight: route.weight + weight });
  };
  // Files inside a barrel's folder tend to go around it, and those outside through it.
  const sideWeight = ({ importer, target }: ResolvedImport): number =>
    target === direct || isInside(dirname(target), importer) === isInside(dirname(target), path) ? 1 : 0;
  for (const it of precedents)
    vote(it.target, it.imported, PRECEDENT_WEIGHT * weightOf(it.importer, path) * sideWeight(it));
  const throughBarrel = { name: origin.name === "default" ? origin.file.outline.aliases?.get("default") : origin.name };
  for (const it of examples) {
    const weight = it.importer === path ? OWN_WEIGHT ** 2 : weightOf(it.importer, path) * sideWeight(it);
    if (it.target === direct) vote(direct, { name: origin.name }, weight);
    else if (throughBarrel.name && BARREL.test(it.target) && isInside(dirname(it.target), direct))
      vote(it.target, throughBarrel, weight);
  }
  const facades = modules.disk
    .above(direct)
    .filter((it) => !isInside(it, path))
    .flatMap((folder) => (writer.facades ?? []).map((it) => join(folder, it)));
  for (const facade of facades.filter((it) => modules.disk.isFile(it))) vote(facade, throughBarrel, 0.002);
  vote(direct, { name: origin.name }, 0.001);
  routes.delete(path);
  return [...routes.values()].sort((a, b) => b.weight - a.weight);
}

/** Above zero if imports like this one tend to have relative paths, and below zero if they tend not to. */
function relativeBias({ path, writer }: ImportSearch, target: string, examples: ResolvedImport[]): number {
  const reachOf = (from: string, to: string): number =>
    Math.min(
      3,
      shortPath(dirname(from), to)
        .split("/")
        .filter((it) => it === "..").length,
    );
  return examples.reduce((sum, it) => {
    const nearness = it.importer === path ? OWN_WEIGHT : weightOf(it.importer, path);
    const likeness = reachOf(it.importer, it.target) === reachOf(path, target) ? SAME_REACH_WEIGHT : 1;
    const weight = nearness * likeness * (it.target === target ? PRECEDENT_WEIGHT : 1);
    return sum + (writer.isRelative(it.module) ? weight : -weight);
  }, 0);
}

/** Decides which project file a typed name is meant to come from. */
import { join } from "node:path";
import { shortPath } from "../../../util/paths.ts";
import type { ImportedName, ImportWriter, ModuleFile } from "../../../workspace/languages/import-writers/writer.ts";
import { distanceBetween } from "./import-index.ts";
import type { ProjectModules } from "./modules.ts";
import type { TypedName } from "./typed-names.ts";

/** What the search for one file's imports works with. */
export interface ImportSearch {
  path: string;
  text: string;
  writer: ImportWriter;
  modules: ProjectModules;
}

/** Another file's import of the typed name. */
export interface Precedent {
  importer: string;
  imported: ImportedName;
}

export interface Origin {
  file: ModuleFile;
  /** As `Import.name`. */
  name: string | undefined;
  /** The parent module's file, if the name stands for `file` itself. */
  via?: string;
  precedents: Precedent[];
}

/** With more files that declare a name, none is likely to be the one. */
const MAX_EXPORTERS = 12;
const TEST_PATH =
  /(?:^|\/)(?:tests?|__tests__|__mocks__|e2e|testdata|fixtures|examples?|benches)\/|[._](?:test|spec|stories)\.\w+$|(?:^|\/)(?:test_\w+|conftest)\.py$/;

/** A nearer file is a better guide. */
export function weightOf(importer: string, path: string): number {
  return 1 / (1 + distanceBetween(path, importer));
}

/** The likeliest origin. It is certain if no other file exports the name, and it isn't usually taken from a library. */
export async function findOrigin(
  search: ImportSearch,
  typed: TypedName,
  declaring: string[],
  precedents: Precedent[],
): Promise<{ origin: Origin; isCertain: boolean } | undefined> {
  const { path, writer, modules } = search;
  const origins: Origin[] = [];
  const isTest = (it: string): boolean => TEST_PATH.test(shortPath(modules.disk.root, it));
  for (const candidate of declaring
    .filter((it) => it !== path && (isTest(path) || !isTest(it)))
    .slice(0, MAX_EXPORTERS)) {
    const file = await modules.fileAt(candidate);
    const exported = file && writer.exportOf(file, typed.name, typed.member);
    if (!file || !exported) continue;
    if (
      writer.sharesScope?.(file, search) &&
      file.outline.declarations.some((it) => [typed.name, typed.member].includes(it.name))
    )
      return undefined;
    origins.push({ file, name: exported.name, via: exported.via, precedents: [] });
  }

  let libraryWeight = 0;
  for (const precedent of precedents) {
    const { importer, imported } = precedent;
    const file = await modules.originOf(imported, importer, typed.member);
    if (!file && modules.resolve(imported.module, importer).length === 0) libraryWeight += weightOf(importer, path);
    if (!file || file.path === path) continue;
    const known = origins.find((it) => it.file.path === file.path);
    if (known) known.precedents.push(precedent);
    else origins.push({ file, name: imported.name, precedents: [precedent] });
  }

  const packageOf = (file: string): string | undefined =>
    modules.disk.above(file).find((folder) => writer.manifests.some((it) => modules.disk.isFile(join(folder, it))));
  const isOwn = (file: string): boolean => packageOf(file) === packageOf(path);
  const reachable = origins.filter(
    (it) => isOwn(it.file.path) || it.precedents.some(({ importer }) => isOwn(importer)),
  );
  const weight = (it: Origin): number => it.precedents.reduce((sum, { importer }) => sum + weightOf(importer, path), 0);
  const [origin, rival] = (reachable.length > 0 ? reachable : origins).sort((a, b) => weight(b) - weight(a));
  return origin && { origin, isCertain: !rival && weight(origin) >= libraryWeight };
}

import { within } from "../../../util/async.ts";
import type { Document } from "../../../workspace/document.ts";
import type { FileIndex } from "../../../workspace/index/file-index.ts";
import { importWriterOf } from "../../../workspace/languages/import-writers/index.ts";
import type { ResolvedImport } from "../../../workspace/languages/import-writers/writer.ts";
import { ALL, type Modules } from "../../../workspace/languages/modules.ts";
import { ReusedTree } from "../../../workspace/reused-tree.ts";
import { loadGrammar } from "../../../workspace/syntax.ts";
import { lineAt } from "../../../workspace/text.ts";
import type { Workspace } from "../../../workspace/workspace.ts";
import type { NextEdit, NextEditContext, NextEditSource } from "../types.ts";
import { freeUseOf, headerEndOf, isCode, reaches } from "./free-names.ts";
import { ImportIndex, type IndexedImports } from "./import-index.ts";
import { chooseImport } from "./module-path.ts";
import { declarationOf, moduleCache, ProjectModules } from "./modules.ts";
import { findOrigin, type ImportSearch, type Origin, type Precedent } from "./origin.ts";
import { type TypedName, typedNames } from "./typed-names.ts";

const CONFIDENCE = { certain: 0.9, guess: 0.3 };
/** How long a request waits for the index: while the project is first read, and for a later change. */
const INDEX_WAIT_MS = { first: 2000, later: 50 };
const MAX_PRECEDENTS = 10;
const MAX_NEIGHBOURS = 8;
const MAX_LISTED_FILES = 200;
/** More than one, so that dismissing an import leaves the others to be offered. */
const MAX_EDITS = 3;
const MAX_PARSED_CHARS = 300_000;
const UNFINISHED_IMPORT = /^\s*(?:import|from|use|package) /;

/** Offers the import for a name that the user has typed, and that another file of the project exports. */
export class ImportSource implements NextEditSource {
  readonly #imports = new ImportIndex();
  readonly #parsed = moduleCache();
  readonly #tree = new ReusedTree();
  #hasWaited = false;
  #latest: { document: Document; modules: ProjectModules } | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly index: FileIndex,
  ) {
    index.subscribe(this.#imports);
  }

  async propose(context: NextEditContext): Promise<NextEdit[]> {
    const { document, signal } = context;
    const { path, text, language } = document;
    const writer = importWriterOf(language);
    if (!path || !writer || !language.modules || text.length > MAX_PARSED_CHARS) return [];
    const typed = typedNames(context).filter(
      (it) => !writer.isBuiltin(it.name) && (it.member || !writer.importsOnlyPackages),
    );
    if (typed.length === 0) return [];
    this.index.visit(document);
    await within(this.index.settled(), this.#hasWaited ? INDEX_WAIT_MS.later : INDEX_WAIT_MS.first);
    this.#hasWaited = true;

    const written = writer.statements(text);
    const imported = new Set(
      written.filter((it) => /^\S/.test(it.text)).flatMap((it) => it.names.map(({ local }) => local)),
    );
    const names = this.index.names.visibleFrom(path, language);
    const declaring = ({ name, member }: TypedName): string[] => [
      ...new Set([
        ...names.declaring(name),
        ...(member ? names.declaring(member).filter((it) => it.includes(name)) : []),
      ]),
    ];
    const isInImport = ({ at }: TypedName): boolean =>
      written.some((it) => it.from <= at && at < it.to) || UNFINISHED_IMPORT.test(lineAt(text, at));
    const known = typed
      .filter((it) => !imported.has(it.name) && !isInImport(it))
      .filter((it) => declaring(it).length > 0 || this.#imports.importersOf(it.name, path).length > 0);
    if (known.length === 0) return [];

    await loadGrammar(language);
    signal.throwIfAborted();
    const root = this.#tree.parse(language, text);
    if (!root) return [];
    const statements = written.filter((it) => isCode(root, it.from + it.text.search(/\S/)));
    const free = known.flatMap((name) => {
      const use = freeUseOf(root, text, name);
      const inScope = use ? statements.filter((it) => reaches(root, it, name.at)).flatMap((it) => it.names) : [];
      const wildcards = inScope.filter((it) => it.local === ALL).map((it) => it.module);
      return use && !inScope.some((it) => it.local === name.name) ? { ...name, ...use, wildcards } : [];
    });
    if (free.length === 0) return [];
    const headerEnd = headerEndOf(root, text);
    const search = { path, text, writer, modules: this.#modulesFor(document, path, language.modules) };
    const edits: NextEdit[] = [];
    for (const name of free.filter((it, i) => free.findIndex((other) => other.name === it.name) === i)) {
      const found = await findOrigin(search, name, declaring(name), this.#precedents(search, name));
      signal.throwIfAborted();
      if (!found || (await isInWildcard(search, name.name, name.wildcards))) continue;
      const { origin, isCertain } = found;
      const neighbours = this.#neighbours(search, origin);
      const wanted = await chooseImport(search, name, origin, resolved(search, [{ path, statements }, ...neighbours]));
      if (!wanted) continue;
      const edit = writer.write(wanted, {
        path,
        text,
        statements,
        headerEnd,
        nearby: neighbours.flatMap((it) => it.statements),
        precedents: origin.precedents.map((it) => it.imported),
        usedAt: name.at,
        isOnlyType: name.isOnlyType,
        declaration: declarationOf(origin.file, name.name),
        isInProject: (module) => writer.isRelative(module) || search.modules.resolve(module, path).length > 0,
      });
      edits.push({ ...edit, document, kind: "import", confidence: isCertain ? CONFIDENCE.certain : CONFIDENCE.guess });
      if (edits.filter((it) => it.confidence === CONFIDENCE.certain).length === MAX_EDITS) break;
    }
    return edits.sort((a, b) => b.confidence - a.confidence);
  }

  /** Kept from one request to the next, because resolving paths and filtering files is most of the work. */
  #modulesFor(document: Document, path: string, language: Modules): ProjectModules {
    if (this.#latest?.document !== document || !this.#latest.modules.disk.isCurrent()) {
      const names = this.index.names.visibleFrom(path, document.language);
      this.#latest = { document, modules: new ProjectModules(this.workspace, path, names, language, this.#parsed) };
    }
    return this.#latest.modules;
  }

  #precedents({ path, text, writer, modules }: ImportSearch, { name, at }: TypedName): Precedent[] {
    const importers = this.#imports.importersOf(name, path).slice(0, MAX_PRECEDENTS);
    // Python's `import a.b` binds `a`, but serves only the uses that start with `a.b`.
    const serves = (it: Precedent["imported"]): boolean =>
      it.local === name &&
      (it.name !== undefined || !it.module.startsWith(`${name}.`) || text.startsWith(it.module, at));
    return importers
      .filter((it) => modules.isUsable(it))
      .flatMap((importer) => {
        const imported = this.#imports
          .statementsOf(importer, writer)
          .flatMap((it) => it.names)
          .find(serves);
        return imported ? { importer, imported } : [];
      });
  }

  /** The imports of the nearest files in the same language. */
  #neighbours({ path, writer, modules }: ImportSearch, origin: Origin): IndexedImports[] {
    const paths = origin.precedents.slice(0, 2).map((it) => it.importer);
    const neighbours: IndexedImports[] = [];
    const listed: string[] = [];
    for (const { files } of this.index.around(path)) if (listed.push(...files) > MAX_LISTED_FILES) break;
    for (const other of listed) {
      const statements = other === path ? [] : this.#imports.statementsOf(other, writer);
      if (statements.length > 0 && modules.isUsable(other)) neighbours.push({ path: other, statements });
      if (neighbours.length === MAX_NEIGHBOURS) break;
    }
    const farther = paths.filter((it) => !neighbours.some((near) => near.path === it));
    return [...neighbours, ...farther.map((it) => ({ path: it, statements: this.#imports.statementsOf(it, writer) }))];
  }
}

/** The imports of project files among those of `files`, with the file that each leads to. */
function resolved({ modules }: ImportSearch, files: IndexedImports[]): ResolvedImport[] {
  return files.flatMap(({ path: importer, statements }) =>
    [...new Set(statements.flatMap((it) => it.names.map(({ module }) => module)))].flatMap((module) => {
      const [target] = modules.resolve(module, importer);
      return target ? { importer, module, target } : [];
    }),
  );
}

async function isInWildcard({ path, modules }: ImportSearch, name: string, wildcards: string[]): Promise<boolean> {
  for (const module of wildcards) if (await modules.originOf({ module, name }, path)) return true;
  return false;
}

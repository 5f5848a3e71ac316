import { LRUCache } from "lru-cache";
import type { Document } from "../../workspace/document.ts";
import type { FileIndex } from "../../workspace/index/file-index.ts";
import { placeOf } from "../../workspace/index/places.ts";
import { languageOf } from "../../workspace/languages/index.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Snippet } from "../snippet.ts";
import { type Statement, statementsOf } from "./sql.ts";

const MAX_TABLES = 30;
/** No more tables are added once this many files have been read. */
const MAX_FILES_READ = 30;
const NEARBY_CHARS = 3000;
const UNDOING_FILE = /[._\\/]down\.sql$/i;

type Mention = Pick<Statement, "verb" | "table" | "renamedTo">;
type Located = Statement & { path: string };

/** Sorts numbered migrations numerically, so that 10 comes after 9. */
const sortKey = (path: string): string => path.replace(/\d+/g, (digits) => digits.padStart(20, "0"));

/** The tables that a root's SQL files define. It keeps their names, and reads the statements when they are enabled. */
export class Tables {
  readonly #files = new Map<string, { path: string; mentions: Mention[] }>();
  readonly #parsed = new LRUCache<string, Statement[]>({
    maxSize: 1_000_000,
    sizeCalculation: (_, sql) => sql.length + 1,
    memoMethod: statementsOf,
  });

  constructor(
    private readonly workspace: Workspace,
    index: FileIndex,
  ) {
    const concerns = (path: string): boolean => languageOf(path).id === "sql" && !UNDOING_FILE.test(path);
    index.subscribe({
      learn: (path, text) => {
        if (!concerns(path)) return;
        const mentions = statementsOf(text).map(({ verb, table, renamedTo }) => ({ verb, table, renamedTo }));
        // Cloned, because a slice of a string keeps all of it in memory.
        this.#files.set(`${sortKey(path)}\0${path}`, { path, mentions: structuredClone(mentions) });
      },
      forget: (path) => this.#files.delete(`${sortKey(path)}\0${path}`),
    });
  }

  near(document: Document, offset: number): Snippet[] {
    const here = placeOf(this.workspace, document.path);
    if (!here) return [];
    const distances = distancesOfWords(document.text, offset);
    const distanceOf = (table: string): number => distances.get(table) ?? NEARBY_CHARS + 1;
    const tables = [...this.#histories(here.root, here.path)].sort(([a], [b]) => distanceOf(a) - distanceOf(b));
    const read = new Map<string, Located[]>();
    return tables.slice(0, MAX_TABLES).flatMap(([table, { names, paths }]) => {
      if (read.size >= MAX_FILES_READ) return [];
      for (const path of paths) if (!read.has(path)) read.set(path, this.#statementsIn(path));
      const statements = [...paths].flatMap((path) => read.get(path) ?? []).filter((it) => names.has(it.table));
      const reason = distances.has(table) ? `the table ${table} is named near the cursor` : "a table of this project";
      return this.#snippetsOf(statements, reason);
    });
  }

  /** Replays the files in order: the tables that remain, each with the names it has had and the files that shape it. */
  #histories(root: string, own: string): Map<string, { names: Set<string>; paths: Set<string> }> {
    const tables = new Map<string, { names: Set<string>; paths: Set<string> }>();
    for (const [, { path, mentions }] of [...this.#files].sort(([a], [b]) => (a < b ? -1 : 1))) {
      if (path === own || this.workspace.rootOf(path) !== root) continue;
      for (const { verb, table, renamedTo = table } of mentions) {
        const history = tables.get(table) ?? { names: new Set([table]), paths: new Set() };
        history.names.add(renamedTo);
        history.paths.add(path);
        if (verb === "drop" || renamedTo !== table) tables.delete(table);
        if (verb !== "drop") tables.set(renamedTo, history);
      }
    }
    return tables;
  }

  #statementsIn(path: string): Located[] {
    return this.#parsed.memo(this.workspace.read(path) ?? "").map((statement) => ({ ...statement, path }));
  }

  /** The last `CREATE TABLE`, and under its heading each change that it doesn't already hold. */
  #snippetsOf(statements: Located[], reason: string): Snippet[] {
    const last = statements.findLastIndex((it) => it.verb === "create");
    const create = statements[last];
    if (!create) return [];
    // A base `schema.sql` sorts after the migrations that build on it.
    const isBase = statements.findIndex((it) => it.verb !== "alter") === last;
    const columns = distancesOfWords(create.text, 0);
    const changes = statements.filter(
      (it, i) => it.verb === "alter" && (i > last || (isBase && it.column && !columns.has(it.column))),
    );
    const label = this.workspace.nameOf(create.path);
    return [create, ...changes].map(({ text, path }, i) => ({
      source: "imports",
      label,
      text,
      order: create.offset + i / (changes.length + 1),
      needs: i > 0 ? create.offset : undefined,
      files: [...new Set([create.path, path])],
      reason,
    }));
  }
}

function distancesOfWords(text: string, offset: number): Map<string, number> {
  const from = Math.max(0, offset - NEARBY_CHARS);
  const distances = new Map<string, number>();
  for (const match of text.slice(from, offset + NEARBY_CHARS).matchAll(/[\p{L}\p{N}_$]+/gu)) {
    const word = match[0].toLowerCase();
    distances.set(word, Math.min(Math.abs(from + match.index - offset), distances.get(word) ?? NEARBY_CHARS));
  }
  return distances;
}

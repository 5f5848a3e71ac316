import { dirname, sep } from "node:path";
import type { Reader } from "../../../workspace/index/file-index.ts";
import { importWriterOf } from "../../../workspace/languages/import-writers/index.ts";
import type { ImportStatement, ImportWriter } from "../../../workspace/languages/import-writers/writer.ts";
import { languageOf } from "../../../workspace/languages/index.ts";
import { detached } from "../../../workspace/text.ts";

export interface IndexedImports {
  path: string;
  statements: ImportStatement[];
}

/** Knows which files import each name. Only the statements' text is kept, and they are read again when needed. */
export class ImportIndex implements Reader {
  readonly #files = new Map<string, { writer: ImportWriter; text: string; names: string[] }>();
  readonly #importers = new Map<string, Set<string>>();

  learn(path: string, text: string): void {
    this.forget(path);
    const writer = importWriterOf(languageOf(path));
    const statements = writer?.statements(text) ?? [];
    if (!writer || statements.length === 0) return;
    const names = statements.flatMap((it) => it.names.map(({ local }) => detached(local)));
    // A gap between two statements becomes a blank line, so that their groups can still be told apart.
    const lines = statements.map((it, i) => (it.from > (statements[i - 1]?.to ?? 0) + 1 ? `\n${it.text}` : it.text));
    this.#files.set(path, { writer, text: detached(lines.join("\n")), names });
    for (const name of names) this.#importers.set(name, (this.#importers.get(name) ?? new Set()).add(path));
  }

  forget(path: string): void {
    for (const name of this.#files.get(path)?.names ?? []) {
      const importers = this.#importers.get(name);
      importers?.delete(path);
      if (importers?.size === 0) this.#importers.delete(name);
    }
    this.#files.delete(path);
  }

  /** The other files that import `name`, nearest to `path` first. */
  importersOf(name: string, path: string): string[] {
    const others = [...(this.#importers.get(name) ?? [])].filter((it) => it !== path);
    const distances = new Map(others.map((it) => [it, distanceBetween(path, it)]));
    return others.sort((a, b) => (distances.get(a) ?? 0) - (distances.get(b) ?? 0) || a.localeCompare(b));
  }

  /** Empty unless the file is in the writer's language. */
  statementsOf(path: string, writer: ImportWriter): ImportStatement[] {
    const file = this.#files.get(path);
    return file?.writer === writer ? writer.statements(file.text) : [];
  }
}

/** The number of steps from one file's folder to the other's. */
export function distanceBetween(a: string, b: string): number {
  const [these = [], those = []] = [a, b].map((it) => dirname(it).split(sep));
  const differsAt = these.findIndex((it, i) => it !== those[i]);
  return these.length + those.length - 2 * (differsAt < 0 ? these.length : differsAt);
}

import type { Document } from "../../workspace/document.ts";
import type { FileIndex } from "../../workspace/index/file-index.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Snippet } from "../snippet.ts";
import { schemaNear } from "./schema.ts";
import { StagedDiff } from "./staged-diff.ts";
import { Tables } from "./tables.ts";

/** Context for files that have no imports: SQL tables, a JSON or YAML file's schema, and a commit's staged diff. */
export class DataContext {
  readonly #tables: Tables;
  readonly #staged: StagedDiff;

  constructor(
    private readonly workspace: Workspace,
    index: FileIndex,
  ) {
    this.#tables = new Tables(workspace, index);
    this.#staged = new StagedDiff(workspace);
  }

  async near(document: Document, offset: number): Promise<Snippet[]> {
    switch (document.language.id) {
      case "sql":
        return this.#tables.near(document, offset);
      case "json":
      case "yaml":
        return schemaNear(this.workspace, document, offset);
      case "git-commit":
        return this.#staged.beside(document);
      default:
        return [];
    }
  }
}

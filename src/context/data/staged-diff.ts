import { basename, join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { structuredPatch } from "diff";
import { LRUCache } from "lru-cache";
import { Document, uriOf } from "../../workspace/document.ts";
import { type DiffRecord, Repository } from "../../workspace/git/repository.ts";
import { INDEX, isExcludedBy, rulesInRevisions } from "../../workspace/git/revision-rules.ts";
import { skipsFile } from "../../workspace/index/skips.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Snippet } from "../snippet.ts";

const MAX_FILES = 30;
const MAX_HUNKS_IN_FILE = 12;
const MAX_HUNK_CHARS = 1000;
const MAX_CHANGED_LINES = 400;
const VERBS: Record<string, string> = { A: "added", D: "deleted", R: "renamed", C: "copied" };

/** The staged changes, as context for a commit message. */
export class StagedDiff {
  readonly #hunks = new LRUCache<string, string[]>({ max: 2 * MAX_FILES });

  constructor(private readonly workspace: Workspace) {}

  /** For completion in a commit message, which goes on without the diff if git fails or is slow. */
  async beside({ path }: Document): Promise<Snippet[]> {
    const repository = path ? Repository.ofMessage(path, this.workspace.configuration) : undefined;
    return repository ? this.of(repository, true).catch(() => []) : [];
  }

  /** The files' names, then the first hunk of each, then the second, so that a small budget sees the whole change. */
  async of(repository: Repository, isAutomatic = false): Promise<Snippet[]> {
    const { top } = repository;
    const records = await repository.diff(["--cached", "-l1000", "--ignore-submodules=all"], isAutomatic);
    const pathsOf = (file: DiffRecord): string[] => file.names.map((name) => join(top, name));
    const allowed = records.slice(0, 4 * MAX_FILES).filter((it) => it.names.every((name) => this.#allows(top, name)));
    const rules = await rulesInRevisions(repository, ["HEAD", INDEX], allowed.flatMap(pathsOf));
    const files = allowed.filter((it) => !pathsOf(it).some((path) => isExcludedBy(rules, path))).slice(0, MAX_FILES);
    await this.#compare(repository, files);
    const about = { source: "imports", reason: "staged for this commit" } as const;
    const names: Snippet[] = [];
    const hunks: Snippet[] = [];
    for (const [order, file] of files.entries()) {
      const paths = pathsOf(file);
      const text = `${VERBS[file.status] ?? "modified"}: ${file.names.join(" -> ")}`;
      names.push({ ...about, label: "staged files", text, order, files: paths });
      for (const [order, text] of (this.#hunks.get(this.#keyOf(top, file)) ?? []).entries()) {
        hunks.push({ ...about, label: `${file.names.at(-1)}.diff`, text, order, files: paths });
      }
    }
    return [...names, ...hunks.sort((a, b) => a.order - b.order)];
  }

  /** A linked worktree may lie outside every root. A file there must then pass the rules of every root. */
  #allows(top: string, name: string): boolean {
    const { workspace } = this;
    if (workspace.rootOf(join(top, name))) return workspace.allows(join(top, name));
    return [top, ...workspace.roots].every((folder) => !workspace.exclusion(join(folder, name)));
  }

  #keyOf(top: string, { names, blobs }: DiffRecord): string {
    const masks = names.map((name) => this.workspace.settingsAt(join(top, name)).settings.privacy.redact);
    return [top, ...names, ...blobs, ...masks].join("\0");
  }

  /** Each version is masked whole before they are compared, so no hunk's edge can cut a secret in two. */
  async #compare(repository: Repository, files: DiffRecord[]): Promise<void> {
    const { top } = repository;
    const uncached = files.filter(
      (it) => !this.#hunks.has(this.#keyOf(top, it)) && !skipsFile(basename(it.names.at(-1) ?? "")),
    );
    const texts = await repository.texts(
      uncached.flatMap((it) => it.blobs),
      true,
    );
    for (const file of uncached) {
      const [older, newer] = file.blobs.map((id, side) => {
        const text = id ? texts.get(id) : "";
        const version = new Document(uriOf(join(top, file.names.at(-side) ?? "")), "", "");
        return text && this.workspace.excerpt(version, 0, text.length, text);
      });
      if (older !== undefined && newer !== undefined) this.#hunks.set(this.#keyOf(top, file), hunksOf(older, newer));
      await nextTurn();
    }
  }
}

function hunksOf(older: string, newer: string): string[] {
  // Only the start of an added or deleted file is shown.
  const start = (text: string): string => text.split("\n", MAX_CHANGED_LINES / 2).join("\n");
  const [a, b] = older && newer ? [older, newer] : [start(older), start(newer)];
  const patch = structuredPatch("", "", a, b, "", "", { context: 2, maxEditLength: MAX_CHANGED_LINES });
  return (patch?.hunks ?? []).slice(0, MAX_HUNKS_IN_FILE).flatMap(({ lines }) => {
    const text = ["@@", ...lines.filter((line) => !line.startsWith("\\"))].join("\n");
    const shown = text.length > MAX_HUNK_CHARS ? `${text.slice(0, text.lastIndexOf("\n", MAX_HUNK_CHARS))}\n…` : text;
    return /^[+-]/m.test(shown) ? [shown] : [];
  });
}

import { basename, join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { structuredPatch } from "diff";
import { LRUCache } from "lru-cache";
import { Document, uriOf } from "../../workspace/document.ts";
import { Repository, type StagedFile } from "../../workspace/git/repository.ts";
import { skipsFile } from "../../workspace/index/skips.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Snippet } from "../snippet.ts";

const MAX_FILES = 30;
const MAX_HUNKS_IN_FILE = 12;
const MAX_HUNK_CHARS = 1000;
const MAX_CHANGED_LINES = 400;
const VERBS: Record<string, string> = { A: "added", D: "deleted", R: "renamed", C: "copied" };

/** What a commit message is about. */
export class StagedDiff {
  readonly #hunks = new LRUCache<string, string[]>({ max: 2 * MAX_FILES });

  constructor(private readonly workspace: Workspace) {}

  async beside(message: Document): Promise<Snippet[]> {
    const repository = message.path ? Repository.ofMessage(message.path) : undefined;
    return repository ? this.of(repository) : [];
  }

  /** The files' names, then the first hunk of each, then the second, so that a small budget sees the whole change. */
  async of(repository: Repository): Promise<Snippet[]> {
    const { top } = repository;
    const staged = (await repository.staged()).slice(0, 4 * MAX_FILES);
    const files = staged.filter((it) => it.names.every((name) => this.#allows(top, name))).slice(0, MAX_FILES);
    await this.#compare(repository, files);
    const about = { source: "imports", reason: "staged for this commit" } as const;
    const names: Snippet[] = [];
    const hunks: Snippet[] = [];
    for (const [order, file] of files.entries()) {
      const paths = file.names.map((name) => join(top, name));
      const text = `${VERBS[file.status] ?? "modified"}: ${file.names.join(" -> ")}`;
      names.push({ ...about, label: "staged files", text, order, files: paths });
      for (const [order, text] of (this.#hunks.get(this.#keyOf(top, file)) ?? []).entries()) {
        hunks.push({ ...about, label: `${file.names.at(-1)}.diff`, text, order, files: paths });
      }
    }
    return [...names, ...hunks.sort((a, b) => a.order - b.order)];
  }

  /** A linked worktree may lie outside every root. The roots' rules then hold for it as if it were each of them. */
  #allows(top: string, name: string): boolean {
    const { workspace } = this;
    if (workspace.rootOf(join(top, name))) return workspace.allows(join(top, name));
    return [top, ...workspace.roots].every((folder) => !workspace.exclusion(join(folder, name)));
  }

  #keyOf(top: string, { names, blobs }: StagedFile): string {
    const masks = names.map((name) => this.workspace.settingsAt(join(top, name)).settings.privacy.redact);
    return [top, ...names, ...blobs, ...masks].join("\0");
  }

  /** Each version is masked whole before they are compared, so no hunk's edge can cut a secret in two. */
  async #compare(repository: Repository, files: StagedFile[]): Promise<void> {
    const { top } = repository;
    const fresh = files.filter(
      (it) => !this.#hunks.has(this.#keyOf(top, it)) && !skipsFile(basename(it.names.at(-1) ?? "")),
    );
    const texts = await repository.texts(fresh.flatMap((it) => it.blobs).filter((id) => id !== undefined));
    for (const file of fresh) {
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
  // Of a file that is all new or all gone, only the start is shown.
  const start = (text: string): string => text.split("\n", MAX_CHANGED_LINES / 2).join("\n");
  const [a, b] = older && newer ? [older, newer] : [start(older), start(newer)];
  const patch = structuredPatch("", "", a, b, "", "", { context: 2, maxEditLength: MAX_CHANGED_LINES });
  return (patch?.hunks ?? []).slice(0, MAX_HUNKS_IN_FILE).flatMap(({ lines }) => {
    const text = ["@@", ...lines.filter((line) => !line.startsWith("\\"))].join("\n");
    const shown = text.length > MAX_HUNK_CHARS ? `${text.slice(0, text.lastIndexOf("\n", MAX_HUNK_CHARS))}\n…` : text;
    return /^[+-]/m.test(shown) ? [shown] : [];
  });
}

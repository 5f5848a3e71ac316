import { decode, statOf } from "../../util/text-file.ts";
import { UserError } from "../../util/user-error.ts";
import { Document, MAX_DOCUMENT_CHARS, uriOf } from "../../workspace/document.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { type Change, diffOf, resultOf } from "./change.ts";
import { encodeOrExplain } from "./encoding.ts";
import { bytesAt, type FileEdit, isSame } from "./patch.ts";
import { spliceBetween } from "./spans.ts";

interface Draft {
  /** As the run found it, as it last left it on the disk, and as it wants it now. */
  first: Buffer | undefined;
  written: Buffer | undefined;
  wanted: Buffer | undefined;
}

const textOf = (bytes: Buffer | undefined): string | undefined => bytes && decode(bytes);

/** The files that one run is changing. Nothing here writes to the disk. */
export class Drafts {
  readonly #drafts = new Map<string, Draft>();

  constructor(private readonly workspace: Workspace) {}

  /** The file with the changes so far. */
  documentOf(path: string): Document {
    const name = this.workspace.nameOf(path);
    if ((statOf(path)?.size ?? 0) > MAX_DOCUMENT_CHARS)
      throw new UserError(`${name} is over 4 MB, which is too large.`);
    const { wanted } = this.#draftOf(path);
    if (!wanted) throw new UserError(`There is no file ${name}.`);
    const text = textOf(wanted);
    if (text === undefined) throw new UserError(`${name} is not text.`);
    return new Document(uriOf(path), "", text);
  }

  /** Takes all of them, or none, and then says why. */
  take(changes: Change[]): string | undefined {
    const taken = new Map<Draft, Buffer>();
    for (const change of changes) {
      const [draft, name] = [this.#draftOf(change.document.name), this.workspace.nameOf(change.document.name)];
      if (change.isNew && (draft.first || taken.has(draft))) return `${name} exists already.`;
      const encoded = encodeOrExplain(draft.first, resultOf(change));
      if ("problem" in encoded) return `The encoding of ${name} ${encoded.problem}`;
      taken.set(draft, encoded.bytes);
    }
    for (const [draft, bytes] of taken) draft.wanted = bytes;
    return undefined;
  }

  /** What would bring the disk up to date. */
  get swaps(): FileEdit[] {
    const all = [...this.#drafts].map(([path, it]) => ({ path, before: it.written, after: it.wanted }));
    return all.filter((it) => !isSame(it.before, it.after));
  }

  markWritten(): void {
    for (const draft of this.#drafts.values()) draft.written = draft.wanted;
  }

  /** All that has changed since the start. */
  get changes(): Change[] {
    return this.#changed().map(({ path, before, after = "" }) => ({
      document: new Document(uriOf(path), "", before ?? ""),
      ...spliceBetween(before ?? "", after),
      isNew: before === undefined,
    }));
  }

  get diff(): string {
    return this.#changed()
      .map((it) => diffOf(this.workspace.nameOf(it.path), it.before, it.after))
      .join("");
  }

  #changed(): { path: string; before: string | undefined; after: string | undefined }[] {
    const all = [...this.#drafts].map(([path, it]) => ({ path, before: textOf(it.first), after: textOf(it.wanted) }));
    return all.filter((it) => it.before !== it.after);
  }

  #draftOf(path: string): Draft {
    const known = this.#drafts.get(path);
    const bytes = known ? undefined : bytesAt(path);
    const draft = known ?? { first: bytes, written: bytes, wanted: bytes };
    this.#drafts.set(path, draft);
    return draft;
  }
}

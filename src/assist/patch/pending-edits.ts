import { encodeOrExplain } from "../../util/encoding/encode.ts";
import { decode, decodeWithDoubt, statOf } from "../../util/text-file.ts";
import { UserError } from "../../util/user-error.ts";
import { Document, MAX_DOCUMENT_CHARS, uriOf } from "../../workspace/document.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { type Change, diffOf, resultOf } from "./change.ts";
import { bytesAt, type FileEdit, isSame } from "./patch.ts";
import { spliceBetween } from "./spans.ts";

/** One file's bytes as the run found them, as it last wrote them, and as it wants them. Undefined is no file. */
interface FileVersions {
  original: Buffer | undefined;
  written: Buffer | undefined;
  wanted: Buffer | undefined;
}

const textOf = (bytes: Buffer | undefined): string | undefined => bytes && decode(bytes);

/** A unified diff of edits to text files. */
export function diffOfEdits(workspace: Workspace, edits: FileEdit[]): string {
  return edits.map((it) => diffOf(workspace.nameOf(it.path), textOf(it.before), textOf(it.after))).join("");
}

/** The files that one run is changing, in memory. Nothing here writes to the disk. */
export class PendingEdits {
  readonly #files = new Map<string, FileVersions>();

  /** `onNote` is told, once, of each file whose encoding is unclear. */
  constructor(
    private readonly workspace: Workspace,
    private readonly onNote?: (note: string) => void,
  ) {}

  /** The file with the changes so far. */
  documentOf(path: string): Document {
    const name = this.workspace.nameOf(path);
    if ((statOf(path)?.size ?? 0) > MAX_DOCUMENT_CHARS)
      throw new UserError(`${name} is over 4 MB, which is too large.`);
    const isFirstRead = !this.#files.has(path);
    const { wanted } = this.#versionsOf(path);
    if (!wanted) throw new UserError(`There is no file ${name}.`);
    const decoded = decodeWithDoubt(wanted);
    if (!decoded) throw new UserError(`${name} is not text: it has a NUL byte.`);
    if (decoded.doubt && isFirstRead) this.onNote?.(`${name} ${decoded.doubt}`);
    return new Document(uriOf(path), "", decoded.text);
  }

  /** Accepts all of the changes or none. If it accepts none, it returns the reason. */
  accept(changes: Change[]): string | undefined {
    const accepted = new Map<FileVersions, Buffer>();
    for (const change of changes) {
      const [file, name] = [this.#versionsOf(change.document.name), this.workspace.nameOf(change.document.name)];
      if (change.isNew && (file.original || accepted.has(file))) return `${name} exists already.`;
      const encoded = encodeOrExplain(file.original, resultOf(change));
      if ("problem" in encoded) return `The encoding of ${name} ${encoded.problem}`;
      accepted.set(file, encoded.bytes);
    }
    for (const [file, bytes] of accepted) file.wanted = bytes;
    return undefined;
  }

  /** The edits that would bring the disk up to date. */
  get unwritten(): FileEdit[] {
    return this.#editsSince("written");
  }

  markWritten(): void {
    for (const file of this.#files.values()) file.written = file.wanted;
  }

  /** All that has changed since the run began. */
  get changes(): Change[] {
    return this.#editsSince("original").map(({ path, before, after }) => ({
      document: new Document(uriOf(path), "", textOf(before) ?? ""),
      ...spliceBetween(textOf(before) ?? "", textOf(after) ?? ""),
      isNew: before === undefined,
    }));
  }

  get diff(): string {
    return diffOfEdits(this.workspace, this.#editsSince("original"));
  }

  #editsSince(version: "original" | "written"): FileEdit[] {
    const all = [...this.#files].map(([path, it]) => ({ path, before: it[version], after: it.wanted }));
    return all.filter((it) => !isSame(it.before, it.after));
  }

  #versionsOf(path: string): FileVersions {
    const known = this.#files.get(path);
    const bytes = known ? undefined : bytesAt(path);
    const file = known ?? { original: bytes, written: bytes, wanted: bytes };
    this.#files.set(path, file);
    return file;
  }
}

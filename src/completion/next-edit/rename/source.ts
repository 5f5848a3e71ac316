import { within } from "../../../util/async.ts";
import type { Document } from "../../../workspace/document.ts";
import type { FileIndex } from "../../../workspace/index/file-index.ts";
import { lineStart } from "../../../workspace/text.ts";
import type { Workspace } from "../../../workspace/workspace.ts";
import type { Suggestion } from "../../suggestion.ts";
import { nameChangesIn } from "../changes/line-pairs.ts";
import { confidenceOf } from "../confidence.ts";
import { withEdits } from "../lines.ts";
import type { NextEdit, NextEditContext, NextEditSource } from "../types.ts";
import type { Rename, RenameFinder } from "./finder.ts";
import { type ExportedRename, editsInImporter, filesMentioning } from "./importers.ts";

/** A plain rename, or one that the user asks to go on with, is offered whatever the fitted model says. */
const PLAIN_CONFIDENCE = 0.8;
const INDEX_WAIT_MS = 2000;
const MAX_IMPORTERS = 5;
const MAX_EXPORTED_RENAMES = 3;

/** After a declaration is renamed, offers its uses line by line, and on request those in other files. */
export class RenameSource implements NextEditSource {
  /** The renames that have been followed into other files, newest first. */
  #exported: ExportedRename[] = [];

  constructor(
    private readonly finder: RenameFinder,
    private readonly workspace: Workspace,
    private readonly index: FileIndex,
  ) {}

  async propose(context: NextEditContext): Promise<NextEdit[]> {
    const { document, offset, changes, invoked } = context;
    const renames = await this.finder.find(document, changes, invoked);
    const unfinished = renames.filter((it) => it.edits.length > 0);
    const [surest] = unfinished.toSorted((a, b) => confidenceIn(b, invoked) - confidenceIn(a, invoked));
    const edits = surest ? editsWith(surest, renames) : [];
    const here = surest ? proposalsOf(document, edits, offset, confidenceIn(surest, invoked), surest.latest.time) : [];
    if (!invoked) return here.length > 0 ? here : this.#continueHere(context);
    this.#remember(document, renames);
    return here.length > 0 ? here : this.#inImporters(context);
  }

  #remember({ path }: Document, renames: Rename[]): void {
    const declared = renames.filter((it) => it.isTopLevel && it.kind !== "import" && it.kind !== "member");
    if (!path || declared.length === 0) return;
    this.#exported = declared
      .slice(0, MAX_EXPORTED_RENAMES)
      .map(({ oldName, newName }) => ({ path, oldName, newName }));
  }

  /** Goes on in a file that imports a renamed declaration, once the user has taken an edit there. */
  async #continueHere({ document, offset, changes: [latest] }: NextEditContext): Promise<NextEdit[]> {
    const names = latest ? nameChangesIn(latest) : [];
    const rename = this.#exported.find((it) => names.some((name) => name.newName === it.newName));
    if (!rename || rename.path === document.path) return [];
    const edits = await editsInImporter(this.workspace, document, rename);
    return proposalsOf(document, edits, offset, PLAIN_CONFIDENCE, latest?.time);
  }

  async #inImporters({ document, offset, signal }: NextEditContext): Promise<NextEdit[]> {
    const { workspace, index } = this;
    const proposals: NextEdit[] = [];
    // The user may have undone the rename since.
    const standing = this.#exported.filter((it) => workspace.read(it.path)?.includes(it.newName));
    if (standing.length === 0) return [];
    index.visit(document);
    await within(index.settled(), INDEX_WAIT_MS);
    for (const rename of standing) {
      let importers = 0;
      for await (const other of filesMentioning(workspace, index, rename, signal)) {
        const edits = await editsInImporter(workspace, other, rename);
        const found = proposalsOf(other, edits, other === document ? offset : 0, PLAIN_CONFIDENCE);
        proposals.splice(other === document ? 0 : proposals.length, 0, ...found);
        if (found.length > 0 && ++importers >= MAX_IMPORTERS) break;
      }
    }
    return proposals;
  }
}

/** Names that were changed together, as two parameters are, are followed together, since a line may use both. */
export function editsWith(rename: Rename, all: Rename[]): Suggestion[] {
  return all.filter((it) => it.latest === rename.latest || it.features.onlyNames).flatMap((it) => it.edits);
}

function confidenceIn({ features, isPlain }: Rename, invoked: boolean): number {
  const isAskedFor = invoked && features.onlyNames === 1;
  return Math.max(confidenceOf("rename", features), isPlain || isAskedFor ? PLAIN_CONFIDENCE : 0);
}

/** One proposal for each line, from the cursor's line down and then from the top. Each has the others as its `rest`. */
export function proposalsOf(
  document: Document,
  edits: Suggestion[],
  offset: number,
  confidence: number,
  cause?: number,
): NextEdit[] {
  const { text } = document;
  const byLine = new Map<number, Suggestion[]>();
  for (const edit of edits.toSorted((a, b) => a.range.from - b.range.from)) {
    const start = lineStart(text, edit.range.from);
    const others = byLine.get(start) ?? [];
    if (others.at(-1)?.range.from !== edit.range.from) byLine.set(start, [...others, edit]);
  }
  const joined = [...byLine.values()].map((some): Suggestion => {
    const range = { from: some[0]?.range.from ?? 0, to: some.at(-1)?.range.to ?? 0 };
    return { range, text: withEdits(text.slice(range.from, range.to), some, range.from) };
  });
  const cursorLine = lineStart(text, offset);
  const ordered = [
    ...joined.filter((it) => it.range.from >= cursorLine),
    ...joined.filter((it) => it.range.from < cursorLine),
  ];
  return ordered.map((edit) => {
    return { ...edit, document, kind: "rename", confidence, cause, rest: joined.filter((it) => it !== edit) };
  });
}

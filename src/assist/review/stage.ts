import { lstatSync } from "node:fs";
import { encodeLike } from "../../util/encoding/encode.ts";
import { decode } from "../../util/text-file.ts";
import { UserError } from "../../util/user-error.ts";
import { changedLines, compareTexts, type LineHunk } from "../../workspace/git/compare.ts";
import { attributeOf, entriesIfAdded, type IndexEntry, indexEntries } from "../../workspace/git/index-entries.ts";
import type { Repository } from "../../workspace/git/repository.ts";
import { countLines } from "../../workspace/text.ts";
import { followSpan } from "../patch/spans.ts";
import { type ChangedFile, onDisk } from "./changes.ts";
import type { Hunk } from "./hunks.ts";

type Content = Pick<IndexEntry, "mode" | "id">;

/** Stages one hunk as `git add -p` would: the index keeps its other changes, and the work tree is not touched. */
export async function stage(repository: Repository, hunk: Hunk): Promise<void> {
  const { file } = hunk;
  const entries = await indexEntries(repository, [file.name, file.oldName]);
  if ([...entries.values()].some((it) => it.isConflicted))
    throw new UserError(`${file.name} has a merge conflict. Resolve it, and stage it with \`git add\`.`);
  if (file.status === "deleted") {
    if (entries.has(file.name) && isFile(file.path)) throw changedSince(file);
    return void (await repository.run(["update-index", "--force-remove", "--", file.name]));
  }
  // After `mv` and `git add -N`, the index still has a renamed file's text under its old name.
  const oldEntry = file.oldName === file.name ? undefined : entries.get(file.oldName);
  const { mode, id } = await contentWith(repository, hunk, oldEntry ?? entries.get(file.name));
  const removal = oldEntry ? `0 ${oldEntry.id}\t${file.oldName}\0` : "";
  await repository.run(["update-index", "-z", "--index-info"], { input: `${removal}${mode} ${id}\t${file.name}\0` });
}

/** What the index is to hold for the hunk's file, given that it holds `staged` now. */
async function contentWith(repository: Repository, hunk: Hunk, staged: Content | undefined): Promise<Content> {
  const { file, lines } = hunk;
  const hasSameText = file.after !== undefined && file.before === file.after;
  if (staged && file.newMode && (hunk.isModeChange || hasSameText)) return { id: staged.id, mode: file.newMode };
  const added = await addedEntry(repository, file);
  const blobs = await repository.blobs([added.id, staged?.id ?? added.id]);
  const [addedBytes, stagedBytes] = [blobs.get(added.id), staged && blobs.get(staged.id)];
  const [addedText, stagedText] = [addedBytes, stagedBytes].map((bytes) => bytes && decode(bytes));
  const isPlainFile = added.mode.startsWith("100");
  if (!staged || lines.length === 0 || !isPlainFile) {
    if ((isPlainFile ? addedText : onDisk(file.path).after) !== file.after) throw changedSince(file);
    // A rename, or a change of line ends, must not overwrite other text that was staged earlier.
    if (!staged || !hasSameText || stagedText === addedText) return added;
    if (file.status === "modified") throw overlaps(file);
    return staged;
  }
  if (!addedBytes || addedText === undefined) throw changedSince(file);
  if (!stagedBytes || stagedText === undefined) throw overlaps(file);

  const [changes = []] = await compareTexts([[stagedText, addedText]], 0);
  const chosen = changesWithin(changes, hunk, addedText);
  if (chosen.length === 0 && !stagedText.includes(newSideOf(hunk).join("\n"))) throw overlaps(file);
  if (chosen.length === changes.length) return { mode: staged.mode, id: added.id };
  const text = withChanges(stagedText, addedText, chosen);
  // Moving lines as bytes keeps each one's encoding and line end, exactly as git does. UTF-16 has no such lines.
  const moved = Buffer.from(
    withChanges(stagedBytes.toString("latin1"), addedBytes.toString("latin1"), chosen),
    "latin1",
  );
  const input = decode(moved) === text ? moved : encodeLike(stagedBytes, text);
  if (!input) throw new UserError(`The encoding of ${file.name} has changed. Stage the whole file with \`git add\`.`);
  const id = await repository.run(["hash-object", "-w", "--no-filters", "--stdin"], { input });
  return { mode: staged.mode, id: id.toString().trim() };
}

/** The entry that `git add` would make for the whole file. */
async function addedEntry(repository: Repository, file: ChangedFile): Promise<Content> {
  // Without its filter, a file that is meant to be stored encrypted would be staged as plain text.
  const filter = (await attributeOf(repository, "filter", [file.name])).get(file.name);
  if (filter && (await repository.blocksFilter(filter)))
    throw new UserError(
      `${file.name} needs the filter "${filter}" from this repository's git config. Read .git/config, then run \`bonk-lsp trust\`.`,
    );
  const exists = lstatSync(file.path, { throwIfNoEntry: false });
  const entry = exists && (await entriesIfAdded(repository, [file.name])).get(file.name);
  if (!entry) throw changedSince(file);
  return entry;
}

/** Those of `changes`, from the index to the file's `current` text, that touch the lines that `hunk` changes. */
function changesWithin(changes: LineHunk[], hunk: Hunk, current: string): LineHunk[] {
  const { file, newStart } = hunk;
  const reviewed = linesOf(file.after ?? "");
  const offsetOf = (line: number): number => reviewed.slice(0, line - 1).join("").length;
  const length = newSideOf(hunk).length;
  // The user may have edited other parts of the file since the review began.
  const span = followSpan(file.after ?? "", current, { from: offsetOf(newStart), to: offsetOf(newStart + length) });
  if (!span) throw changedSince(file);
  const shift = countLines(current.slice(0, span.from)) - newStart;
  const [first = 0, last = 0] = changedLines(hunk, "new").map((line) => line + shift);
  return changes.filter((change) => {
    const [from, to] = changedLines(change, "new");
    // Removed lines leave an empty range, which touches the lines on both sides of it.
    const margin = to < from || last < first ? 1 : 0;
    if (from > last + margin || to < first - margin) return false;
    if (from < newStart + shift || to >= newStart + shift + length) throw overlaps(file);
    return true;
  });
}

/** `before` with the lines that `changes` cover taken from `after`. */
function withChanges(before: string, after: string, changes: LineHunk[]): string {
  const [lines, newLines] = [linesOf(before), linesOf(after)];
  const parts: string[][] = [];
  let done = 0;
  for (const change of changes) {
    const [[oldFirst, oldLast], [newFirst, newLast]] = [changedLines(change, "old"), changedLines(change, "new")];
    parts.push(lines.slice(done, oldFirst - 1), newLines.slice(newFirst - 1, newLast));
    done = oldLast;
  }
  return [...parts, lines.slice(done)].flat().join("");
}

/** Splits a text into lines that keep their line ends. */
function linesOf(text: string): string[] {
  return text.split(/(?<=\n|\r(?!\n))/);
}

function newSideOf({ lines }: Hunk): string[] {
  return lines.filter((it) => !it.startsWith("-")).map((it) => it.slice(1));
}

function isFile(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false })?.isDirectory() === false;
}

function changedSince({ name }: ChangedFile): UserError {
  return new UserError(`${name} has changed since the review began. Start the review again.`);
}

function overlaps({ name }: ChangedFile): UserError {
  return new UserError(
    `The index holds a larger change around these lines of ${name}. Stage them with \`git add -p\`.`,
  );
}

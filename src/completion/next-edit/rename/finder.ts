import type { Document } from "../../../workspace/document.ts";
import { ReusedTree } from "../../../workspace/reused-tree.ts";
import { loadGrammar } from "../../../workspace/syntax.ts";
import type { Suggestion } from "../../suggestion.ts";
import { type NameChange, nameChangesIn } from "../changes/line-pairs.ts";
import { offsetsOf } from "../tokens.ts";
import type { RecentChange } from "../types.ts";
import { type Binding, bindingAt, identifierAt, type ParsedFile } from "./bindings.ts";
import { renameEdit, usesOf } from "./uses.ts";

/** A declaration that the user renamed. */
export interface Rename {
  oldName: string;
  newName: string;
  kind: Binding["kind"];
  isTopLevel: boolean;
  /** The newest change that put the new name for the old, at the declaration or at a use. */
  latest: RecentChange;
  /** The edits that its uses still need. */
  edits: Suggestion[];
}

/** How many of the newest changes may carry a rename on. Repeats look no further back, so they know of every rename. */
export const MAX_AGE = 8;
const MAX_NAMES = 8;
const MAX_PARSED_CHARS = 1_000_000;

/** Finds the renames among a document's changes, once for each of its revisions. */
export class RenameFinder {
  readonly #tree = new ReusedTree();
  readonly #found = new WeakMap<RecentChange[], { isComplete: boolean; renames: Rename[] }>();

  /** Newest first. Unless `isComplete`, a rename whose old name is gone from the file is left out, which spares a parse. */
  async find(document: Document, changes: RecentChange[], isComplete = false): Promise<Rename[]> {
    const known = this.#found.get(changes);
    if (known && (known.isComplete || !isComplete)) return known.renames;
    const { text, language } = document;
    const all = changes.flatMap(nameChangesIn);
    const recent = all.filter((it) => isComplete || changes.indexOf(it.change) < MAX_AGE);
    const live = recent
      .filter((it, i) => recent.findIndex((other) => isSamePair(it, other)) === i)
      .filter((it) => isComplete || oldNamesOf(it, all).some((name) => offsetsOf(name, text).length > 0))
      .slice(0, MAX_NAMES);
    if (live.length === 0 || text.length > MAX_PARSED_CHARS) return [];
    await loadGrammar(language);
    const root = this.#tree.parse(language, text);
    const renames = root ? live.flatMap((it) => renamesOf({ root, text, language }, it, all, changes)) : [];
    this.#found.set(changes, { isComplete, renames });
    return renames;
  }
}

function isSamePair(a: NameChange, b: NameChange): boolean {
  return a.oldName === b.oldName && a.newName === b.newName;
}

/** If a declaration was renamed twice, its uses may have either earlier name. */
function oldNamesOf({ oldName, change }: NameChange, all: NameChange[]): string[] {
  const earlier = all.filter((it) => it.newName === oldName && it.change.range.from === change.range.from);
  return [...new Set([oldName, ...earlier.map((it) => it.oldName)])];
}

function renamesOf(file: ParsedFile, latest: NameChange, all: NameChange[], changes: RecentChange[]): Rename[] {
  const { oldName, newName } = latest;
  const renames: Rename[] = [];
  const scopes = new Set<number>();
  for (const nameChange of all.filter((it) => isSamePair(it, latest)).reverse()) {
    const declared = declarationIn(file, nameChange);
    if (!declared || scopes.has(declared.scope.id)) continue;
    if (declared.again !== "shadows") scopes.add(declared.scope.id);
    // An old name that the user has written since is meant.
    const isMeant = ({ range }: Suggestion, name: string): boolean =>
      changes.some(
        (it) =>
          it.time >= nameChange.change.time &&
          it.range.from <= range.from &&
          range.from < it.range.to &&
          !it.before.some((line) => line.includes(name)),
      );
    const edits = oldNamesOf(nameChange, all).flatMap((name) =>
      (usesOf(file, declared, name) ?? [])
        .map((it) => renameEdit(it, name, newName))
        .filter((it) => !isMeant(it, name)),
    );
    const { kind, scope } = declared;
    renames.push({ oldName, newName, kind, isTopLevel: !scope.parent, latest: latest.change, edits });
  }
  return renames;
}

function declarationIn(file: ParsedFile, { change, newName, offset }: NameChange): Binding | undefined {
  const offsets = change.isOverwritten ? offsetsOf(newName, file.text, change.range.from, change.range.to) : [offset];
  for (const at of offsets) {
    const node = identifierAt(file, at, newName);
    const binding = node && bindingAt(file, node);
    if (binding) return binding;
  }
  return undefined;
}

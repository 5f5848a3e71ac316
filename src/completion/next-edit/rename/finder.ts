import type { Document } from "../../../workspace/document.ts";
import { ReusedTree } from "../../../workspace/reused-tree.ts";
import { loadGrammar } from "../../../workspace/syntax.ts";
import type { Suggestion } from "../../suggestion.ts";
import { type NameChange, nameChangesIn } from "../changes/line-pairs.ts";
import type { EditFeatures } from "../confidence.ts";
import { offsetsOf, tokenSimilarity } from "../tokens.ts";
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
  /** Nothing but names changed in the declaration's line, and the newest change carries the rename on. */
  isPlain: boolean;
  features: EditFeatures;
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
    const age = changes.indexOf(latest.change);
    const [isOnlyNames, isLatestOnlyNames] = [nameChange, latest].map(changesOnlyNames);
    const { before, after } = nameChange.change;
    const made = all.filter((it) => isSamePair(it, latest)).length;
    const features = {
      onlyNames: Number(isOnlyNames),
      latestOnlyNames: Number(isLatestOnlyNames),
      similarity: nameChange.pair.similarity,
      differences: Math.log(nameChange.pair.differences.length),
      exampleLines: Math.log(Math.max(before.length, after.length)),
      exampleResized: Number(before.length !== after.length),
      isNewest: Number(age === 0),
      age: Math.log1p(age),
      usesMade: Math.log(made),
      usesLeft: Math.log1p(edits.length),
      namesAlike: tokenSimilarity([...oldName.toLowerCase()], [...newName.toLowerCase()]),
      newNameWasUsed: Number(offsetsOf(newName, file.text, scope.startIndex, scope.endIndex).length > made),
      isImport: Number(kind === "import"),
      isMember: Number(kind === "member"),
      isDefinition: Number(kind === "definition"),
    };
    const isPlain = age === 0 && Boolean(isOnlyNames && isLatestOnlyNames) && before.length === after.length;
    renames.push({
      oldName,
      newName,
      kind,
      isTopLevel: !scope.parent,
      latest: latest.change,
      isPlain,
      features,
      edits,
    });
  }
  return renames;
}

function changesOnlyNames({ change, pair }: NameChange): boolean {
  const isOneForOne = pair.differences.every((it) => it.to - it.from === 1 && it.newTo - it.newFrom === 1);
  const names = nameChangesIn(change).filter((it) => it.pair === pair);
  return isOneForOne && names.length === pair.differences.length && new Set(names.map((it) => it.newName)).size <= 2;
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

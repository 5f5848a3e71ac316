import { UserError } from "../../util/user-error.ts";
import { Document, pathOf, uriOf } from "../../workspace/document.ts";
import { countLines, escapeRegExp, lineEnd } from "../../workspace/text.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Outcome, Task } from "../commands/runner.ts";
import { selectionOf, type Target, wholeOf } from "../commands/target.ts";
import { masked } from "../file-access.ts";
import { appending, type Change, inserting, replacing } from "../patch/change.ts";
import { MASK_LOST, SecretMap } from "../secret-map.ts";
import type { Entry, NewEntry, Part } from "./entry.ts";

// Converts a command's outcomes to history entries, and a stored entry back to changes.

export function partOf(workspace: Workspace, target: Target, text: string): Part {
  const { document, from, to } = target;
  const before = new SecretMap(workspace, target).masked;
  const lines = from === 0 && to === wholeOf(document).to ? undefined : countLines(before);
  return {
    uri: document.uri,
    line: document.positionAt(from).line,
    lines,
    before,
    text,
    isUsable: true,
    followUps: [],
  };
}

export function entryOf(workspace: Workspace, done: [Task, Outcome][]): NewEntry {
  const [task, outcome] = done[0] ?? [];
  const parts = done.map(([{ followUps = [] }, { target, text, problem, change }]): Part => {
    const newFile = change?.isNew ? change.document.uri : undefined;
    return { ...partOf(workspace, target, text), isUsable: !problem, newFile, followUps };
  });
  return {
    kind: task?.command.action,
    command: task?.command.name,
    input: masked(workspace, "input", task?.given.input),
    provider: outcome?.provider,
    model: outcome?.model,
    files: [...new Set(done.flatMap(([, it]) => it.files))],
    parts,
    problem: done.find(([, it]) => it.problem)?.[1].problem,
  };
}

/** Finds the text that a part was made for, if it occurs exactly once. */
export function locate(workspace: Workspace, { before, lines }: Part, document: Document): Target | undefined {
  const fits = (target: Target): boolean => new SecretMap(workspace, target).masked === before;
  if (fits(wholeOf(document))) return wholeOf(document);
  if (lines === undefined || !before.trim()) return undefined;
  // Search by the text's start, because a pattern for all of a long text would be too large.
  const { text } = document;
  const hasMasks = /__MASKED_\d+__/.test(before);
  const start = hasMasks
    ? (before.split("\n")[0] ?? "")
        .split(/__MASKED_\d+__/)
        .map(escapeRegExp)
        .join(".+")
    : escapeRegExp(before.slice(0, 200));
  const found = [...text.matchAll(new RegExp(start || "^$", "gm"))].flatMap(({ index: from }) => {
    if (!hasMasks)
      return text.startsWith(before, from) ? [selectionOf(document, { from, to: from + before.length })] : [];
    const last = document.offsetAt({ line: document.positionAt(from).line + lines - 1, character: 0 });
    return [selectionOf(document, { from, to: lineEnd(text, last) })].filter(fits);
  });
  return found.length === 1 ? found[0] : undefined;
}

/** The change that a stored part makes to `target`: the text that it was made for, or a place that the user chose. */
export function changeOf(workspace: Workspace, kind: Entry["kind"], part: Part, target: Target): Change {
  if (!part.isUsable) throw new UserError("That reply can't be applied. Yank it, or refine it.");
  const newPath = part.newFile && pathOf(part.newFile);
  if (newPath)
    return { document: new Document(uriOf(newPath), "", ""), from: 0, to: 0, text: `${part.text}\n`, isNew: true };
  const secretMap = new SecretMap(workspace, target);
  // Masks are numbered within one text, so in any other text the same number would mean another secret.
  const text =
    secretMap.masked === part.before || !/__MASKED/.test(part.text) ? secretMap.restore(part.text) : undefined;
  if (text === undefined) throw new UserError(MASK_LOST);
  return (kind === "replace" ? replacing : kind === "append" ? appending : inserting)(target, text);
}

export function nameOfUri(workspace: Workspace, uri: string): string {
  const path = pathOf(uri);
  return path ? workspace.nameOf(path) : "";
}

export function textOf({ parts }: Pick<Entry, "parts">): string {
  return parts.map((it) => it.text).join("\n\n");
}

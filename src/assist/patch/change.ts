import { createTwoFilesPatch } from "diff";
import type { Document } from "../../workspace/document.ts";
import { indentOf, isBlank, lineAt, lineEnd, lineStart } from "../../workspace/text.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Target } from "../commands/target.ts";
import { indented, indentedLike } from "./indent.ts";
import { type Splice, spliced } from "./spans.ts";

/** What a result would do to one file. `document` is the file as it was: empty, for one that is new. */
export interface Change extends Splice {
  document: Document;
  isNew?: boolean;
}

const DIFF_LIMIT_MS = 2000;

export function replacing({ document, from, to }: Target, code: string): Change {
  const { text } = document;
  const lead = text.slice(lineStart(text, from), from);
  // A selection that starts inside a line takes that line's indent.
  const indent = indentOf(lead);
  const fitted = lead
    ? indentedLike(indent + text.slice(from, to), code).replace(/^[ \t]*/, indentOf(text.slice(from, to)))
    : indentedLike(text.slice(from, to), code);
  return { document, from, to, text: text ? fitted : `${fitted}\n` };
}

/** Puts code on the cursor's line if that is blank, and otherwise below it, with that line's indent. */
export function inserting({ document, cursor }: Target, code: string): Change {
  const line = lineAt(document.text, cursor);
  const text = indentOf(code) ? code : indented(code, indentOf(line));
  const end = lineEnd(document.text, cursor);
  return isBlank(line)
    ? { document, from: end - line.length, to: end, text }
    : { document, from: end, to: end, text: `\n${text}` };
}

export function appending({ document }: Target, text: string): Change {
  const end = document.text.replace(/\n$/, "").length;
  return { document, from: end, to: end, text: `\n\n${text.trim()}` };
}

export function resultOf(change: Change): string {
  return spliced(change.document.text, change);
}

export function nameOf(workspace: Workspace, { path }: Document): string {
  return path ? workspace.nameOf(path) : "untitled";
}

/** A unified diff. A side that is undefined doesn't exist. */
export function diffOf(name: string, before: string | undefined, after: string | undefined): string {
  const [oldName, newName] = [
    before === undefined ? "/dev/null" : `a/${name}`,
    after === undefined ? "/dev/null" : `b/${name}`,
  ];
  const patch = createTwoFilesPatch(oldName, newName, before ?? "", after ?? "", undefined, undefined, {
    context: 3,
    timeout: DIFF_LIMIT_MS,
  });
  return before === after
    ? ""
    : (patch?.replace(/^=+\n/, "") ?? `--- ${oldName}\n+++ ${newName}\n(too many changes to show)\n`);
}

export function diffOfChanges(workspace: Workspace, changes: Change[]): string {
  return changes
    .map((it) => diffOf(nameOf(workspace, it.document), it.isNew ? undefined : it.document.text, resultOf(it)))
    .join("");
}

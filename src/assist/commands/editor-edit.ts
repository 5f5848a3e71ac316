import { readFileSync } from "node:fs";
import { readText, statOf } from "../../util/text-file.ts";
import { UserError } from "../../util/user-error.ts";
import { Document, pathOf, type Range } from "../../workspace/document.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import { type Change, nameOf } from "../patch/change.ts";
import { hunksBetween } from "../patch/hunks.ts";
import { followSpan, spliceBetween } from "../patch/spans.ts";
import { copyOf } from "./target.ts";

export interface EditorEdit {
  uri: string;
  range: Range;
  newText: string;
  isNew: boolean;
}

/** The edits that make a change in the document as it is now. Throws if the text that it replaces has changed. */
export function editsFor(workspace: Workspace, change: Change, byHunk: boolean): EditorEdit[] {
  const { document, isNew = false } = change;
  const name = nameOf(workspace, document);
  const now = currentDocument(workspace, document.uri) ?? (isNew ? document : undefined);
  if (isNew && (now?.text.trim() || statOf(document.name)))
    throw new UserError(`${name} exists now, so nothing was changed.`);
  const span = now && followSpan(document.text, now.text, change);
  if (!now || !span)
    throw new UserError(`That part of ${name} has changed meanwhile, so nothing was applied. The result is kept.`);
  const old = now.text.slice(span.from, span.to);
  const splices = byHunk && !isNew ? hunksBetween(old, change.text) : [spliceBetween(old, change.text)];
  return splices.map(({ from, to, text }) => ({
    uri: document.uri,
    range: { start: now.positionAt(span.from + from), end: now.positionAt(span.from + to) },
    newText: bufferAt(workspace, document.uri)?.withOwnLineEnds(text) ?? withLineEndsOnDisk(now, text),
    isNew,
  }));
}

/** A copy of the open buffer, or else of the file. */
export function currentDocument(workspace: Workspace, uri: string): Document | undefined {
  const buffer = bufferAt(workspace, uri);
  if (buffer) return copyOf(buffer, buffer.text);
  const path = pathOf(uri);
  const text = path && readText(path);
  return text === undefined ? undefined : new Document(uri, "", text);
}

function bufferAt({ documents }: Workspace, uri: string): Document | undefined {
  return documents.get(uri) ?? documents.at(pathOf(uri) ?? "");
}

/** An editor that opens the file to apply an edit will find these line ends in it. In UTF-16, a zero byte stands between CR and LF. */
function withLineEndsOnDisk({ name }: Document, text: string): string {
  return statOf(name) && /\r\0?\n/.test(readFileSync(name, "latin1")) ? text.replaceAll("\n", "\r\n") : text;
}

import { type Target, targetAt } from "../assist/commands/target.ts";
import { masked } from "../assist/file-access.ts";
import { UserError } from "../util/user-error.ts";
import { type Document, pathOf } from "../workspace/document.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { documentParams, parse, placeParams } from "./params.ts";

// The file, and the part of it, that a request names.

export function pathIn(params: unknown): string | undefined {
  return pathOf(documentParams.safeParse(params).data?.textDocument.uri ?? "");
}

export function documentIn(workspace: Workspace, params: unknown): Document | undefined {
  const uri = documentParams.safeParse(params).data?.textDocument.uri;
  const document = uri ? workspace.documents.get(uri) : undefined;
  if (uri && !document) throw new UserError("The document is not open: send textDocument/didOpen first.");
  return document;
}

export async function targetIn(workspace: Workspace, params: unknown): Promise<Target | undefined> {
  const document = documentIn(workspace, params);
  if (!document) return undefined;
  const {
    position = { line: 0, character: 0 },
    range = { start: position, end: position },
    diagnostics,
  } = parse(placeParams, params);
  const ends = [range.start, range.end].map((it) => document.offsetAt(it));
  const target = await targetAt(document, { from: Math.min(...ends), to: Math.max(...ends) });
  const [first = 0, last = 0] = [target.from, target.to].map((it) => target.document.positionAt(it).line);
  const inside = diagnostics.filter((it) => it.range.end.line >= first && it.range.start.line <= last);
  const lines = masked(workspace, document.name, inside.length > 0 ? target.document.text : "").split("\n");
  return {
    ...target,
    diagnostics: inside.map(
      ({ range: { start }, message }) => `${message} (at \`${lines[start.line]?.trim().slice(0, 200)}\`)`,
    ),
  };
}

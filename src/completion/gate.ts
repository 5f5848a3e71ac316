import { MAX_DOCUMENT_CHARS } from "../workspace/document.ts";
import { endsInSecret } from "../workspace/privacy/secrets.ts";
import { lineAt } from "../workspace/text.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { cursorContextAt } from "./postprocess/cursor-context.ts";
import { literalAtCursor } from "./postprocess/structure.ts";
import type { Request } from "./request.ts";

const MAX_LINE_CHARS = 10_000;

/** Why nothing may be suggested here, by any provider. */
export function refusal(workspace: Workspace, request: Request): string | undefined {
  const { document, offset, invoked } = request;
  const { text, path, language } = document;
  const { settings, problems } = workspace.settingsAt(path);
  const blocking = problems.find((problem) => problem.blocks);
  if (blocking) return `Nothing is sent until this is fixed: ${blocking.message}`;
  const exclusion = workspace.exclusion(document.name);
  if (exclusion) return `This file is ignored: ${exclusion}.`;
  if (text.length > MAX_DOCUMENT_CHARS)
    return `This file is too large: the limit is ${count(MAX_DOCUMENT_CHARS)} characters.`;
  if (lineAt(text, offset).length > MAX_LINE_CHARS)
    return `This line is too long: the limit is ${count(MAX_LINE_CHARS)} characters.`;
  if (settings.privacy.redact && endsInSecret(text, language, offset))
    return "The cursor is in what looks like a secret (privacy.redact).";
  const quiet =
    !invoked && !settings.completion.comments && literalAtCursor(cursorContextAt(text, offset, language)) === "comment";
  return quiet ? "The cursor is in a comment, and completion.comments is off." : undefined;
}

function count(value: number): string {
  return String(value).replace(/\B(?=(?:\d{3})+$)/g, ",");
}

import { MAX_DOCUMENT_CHARS } from "../workspace/document.ts";
import { endsInSecret } from "../workspace/privacy/secrets.ts";
import { loadGrammar } from "../workspace/syntax.ts";
import { lineAt } from "../workspace/text.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { cursorContextAt } from "./postprocess/cursor-context.ts";
import { literalAtCursor } from "./postprocess/structure.ts";
import type { Request } from "./request.ts";
import type { Reason } from "./suggestion.ts";

const MAX_LINE_CHARS = 10_000;

/** Why no provider may suggest anything here. It first loads the grammar, if this check or a model's reply needs it. */
export async function reasonToRefuse(
  workspace: Workspace,
  request: Request,
  usesModel: boolean,
): Promise<Reason | undefined> {
  const { document, offset, invoked } = request;
  const { path, language } = document;
  if (usesModel || !workspace.settingsAt(path).settings.completion.comments) await loadGrammar(language);
  const { text } = document;
  const { settings, problems } = workspace.settingsAt(path);
  const blocking = problems.find((problem) => problem.blocks);
  if (blocking) return { code: "settings-problem", problem: blocking.message };
  const exclusion = workspace.exclusion(document.name);
  if (exclusion) return { code: "ignored-file", exclusion };
  if (text.length > MAX_DOCUMENT_CHARS) return { code: "file-too-large", limit: MAX_DOCUMENT_CHARS };
  if (lineAt(text, offset).length > MAX_LINE_CHARS) return { code: "line-too-long", limit: MAX_LINE_CHARS };
  if (settings.privacy.redact && endsInSecret(text, language, offset)) return { code: "in-secret" };
  const quiet =
    !invoked && !settings.completion.comments && literalAtCursor(cursorContextAt(text, offset, language)) === "comment";
  return quiet ? { code: "in-comment" } : undefined;
}

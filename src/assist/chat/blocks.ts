import { UserError } from "../../util/user-error.ts";
import { lineStart } from "../../workspace/text.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Result, Results } from "../commands/results.ts";
import { functionAround, type Target, wholeOf } from "../commands/target.ts";
import { changeOf, partOf } from "../history/parts.ts";
import { followSpan } from "../patch/spans.ts";

/** Offers a block of code from a reply: in place of the selection, or of the function of its name, or else at the cursor. */
export async function proposeBlock(
  workspace: Workspace,
  results: Results,
  code: string,
  subject: Target | undefined,
  here: Target | undefined,
): Promise<Result> {
  // Once a block has been applied there, the selection is gone.
  const now = subject && workspace.documents.get(subject.document.uri);
  const stands = subject?.isSelected && now && followSpan(subject.document.text, now.text, subject);
  const place = stands ? subject : (here ?? subject);
  if (!place) throw new UserError("Open the file that the code is for.");
  const replaced = place.isSelected ? place : await namesake(place, code);
  const [kind, target] = replaced ? (["replace", replaced] as const) : (["insert", place] as const);
  const part = partOf(workspace, target, code.trimEnd());
  // Only a selection's masks were numbered.
  const change = changeOf(workspace, kind, place.isSelected ? part : { ...part, before: "" }, target);
  return results.hold({ kind, command: "chat", files: [target.document.name], parts: [part] }, [target], [change]);
}

async function namesake({ document }: Target, code: string): Promise<Target | undefined> {
  const [start] = /^[^\n(]+\(/.exec(code.trim()) ?? [];
  const [before = "", ...after] = start ? document.text.split(start) : [];
  const span = after.length === 1 ? await functionAround(document, before.length) : undefined;
  return span?.from === lineStart(document.text, before.length) ? { ...wholeOf(document), ...span } : undefined;
}

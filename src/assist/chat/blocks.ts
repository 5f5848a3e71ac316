import { UserError } from "../../util/user-error.ts";
import { lineStart } from "../../workspace/text.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Result, Results } from "../commands/results.ts";
import { functionAround, type Target, wholeOf } from "../commands/target.ts";
import type { NewEntry } from "../history/entry.ts";
import { changeOf, partOf } from "../history/parts.ts";
import type { Change } from "../patch/change.ts";
import { followSpan } from "../patch/spans.ts";
import type { Judgement } from "../reply/judge.ts";
import { patched } from "../reply/patches.ts";
import { readCode } from "../reply/read-reply.ts";
import { originalOf } from "../reply/surroundings.ts";
import { MASK_LOST, SecretMap } from "../secret-map.ts";

/**
 * Proposes a code block from a chat reply as a change. It replaces the selection, or the function of the same name, or
 * else goes in at the cursor. A block that replaces text gets the same checks as a command's reply.
 */
export async function proposeBlock(
  workspace: Workspace,
  results: Results,
  code: string,
  subject: Target | undefined,
  here: Target | undefined,
): Promise<Result> {
  // The selection that the chat is about stops counting once it has changed, as it does when a block is applied.
  const live = subject && workspace.documents.get(subject.document.uri);
  const isUnchanged = subject?.isSelected && live && followSpan(subject.document.text, live.text, subject);
  const place = isUnchanged ? subject : (here ?? subject);
  if (!place) throw new UserError("Open the file that the code is for.");
  // Only secrets in a selection get numbered masks, so any other mask can't be turned back into its secret.
  if (!place.isSelected && /__MASKED/.test(code)) throw new UserError(MASK_LOST);

  const replacement = await replacementFor(workspace, code, place);
  const [target, judgement] = replacement ?? [place, { code: code.trimEnd() }];
  const kind = replacement ? "replace" : "insert";
  const changeTo = (text: string): Change => changeOf(workspace, kind, partOf(workspace, target, text), target);
  const entry: NewEntry = { kind, command: "chat", files: [target.document.name] };
  if (!("problem" in judgement)) {
    const parts = [partOf(workspace, target, judgement.code)];
    return results.hold({ ...entry, parts }, [target], [changeTo(judgement.code)]);
  }
  const { problem, deletion } = judgement;
  const parts = [{ ...partOf(workspace, target, code), isUsable: false }];
  return results.hold({ ...entry, parts, problem }, [target], [], {
    deletions: deletion && [changeTo(deletion.code)],
  });
}

/** What the block replaces, and with what. Undefined if it is new code. */
async function replacementFor(
  workspace: Workspace,
  code: string,
  place: Target,
): Promise<[Target, Judgement] | undefined> {
  const originalAt = (target: Target) => originalOf(target, new SecretMap(workspace, target).masked);
  const judgedAt = (target: Target): [Target, Judgement] => {
    const original = originalAt(target);
    return [target, patched(code, original) ?? readCode(code, original)];
  };
  if (place.isSelected) return judgedAt(place);
  const namesake = await functionNamedAs(place, code);
  const inFunction = namesake && judgedAt(namesake);
  if (inFunction && !("problem" in inFunction[1])) return inFunction;

  // The block may be a patch, or hold several of the file's definitions.
  const whole = wholeOf(place.document);
  const patch = patched(code, originalAt(whole));
  const part = readCode(code, { ...originalAt(whole), missingText: "kept" });
  return patch || ("isMerged" in part && part.isMerged) ? [whole, patch ?? part] : inFunction;
}

/** The function whose first line starts like the block's, if the file has exactly one. */
async function functionNamedAs({ document }: Target, code: string): Promise<Target | undefined> {
  const [start] = /^[^\n(]+\(/.exec(code.trim()) ?? [];
  const [before = "", ...after] = start ? document.text.split(start) : [];
  const span = after.length === 1 ? await functionAround(document, before.length) : undefined;
  return span?.from === lineStart(document.text, before.length) ? { ...wholeOf(document), ...span } : undefined;
}

import type { Document } from "../../workspace/document.ts";
import type { Reply } from "../chat-client.ts";
import type { Outcome, Task } from "../commands/task.ts";
import { appending, inserting, replacing } from "../patch/change.ts";
import { MASK_LOST, type SecretMap } from "../secret-map.ts";
import { checkComplete, correctionFor, extracted } from "./format.ts";
import type { Judgement, Original } from "./judge.ts";
import { readCode, readReply } from "./read-reply.ts";
import { originalOf } from "./surroundings.ts";

export type Interpretation = Pick<Outcome, "text" | "change" | "problem" | "deletion" | "wasAskedAgain">;

export interface Exchange {
  task: Task;
  secretMap: SecretMap;
  /** The file that a `new_file` command makes. */
  newFile: Document | undefined;
  onNote?(note: string): void;
  /** Sends a correction of the first reply. Undefined if no complete second reply can be had. */
  askAgain(correction: string): Promise<Reply | undefined>;
}

const MERGED = "The reply held only part of the code. It was merged in, and the rest was kept.";

/** Works out what a reply would change. If it can't be used, the model is asked once more. */
export async function interpret(reply: Reply, exchange: Exchange): Promise<Interpretation> {
  const { command, target } = exchange.task;
  // Appended text replaces nothing, so even a reply that was cut off is shown.
  if (command.action === "append" && reply.text.trim())
    return { text: reply.text, change: appending(target, reply.text) };
  checkComplete(reply);
  if (command.action === "display") return { text: extracted(reply.text, command).trim() };

  const first = judged(reply, exchange);
  if (!("problem" in first)) return applied(first, exchange);
  const again = await exchange.askAgain(correctionFor(first));
  const second = again && judged(again, exchange);
  if (second && !("problem" in second)) return applied(second, exchange);

  const { problem, deletion } = second?.deletion || !first.deletion ? (second ?? first) : first;
  const text = [...new Set([reply.text.trim(), again?.text.trim() ?? ""])].join("\n\n").trim();
  return { text, problem, deletion: deletion && applied(deletion, exchange).change, wasAskedAgain: Boolean(again) };
}

function judged({ text }: Reply, { task, secretMap, newFile }: Exchange): Judgement {
  const { command, target, allowDeletion } = task;
  const original: Original =
    command.action === "replace"
      ? { ...originalOf(target, secretMap.masked), missingText: allowDeletion ? "deleted" : undefined }
      : { text: "", language: (newFile ?? target.document).language };
  return command.json || command.extract ? readCode(extracted(text, command), original) : readReply(text, original);
}

function applied({ code, isMerged }: { code: string; isMerged?: boolean }, exchange: Exchange): Interpretation {
  const { task, secretMap, newFile } = exchange;
  // A secret goes back where it was, and into no other file.
  const restored = newFile && /__MASKED/.test(code) ? undefined : secretMap.restore(code);
  if (restored === undefined) return { text: code, problem: MASK_LOST };
  if (newFile) return { text: code, change: { document: newFile, from: 0, to: 0, text: `${restored}\n`, isNew: true } };
  if (isMerged) exchange.onNote?.(MERGED);
  return { text: code, change: (task.command.action === "replace" ? replacing : inserting)(task.target, restored) };
}

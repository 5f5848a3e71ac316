import { runInNewContext } from "node:vm";
import { parseJson } from "../../util/table.ts";
import { isBlank } from "../../workspace/text.ts";
import type { Reply } from "../chat-client.ts";
import type { Command } from "../commands/command-file.ts";
import { blocksIn } from "./fences.ts";
import type { Rejected } from "./judge.ts";

// The formats that a model is asked to reply in, and the checks that apply to every reply.

/** What is wrong with a reply that must not be used. */
export class UnusableReply extends Error {}

const EXTRACT_LIMIT_MS = 500;

export const WHOLE_FORMAT = "Reply with all of that code, changed, in one fenced block, and nothing else.";
export const BLOCK_FORMAT = `Reply with one block in this form for each change, and nothing else. The old lines must be exact, and occur only once.
<<<<<<< SEARCH
the old lines
=======
the new lines
>>>>>>> REPLACE`;

/**
 * What the model is told when its reply can't be used. It is never offered a phrase that would confirm a deletion,
 * because a small model repeats any phrase that it is given.
 */
export function correctionFor({ problem, deletion }: Rejected): string {
  const howToDelete = "If I asked for that deletion, quote the lines in a SEARCH/REPLACE block or a diff.";
  return `${problem} Nothing was changed.${deletion ? ` ${howToDelete}` : ""}`;
}

export function checkComplete({ text, ending }: Reply): void {
  if (ending === "refusal") throw new UnusableReply("The model refused.");
  if (ending === "length") throw new UnusableReply("The reply was cut off. Select less, or raise chat.max_tokens.");
  if (isBlank(text)) throw new UnusableReply("The reply is empty.");
}

/** The part of a reply that a command's `json` or `extract` asks for. */
export function extracted(text: string, { json, extract, file }: Command): string {
  const [largest] = json ? (blocksIn(text) ?? []).sort((a, b) => b.code.length - a.code.length) : [];
  const body = json ? (largest?.code ?? text).trim() : text;
  if (json && parseJson(body) === undefined) throw new UnusableReply("The reply is not JSON.");
  if (!extract) return body;
  // The pattern comes from a command file, and may backtrack without end, so it runs under a time limit.
  const match: string[] | null = runInNewContext(
    "new RegExp(extract).exec(body)",
    { extract, body },
    { timeout: EXTRACT_LIMIT_MS },
  );
  const found = match?.[1] ?? match?.[0] ?? "";
  if (isBlank(found)) throw new UnusableReply(`The reply has nothing that matches the pattern in ${file}.`);
  return found;
}

import type { ModelReference } from "../../config/schema.ts";
import { UserError } from "../../util/user-error.ts";
import { ChatClient } from "../chat-client.ts";
import type { Command } from "../commands/command-file.ts";
import { copyOf, selectionOf, type Target, wholeOf } from "../commands/target.ts";
import type { Progress, Services } from "../services.ts";
import { OutputFilter } from "./output-filter.ts";

/** A target that was read from standard input, without the lines that come from excluded files. */
export async function filterPiped(
  services: Services,
  task: { command: Command; target: Target; modelReference: ModelReference },
  progress: Progress,
): Promise<Target> {
  const { command, target, modelReference } = task;
  if (!target.document.text) return target;
  const client = await ChatClient.at(services, undefined, [modelReference, command], progress.signal);
  // A reply that replaces its input would come back without the withheld lines.
  const replaces = command.action === "replace";
  const filter = new OutputFilter(services.workspace, client, process.cwd(), replaces ? undefined : progress.onNote);
  const { text, files } = await filter.withhold(target.document.text);
  if (replaces && files.length > 0)
    throw new UserError(
      `Standard input has lines of ${files.join(", ")}, which may not be sent, so "${command.name}" can't rewrite it. Take those lines out, or name a file to edit.`,
    );
  const document = copyOf(target.document, text);
  return replaces ? target : selectionOf(document, wholeOf(document));
}

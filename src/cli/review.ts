import { Library } from "../assist/commands/library.ts";
import { problemsIn, ReviewSession } from "../assist/review/session.ts";
import type { LaunchOptions } from "../config/configuration.ts";
import { messageOf } from "../util/log.ts";
import { UserError } from "../util/user-error.ts";
import { cliServices, terminalProgress } from "./assist.ts";
import { printable, printDiff, warn } from "./terminal.ts";

export async function review(
  words: string[],
  options: { json?: boolean; explain: boolean },
  launch: LaunchOptions,
): Promise<number> {
  const services = cliServices(launch);
  const session = await ReviewSession.start(
    services,
    new Library(services.workspace),
    words,
    process.cwd(),
    services.modelReference,
  );
  const infos = session.hunkInfos;
  const print = (text: string): unknown => options.json || process.stdout.write(printable(text));
  const progress = terminalProgress(!options.json);
  let usesModel = options.explain && infos.length > 0;
  /** Asks the model, but lets the diff print if that fails. A `UserError` affects one hunk, and any other error all. */
  const tryModel = async <T>(ask: () => Promise<T>, isFatal = false): Promise<T | undefined> => {
    try {
      return usesModel ? await ask().finally(progress.endLine) : undefined;
    } catch (error) {
      warn(printable(messageOf(error)));
      usesModel = error instanceof UserError && !isFatal;
      return undefined;
    }
  };

  await tryModel(() => session.checkModel(progress.signal), true);
  const hunks = [];
  for (const hunk of infos) {
    print(
      `${hunk.id > 1 ? "\n" : ""}── ${hunk.id} of ${infos.length}: ${JSON.stringify(hunk.file).slice(1, -1)}:${hunk.line} (${hunk.summary})\n`,
    );
    if (!options.json && hunk.diff) printDiff(`${hunk.diff}\n${usesModel ? "\n" : ""}`);
    const explanation = (await tryModel(() => session.explain(hunk.id, "", progress))) || null;
    hunks.push({ ...hunk, explanation, problems: problemsIn(explanation ?? "") });
  }
  const message = await tryModel(() => session.commitMessage([], terminalProgress(false)));
  if (message) print(`\n── A commit message\n${message}\n`);
  if (infos.length === 0) warn("There are no changes to review.");
  if (options.json) process.stdout.write(`${JSON.stringify({ hunks, commit_message: message ?? null })}\n`);
  return 0;
}

import { Library } from "../assist/commands/library.ts";
import { problemsIn, ReviewSession } from "../assist/review/walk.ts";
import type { LaunchOptions } from "../config/configuration.ts";
import { messageOf } from "../util/log.ts";
import { UserError } from "../util/user-error.ts";
import { shellAt, watching } from "./assist.ts";
import { printable, printDiff, warn } from "./terminal.ts";

export async function review(
  words: string[],
  options: { json?: boolean; explain: boolean },
  launch: LaunchOptions,
): Promise<number> {
  const shell = shellAt(launch);
  const walk = await ReviewSession.start(
    shell,
    new Library(shell.workspace),
    words,
    process.cwd(),
    shell.modelReference,
  );
  const { stops } = walk;
  const print = (text: string): unknown => options.json || process.stdout.write(printable(text));
  const watch = watching(!options.json);
  let asks = options.explain && stops.length > 0;
  /** The diff is worth printing without a model. A `UserError` is about one hunk, and any other failure about all. */
  const asking = async <T>(ask: () => Promise<T>, isFatal = false): Promise<T | undefined> => {
    try {
      return asks ? await ask().finally(watch.endLine) : undefined;
    } catch (error) {
      warn(printable(messageOf(error)));
      asks = error instanceof UserError && !isFatal;
      return undefined;
    }
  };

  await asking(() => walk.checkModel(watch.signal), true);
  const hunks = [];
  for (const stop of stops) {
    print(
      `${stop.id > 1 ? "\n" : ""}── ${stop.id} of ${stops.length}: ${JSON.stringify(stop.file).slice(1, -1)}:${stop.line} (${stop.summary})\n`,
    );
    if (!options.json && stop.diff) printDiff(`${stop.diff}\n${asks ? "\n" : ""}`);
    const explanation = (await asking(() => walk.explain(stop.id, "", watch))) || null;
    hunks.push({ ...stop, explanation, problems: problemsIn(explanation ?? "") });
  }
  const message = await asking(() => walk.commitMessage([], watching(false)));
  if (message) print(`\n── A commit message\n${message}\n`);
  if (stops.length === 0) warn("There are no changes to review.");
  if (options.json) process.stdout.write(`${JSON.stringify({ hunks, commit_message: message ?? null })}\n`);
  return 0;
}

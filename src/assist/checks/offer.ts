import { decode, toLf } from "../../util/text-file.ts";
import { UserError } from "../../util/user-error.ts";
import type { Document } from "../../workspace/document.ts";
import type { Result, Results } from "../commands/results.ts";
import { wholeOf } from "../commands/target.ts";
import { masked } from "../file-access.ts";
import { partOf } from "../history/parts.ts";
import { resultOf } from "../patch/change.ts";
import { bytesAt } from "../patch/patch.ts";
import type { Progress, Services } from "../services.ts";
import { FixLoop } from "./loop.ts";
import type { Plan } from "./plan.ts";

/**
 * Runs a fix for an editor. The files on the disk are restored afterwards, and the change that made the checks pass is
 * returned for the user to apply.
 */
export async function offerFix(
  services: Services,
  results: Results,
  request: Pick<Plan, "root" | "command" | "checks" | "modelReference">,
  progress: Progress,
): Promise<Result | { message: string }> {
  const { workspace } = services;
  const guard = (paths: string[]): void => {
    const unsaved = paths.find((path) => isUnsaved(workspace.documents.at(path)));
    if (unsaved)
      throw new UserError(`${workspace.nameOf(unsaved)} has changes that are not saved. Save it, and try again.`);
  };
  const plan: Plan = { ...request, input: "", files: [], fixesChecks: true, mode: "temporary", guard };
  const { pending, problem, output, entry } = await new FixLoop(services, plan, progress).run();
  if (!entry) return { message: "All checks pass." };
  if (problem) throw new Error(`${problem} Your files are as they were.\n${output?.slice(0, 1000)}`);
  const { changes } = pending;
  const parts = changes.map((it) =>
    partOf(workspace, wholeOf(it.document), masked(workspace, it.document.name, resultOf(it)).trimEnd()),
  );
  return results.hold(
    { ...entry, parts },
    changes.map((it) => wholeOf(it.document)),
    changes,
  );
}

/** Whether a buffer differs from its file. The last line end is ignored, because editors differ on sending it. */
function isUnsaved(document: Document | undefined): boolean {
  if (!document?.path) return false;
  const bytes = bytesAt(document.path) ?? Buffer.of();
  const bare = (text = ""): string => text.replace(/^\uFEFF|\n$/g, "");
  // Vim and Neovim read any file that is not UTF-8 as Latin-1, unless they are told otherwise.
  return ![decode(bytes), toLf(bytes.toString("latin1"))].map(bare).includes(bare(document.text));
}

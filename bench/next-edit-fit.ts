// Fits the weights behind a next edit's confidence, on the history of the git repositories that are named.
// Usage: npx tsx bench/next-edit-fit.ts REPOSITORY...   It writes src/completion/next-edit/weights.json.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { type CommitHunk, readCommits } from "../src/cli/bench/edits/commits.ts";
import { type ReplayStep, replay } from "../src/cli/bench/edits/replay.ts";
import { RenameFinder } from "../src/completion/next-edit/rename/finder.ts";
import { editsWith, proposalsOf } from "../src/completion/next-edit/rename/source.ts";
import { repeatCandidates } from "../src/completion/next-edit/repeat/candidates.ts";
import { NextEditService } from "../src/completion/next-edit/service.ts";
import type { NextEditContext } from "../src/completion/next-edit/types.ts";
import { Configuration } from "../src/config/configuration.ts";
import { Repository } from "../src/workspace/git/repository.ts";
import { Workspace } from "../src/workspace/workspace.ts";
import { type Example, fitLogistic } from "./logistic.ts";

const COMMITS = 300;
/** Of this many commits, one starts in the middle of each file, because people don't always work from the top down. */
const COMMITS_PER_ROTATED = 4;
const WEIGHTS = new URL("../src/completion/next-edit/weights.json", import.meta.url);

const rotated = (hunks: CommitHunk[]) => [...hunks.slice(hunks.length >> 1), ...hunks.slice(0, hunks.length >> 1)];

const examples: Record<"rename" | "repeat", Example[]> = { rename: [], repeat: [] };
const finder = new RenameFinder();

/** Adds every candidate of every step. A step with many repeats counts little more than a step with one. */
async function addExamples(workspace: Workspace, steps: Iterable<ReplayStep>): Promise<void> {
  let step: ReplayStep;
  const propose = async (context: NextEditContext) => {
    const { document, offset, changes } = context;
    const renames = await finder.find(document, changes);
    for (const rename of renames.filter((it) => it.edits.length > 0)) {
      const [edit] = proposalsOf(document, editsWith(rename, renames), offset, 1);
      examples.rename.push({ features: rename.features, isRight: step.isRight(edit), weight: 1 });
    }
    const repeats = repeatCandidates(context, renames);
    for (const it of repeats)
      examples.repeat.push({ features: it.features, isRight: step.isRight(it), weight: repeats.length ** -0.5 });
    return [];
  };
  const service = new NextEditService(workspace, [{ propose }]);
  for (step of steps) await service.predict({ ...step, invoked: false, diagnostics: [] }, new AbortController().signal);
}

const state = mkdtempSync(join(tmpdir(), "bonk-fit-"));
for (const folder of process.argv.slice(2)) {
  const workspace = new Workspace(
    new Configuration({ configFile: join(state, "none.json"), stateFolder: state, logLevel: "error" }),
  );
  workspace.roots = [resolve(folder)];
  const repository = Repository.around(resolve(folder), workspace.configuration);
  if (!repository) throw new Error(`${folder} is not in a git repository.`);
  const commits = await readCommits(repository, COMMITS, () => true);
  for (const [i, commit] of commits.entries()) {
    const options = i % COMMITS_PER_ROTATED ? {} : { order: rotated };
    await addExamples(workspace, replay(workspace.documents, repository.top, commit, options));
  }
  console.log(`${folder}: ${commits.length} commits, ${examples.repeat.length} candidates so far`);
}
rmSync(state, { recursive: true });
if (examples.repeat.length === 0) throw new Error("Name the git repositories to fit on.");
const weights = { rename: fitLogistic(examples.rename), repeat: fitLogistic(examples.repeat) };
writeFileSync(WEIGHTS, `${JSON.stringify(weights, null, 2)}\n`);

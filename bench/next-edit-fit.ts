// Fits the weights by which repeated edits are ranked, on the history of the git repositories that are named.
// Usage: npx tsx bench/next-edit-fit.ts REPOSITORY...   It writes src/completion/next-edit/repeat/weights.json.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { type CommitHunk, type ReplayableCommit, readCommits } from "../src/cli/bench/edits/commits.ts";
import { replay } from "../src/cli/bench/edits/replay.ts";
import { RenameFinder } from "../src/completion/next-edit/rename/finder.ts";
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
const WEIGHTS = new URL("../src/completion/next-edit/repeat/weights.json", import.meta.url);

const rotated = (hunks: CommitHunk[]) => [...hunks.slice(hunks.length >> 1), ...hunks.slice(0, hunks.length >> 1)];

/** Every candidate of every step. A step with many candidates counts little more than a step with one. */
async function examplesOf(workspace: Workspace, root: string, commits: ReplayableCommit[]): Promise<Example[]> {
  const examples: Example[] = [];
  const renames = new RenameFinder();
  for (const [i, commit] of commits.entries()) {
    let candidates: ReturnType<typeof repeatCandidates> = [];
    const propose = async (context: NextEditContext) => {
      candidates = repeatCandidates(context, await renames.find(context.document, context.changes));
      return [];
    };
    const service = new NextEditService(workspace, [{ propose }]);
    for (const step of replay(workspace.documents, root, commit, i % COMMITS_PER_ROTATED ? {} : { order: rotated })) {
      candidates = [];
      await service.predict({ ...step, invoked: false, diagnostics: [] }, new AbortController().signal);
      const weight = 1 / Math.sqrt(candidates.length);
      for (const it of candidates) examples.push({ features: it.features, isRight: step.isRight(it), weight });
    }
  }
  return examples;
}

const state = mkdtempSync(join(tmpdir(), "bonk-fit-"));
const examples: Example[] = [];
for (const folder of process.argv.slice(2)) {
  const workspace = new Workspace(
    new Configuration({ configFile: join(state, "none.json"), stateFolder: state, logLevel: "error" }),
  );
  workspace.roots = [resolve(folder)];
  const repository = Repository.around(resolve(folder), workspace.configuration);
  if (!repository) throw new Error(`${folder} is not in a git repository.`);
  const commits = await readCommits(repository, COMMITS, () => true);
  for (const it of await examplesOf(workspace, repository.top, commits)) examples.push(it);
  console.log(`${folder}: ${commits.length} commits, ${examples.length} candidates so far`);
}
rmSync(state, { recursive: true });
if (examples.length === 0) throw new Error("Name the git repositories to fit on.");
writeFileSync(WEIGHTS, `${JSON.stringify(fitLogistic(examples), null, 2)}\n`);

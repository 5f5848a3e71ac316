import { join, resolve } from "node:path";
import { type App, createApp } from "../../../app.ts";
import { NextEditService } from "../../../completion/next-edit/service.ts";
import { createSources } from "../../../completion/next-edit/sources.ts";
import type { LaunchOptions } from "../../../config/configuration.ts";
import { isInside } from "../../../util/paths.ts";
import { statOf } from "../../../util/text-file.ts";
import { UserError } from "../../../util/user-error.ts";
import { Repository } from "../../../workspace/git/repository.ts";
import { checkSettings, workspaceAt } from "../../project.ts";
import { showProgress } from "../progress.ts";
import { readCommits } from "./commits.ts";
import { describeEditScore, type EditTrial, editScoreOf } from "./edit-score.ts";
import { type ReplayStep, replay } from "./replay.ts";

export interface EditBenchOptions {
  commits: number;
  keys?: boolean;
  /** On this many steps, evenly spread, ask again as a user would who presses the key for a next edit. */
  modelSteps?: number;
  json?: boolean;
}

/** Replays a project's git history hunk by hunk, and scores the next edit that is proposed after each. */
export async function benchEdits(folder: string, options: EditBenchOptions, launch: LaunchOptions): Promise<number> {
  const within = resolve(folder);
  if (!statOf(within)?.isDirectory()) throw new UserError(`There is no folder at ${folder}.`);
  const workspace = workspaceAt(within, launch);
  const repository = Repository.around(within, workspace.configuration);
  if (!repository) throw new UserError(`${folder} is not in a git repository, so there is no history to replay.`);
  checkSettings(workspace, join(within, "untitled"));
  if (!workspace.settingsAt().settings.next_edit.enabled)
    throw new UserError("next_edit.enabled is false, so nothing would be proposed. Set it to true.");
  const hasCommits = (await repository.run(["rev-list", "--ignore-missing", "--max-count=1", "HEAD", "--"])).length > 0;
  const mayRead = (path: string): boolean => isInside(within, path) && !workspace.exclusion(path);
  const commits = hasCommits ? await readCommits(repository, options.commits, mayRead) : [];
  if (commits.length === 0)
    throw new UserError(
      `${folder} has no commit to replay: one that modifies 1 to 4 source files in 2 to 20 small hunks.`,
    );

  const app = createApp(workspace, launch);
  const total = commits.flatMap(({ files }) => files.flatMap((it) => it.hunks)).length;
  const sampleShare = Math.min(1, (options.modelSteps ?? 0) / total);
  const [trials, sampled, asked]: [EditTrial[], EditTrial[], EditTrial[]] = [[], [], []];
  const sources = createSources(app);
  for (const commit of commits) {
    const service = new NextEditService(workspace, sources);
    for (const step of replay(workspace.documents, repository.top, commit, options)) {
      showProgress("next edits", trials.length, total);
      const trial = await attempt(app, service, commit.id, step, false);
      trials.push(trial);
      if (Math.round(trials.length * sampleShare) === asked.length) continue;
      sampled.push(trial);
      asked.push(await attempt(app, service, commit.id, step, true));
    }
  }
  showProgress("next edits", total, total);
  app.dispose();

  const score = editScoreOf(trials);
  const sample =
    asked.length > 0 ? { automatic: editScoreOf(sampled), manual: editScoreOf(asked), trials: asked } : undefined;
  const parts = [
    describeEditScore(`${commits.length} commits, ${total} steps${options.keys ? ", typed key by key" : ""}`, score),
    sample && describeEditScore(`\n${asked.length} of those steps`, sample.automatic),
    sample && describeEditScore("\nThe same steps, asked for, with the model", sample.manual),
  ];
  const json = { commits: commits.length, keys: options.keys ?? false, ...score, sample, trials };
  process.stdout.write(options.json ? `${JSON.stringify(json)}\n` : parts.join(""));
  return 0;
}

async function attempt(
  app: App,
  service: NextEditService,
  commit: string,
  step: ReplayStep,
  invoked: boolean,
): Promise<EditTrial> {
  const { document, offset } = step;
  const start = performance.now();
  const edit = await service.predict({ document, offset, invoked, diagnostics: [] }, new AbortController().signal);
  const ms = Number((performance.now() - start).toFixed(1));
  if (invoked && app.reporter.status.state === "error") throw new Error(app.reporter.status.message);
  const proposal = edit && {
    kind: edit.kind,
    line: edit.document.positionAt(edit.range.from).line + 1,
    confidence: Number(edit.confidence.toFixed(3)),
    right: edit.document === document && step.isRight(edit),
  };
  return { commit, file: step.name, last: step.isLast, proposal, ms };
}

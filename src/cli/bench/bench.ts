import { join, resolve } from "node:path";
import { createApp } from "../../app.ts";
import { triggerOf } from "../../completion/request.ts";
import type { LaunchOptions } from "../../config/configuration.ts";
import { merge } from "../../util/table.ts";
import { statOf } from "../../util/text-file.ts";
import { UserError } from "../../util/user-error.ts";
import { Document, uriOf } from "../../workspace/document.ts";
import { checkSettings, workspaceAt } from "../project.ts";
import { showProgress } from "./progress.ts";
import { drawSamples, readSamples } from "./samples.ts";
import { type Score, scoreOf, type Trial, tableOf } from "./score.ts";
import { runTrial } from "./trial.ts";

export interface BenchOptions {
  samples: number;
  seed: number;
  lines?: string;
  manual?: boolean;
  json?: boolean;
  models: string[];
}

/** Hides lines of a project and scores how each model completes them. */
export async function bench(folder: string, options: BenchOptions, launch: LaunchOptions): Promise<number> {
  const root = resolve(folder);
  if (!statOf(root)?.isDirectory()) throw new UserError(`There is no folder at ${folder}.`);
  const scores: Score[] = [];
  let samples = options.lines ? readSamples(options.lines, root) : undefined;
  for (const model of options.models.length > 0 ? options.models : [undefined]) {
    const completion = { ...(model === "builtin" ? { provider: model, model: undefined } : { model }), warm: false };
    const workspace = workspaceAt(root, { ...launch, flags: merge(launch.flags ?? {}, { completion }) });
    checkSettings(workspace, join(root, "untitled"));
    workspace.pick({ alone: true });
    const app = createApp(workspace, launch);
    const { completer, reporter, index } = app;
    const choice = await completer.prepare(new Document(uriOf(join(root, "untitled")), "", ""));
    if (!choice) throw new UserError(reporter.status.message);
    // Typing never calls a provider whose trigger is manual, and a request for each key could cost a lot.
    const isManual = options.manual || triggerOf(workspace.settingsAt().settings, choice) === "manual";
    await index.settled();
    samples ??= drawSamples(workspace, index.paths(root), options.samples, options.seed);
    if (samples.length === 0)
      throw new UserError(`${folder} has no lines of code that bonk may read. Name a project's folder.`);

    const trials: Trial[] = [];
    for (const sample of samples) {
      showProgress(reporter.status.model || reporter.status.provider, trials.length, samples.length);
      trials.push(await runTrial(app, sample, root, isManual));
    }
    showProgress(reporter.status.model, trials.length, samples.length);
    scores.push(scoreOf(reporter.status.provider, reporter.status.model, trials));
    app.dispose();
  }
  process.stdout.write(options.json ? `${JSON.stringify({ seed: options.seed, results: scores })}\n` : tableOf(scores));
  return 0;
}

import { join, resolve } from "node:path";
import { type App, createApp } from "../../app.ts";
import type { LaunchOptions } from "../../config/configuration.ts";
import { isInside } from "../../util/paths.ts";
import { merge } from "../../util/table.ts";
import { readText, statOf } from "../../util/text-file.ts";
import { UserError } from "../../util/user-error.ts";
import { Document, uriOf } from "../../workspace/document.ts";
import { checkSettings, workspaceAt } from "../core.ts";
import { showProgress } from "./progress.ts";
import { drawSamples, readSamples, type Sample } from "./samples.ts";
import { type Score, scoreOf, type Trial, tableOf } from "./score.ts";

export interface BenchOptions {
  samples: number;
  seed: number;
  lines?: string;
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
    if (!(await completer.prepare(new Document(uriOf(join(root, "untitled")), "", ""))))
      throw new UserError(reporter.status.message);
    await index.settled();
    samples ??= drawSamples(workspace, index.paths(root), options.samples, options.seed);
    if (samples.length === 0)
      throw new UserError(`${folder} has no lines of code that bonk may read. Name a project's folder.`);

    const trials: Trial[] = [];
    for (const sample of samples) {
      showProgress(reporter.status.model || reporter.status.provider, trials.length, samples.length);
      trials.push(await attempt(app, sample, root));
    }
    showProgress(reporter.status.model, trials.length, samples.length);
    scores.push(scoreOf(reporter.status.provider, reporter.status.model, trials));
    app.dispose();
  }
  process.stdout.write(options.json ? `${JSON.stringify({ seed: options.seed, results: scores })}\n` : tableOf(scores));
  return 0;
}

/** Opens the file with the line already removed, so that neither the disk's copy nor the edit history can leak it. */
async function attempt(app: App, { path, line, column }: Sample, root: string): Promise<Trial> {
  const { workspace, completer, reporter, index } = app;
  const lines = (isInside(root, path) && readText(path)?.split("\n")) || [];
  const whole = lines[line];
  if (whole === undefined) throw new UserError(`${path} has no line ${line + 1}, or is not in the project.`);
  const document = workspace.documents.open(uriOf(path), "", lines.with(line, whole.slice(0, column)).join("\n"));
  await completer.prepare(document);
  await index.settled();
  const offset = document.offsetAt({ line, character: column });
  const start = performance.now();
  const suggestion = await completer.complete(
    { document, offset, invoked: true, extent: "line", thorough: true },
    new AbortController().signal,
  );
  const ms = Math.round(performance.now() - start);
  workspace.documents.close(document.uri);
  if (reporter.status.state === "error") throw new Error(reporter.status.message);
  const [expected, suggested] = [whole.slice(column).trimEnd(), suggestion?.text ?? ""];
  return { file: workspace.nameOf(path), line: line + 1, column: column + 1, expected, suggested, ms };
}

import { BuiltinSuggester } from "./completion/builtin/suggester.ts";
import { BuiltinFirst } from "./completion/builtin-first.ts";
import { Completer } from "./completion/completer.ts";
import { Explainer } from "./completion/explain.ts";
import { FallbackChain } from "./completion/fallback-chain.ts";
import { Feedback } from "./completion/feedback.ts";
import { BackgroundJobs } from "./completion/model/background-jobs.ts";
import { CacheWarmer } from "./completion/model/cache-warmer.ts";
import { ModelSuggester } from "./completion/model/suggester.ts";
import type { DiagnosticsFilter } from "./completion/next-edit/model/source.ts";
import { SnapshotCache } from "./completion/prompt/snapshot-cache.ts";
import { StatusReporter } from "./completion/status.ts";
import type { LaunchOptions } from "./config/configuration.ts";
import { ContextGatherer } from "./context/gatherer.ts";
import type { OpenProvider } from "./providers/connection.ts";
import { ProviderRegistry } from "./providers/registry.ts";
import { Ledger } from "./usage/ledger.ts";
import { Meter } from "./usage/meter.ts";
import { systemClock } from "./util/clock.ts";
import { Log } from "./util/log.ts";
import { FileIndex } from "./workspace/index/file-index.ts";
import type { Workspace } from "./workspace/workspace.ts";

/** The core's long-lived objects. The language server and the command line both work through these. */
export type App = ReturnType<typeof createApp>;

/** Builds the object graph. `clock` and `openProvider` are the core's view of time and of model servers. */
export function createApp(
  workspace: Workspace,
  { logLevel }: LaunchOptions,
  clock = systemClock,
  openProvider?: OpenProvider,
) {
  const { state } = workspace.configuration;
  const log = new Log(state.folder, logLevel);
  const reporter = new StatusReporter(log, clock);
  const meter = new Meter(new Ledger(state), clock);
  for (const source of [state, meter]) source.on("problem", (message) => reporter.warn(message));
  const registry = new ProviderRegistry(meter, clock, openProvider);
  const index = new FileIndex(workspace);

  const gatherer = new ContextGatherer(workspace, index);
  const snapshots = new SnapshotCache(workspace, gatherer, clock);
  const chain = new FallbackChain(workspace, registry);
  const warmer = new CacheWarmer(snapshots);
  const builtin = new BuiltinSuggester(workspace, index);
  const model = new ModelSuggester(snapshots, warmer, builtin);
  const builtinFirst = new BuiltinFirst(workspace, builtin, model);
  const background = new BackgroundJobs(workspace, chain, warmer, model, log);
  const completer = new Completer({
    workspace,
    index,
    gatherer,
    chain,
    model,
    builtin,
    builtinFirst,
    background,
    reporter,
  });
  const explainer = new Explainer(workspace, chain, snapshots, gatherer);
  const feedback = new Feedback(meter, gatherer.style);
  const filterDiagnostics: DiagnosticsFilter = async (...what) =>
    (await import("./assist/output/diagnostics.ts")).filterDiagnostics(workspace, ...what);

  /** Stops background work, and any reply that is still arriving. */
  const dispose = (): void => {
    background.stop();
    registry.dropStreams();
    index.dispose();
  };
  return {
    workspace,
    clock,
    log,
    reporter,
    meter,
    registry,
    chain,
    filterDiagnostics,
    index,
    completer,
    background,
    explainer,
    feedback,
    dispose,
  };
}

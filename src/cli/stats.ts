import type { LaunchOptions } from "../config/configuration.ts";
import { Ledger } from "../usage/ledger.ts";
import { describeReport, reportOf } from "../usage/report.ts";
import { HERE, rootFor, workspaceAt } from "./project.ts";
import { warn } from "./terminal.ts";

export function stats(options: { days: number; json?: boolean }, launch: LaunchOptions): number {
  const workspace = workspaceAt(rootFor(HERE), launch);
  const ledger = new Ledger(workspace.configuration.state.on("problem", warn));
  const report = reportOf(ledger, options.days, workspace.settingsAt(HERE).settings.budget);
  process.stdout.write(options.json ? `${JSON.stringify(report)}\n` : describeReport(report));
  return 0;
}

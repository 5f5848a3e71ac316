import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { LaunchOptions } from "../config/configuration.ts";
import { LOG_LEVELS } from "../util/log-levels.ts";
import { UserError } from "../util/user-error.ts";

export interface GlobalOptions {
  config?: string;
  stateDir?: string;
  logLevel?: string;
  provider?: string;
  model?: string;
}

export function launchOf({ config, stateDir, logLevel = "warn", provider, model }: GlobalOptions): LaunchOptions {
  const level = LOG_LEVELS.find((it) => it === logLevel);
  if (!level) throw new UserError(`--log-level must be one of ${LOG_LEVELS.join(", ")}, not "${logLevel}".`);
  if (config !== undefined && !existsSync(config))
    throw new UserError(`--config names ${config}, which doesn't exist.`);
  return {
    configFile: config && resolve(config),
    stateFolder: stateDir && resolve(stateDir),
    logLevel: level,
    flags: { completion: { provider, model } },
  };
}

import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Launch } from "../config/configuration.ts";
import { LOG_LEVELS } from "../util/log-levels.ts";
import { Mistake } from "../util/user-error.ts";

export interface GlobalOptions {
  config?: string;
  stateDir?: string;
  logLevel?: string;
  provider?: string;
  model?: string;
}

export function launchOf({ config, stateDir, logLevel = "warn", provider, model }: GlobalOptions): Launch {
  const level = LOG_LEVELS.find((it) => it === logLevel);
  if (!level) throw new Mistake(`--log-level must be one of ${LOG_LEVELS.join(", ")}, not "${logLevel}".`);
  if (config !== undefined && !existsSync(config)) throw new Mistake(`--config names ${config}, which doesn't exist.`);
  return {
    configFile: config && resolve(config),
    stateFolder: stateDir && resolve(stateDir),
    logLevel: level,
    flags: { completion: { provider, model } },
  };
}

import { join, resolve } from "node:path";
import type { LaunchOptions } from "../config/configuration.ts";
import { jsonSchema } from "../config/json-schema.ts";
import { addressOf } from "../providers/errors.ts";
import { leaves, valueAt } from "../util/table.ts";
import { statOf } from "../util/text-file.ts";
import { UserError } from "../util/user-error.ts";
import { rootFor, workspaceAt } from "./project.ts";
import { warn } from "./terminal.ts";

/** Settings are looked up by file, so a folder is given the name of a file inside it. */
function fileFor(place: string): string {
  const stats = statOf(place);
  if (!stats) throw new UserError(`There is nothing at ${place}.`);
  return stats.isDirectory() ? join(resolve(place), "untitled") : resolve(place);
}

/** Prints the settings in force at `place`, each with its source. Keys and headers are hidden. */
export function showConfig(
  place: string,
  options: { json?: boolean; schema?: boolean },
  launch: LaunchOptions,
): number {
  if (options.schema) {
    process.stdout.write(`${JSON.stringify(jsonSchema(), null, 2)}\n`);
    return 0;
  }
  const path = fileFor(place);
  const { settings, layers, problems } = workspaceAt(rootFor(path), launch).settingsAt(path);
  const rows = leaves(settings)
    .filter((key) => key[2] !== "trustedFolder")
    .map((key) => {
      const isSecret = key[0] === "providers" && ["api_key", "api_key_command", "headers"].includes(key[2] ?? "");
      const value = valueAt(settings, key);
      const source = layers.findLast((layer) => valueAt(layer.values, key) !== undefined)?.source ?? "default";
      return {
        key: key.join("."),
        value: isSecret
          ? "(hidden)"
          : ["url", "proxy"].includes(key[2] ?? "") && value
            ? addressOf({ url: String(value) })
            : value,
        source,
      };
    });
  const lines = rows.map(({ key, value, source }) => `${`${key} = ${JSON.stringify(value)}`.padEnd(48)} # ${source}`);
  process.stdout.write(`${options.json ? JSON.stringify(rows) : lines.join("\n")}\n`);
  for (const { message } of problems) warn(message);
  return problems.some((it) => !it.needsTrust) ? 2 : 0;
}

export function trust(place: string, options: { revoke?: boolean }, launch: LaunchOptions): number {
  const path = fileFor(place);
  const { configuration } = workspaceAt(rootFor(path), launch);
  const files = configuration[options.revoke ? "revokeTrust" : "grantTrust"](path, rootFor(path));
  for (const file of files)
    process.stdout.write(`${options.revoke ? "No longer trusted" : "Trusted until it changes"}: ${file}\n`);
  return 0;
}

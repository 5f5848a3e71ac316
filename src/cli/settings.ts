import { join, resolve } from "node:path";
import type { Launch } from "../config/configuration.ts";
import { leaves, valueAt } from "../config/table.ts";
import { statOf } from "../config/text-file.ts";
import { rootFor, workspaceAt } from "./core.ts";
import { UsageError } from "./launch.ts";

/** A file that stands for `place`: the file itself, or one inside the folder. */
function fileFor(place: string): string {
  const stats = statOf(place);
  if (!stats) throw new UsageError(`There is nothing at ${place}.`);
  return stats.isDirectory() ? join(resolve(place), "untitled") : resolve(place);
}

/** Prints the settings in force at `place`, each with its source. Keys and headers are hidden. */
export function showConfig(place: string, options: { json?: boolean }, launch: Launch): number {
  const path = fileFor(place);
  const { settings, layers, problems } = workspaceAt(rootFor(path), launch).settingsAt(path);
  const rows = leaves(settings).map((key) => {
    const isSecret = key[0] === "providers" && (key[2] === "api_key" || key[2] === "headers");
    const value = valueAt(settings, key);
    const source = layers.findLast((layer) => valueAt(layer.values, key) !== undefined)?.source ?? "default";
    return {
      key: key.join("."),
      value: isSecret ? "(hidden)" : key[2] === "url" ? String(value).replace(/\/\/[^/]*@/, "//") : value,
      source,
    };
  });
  const lines = rows.map(({ key, value, source }) => `${`${key} = ${JSON.stringify(value)}`.padEnd(48)} # ${source}`);
  process.stdout.write(`${options.json ? JSON.stringify(rows) : lines.join("\n")}\n`);
  for (const { message } of problems) process.stderr.write(`bonk-lsp: ${message}\n`);
  return problems.some((it) => !it.needsTrust) ? 2 : 0;
}

export function trust(place: string, options: { revoke?: boolean }, launch: Launch): number {
  const path = fileFor(place);
  const { configuration } = workspaceAt(rootFor(path), launch);
  const files = configuration[options.revoke ? "revokeTrust" : "grantTrust"](path, rootFor(path));
  for (const file of files)
    process.stdout.write(`${options.revoke ? "No longer trusted" : "Trusted until it changes"}: ${file}\n`);
  if (files.length === 0)
    process.stdout.write(`No .bonk/config.json applies to ${place}, so there is nothing to trust.\n`);
  return 0;
}

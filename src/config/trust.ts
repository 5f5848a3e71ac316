import { realpathSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { digest, writeWhole } from "../util/files.ts";
import { readText } from "../util/text-file.ts";

const FORMAT_VERSION = 1;

/** A project's settings or command file with its exact text, or a project's folder, whose text is empty. */
export interface Trustable {
  kind: "settings" | "command" | "project";
  path: string;
  text: string;
}

/** Stores what the user has trusted. Each item has a record of its own, so two editors never write the same file. */
export class TrustStore {
  constructor(private readonly stateFolder: string) {}

  has(item: Trustable): boolean {
    try {
      const record = JSON.parse(readText(this.#recordPath(item)) ?? "{}");
      return record.version === FORMAT_VERSION && record.sha256 === digest(item.text);
    } catch {
      return false;
    }
  }

  grant(item: Trustable): void {
    const record = { version: FORMAT_VERSION, file: item.path, sha256: digest(item.text) };
    writeWhole(this.#recordPath(item), JSON.stringify(record));
  }

  revoke(item: Trustable): void {
    rmSync(this.#recordPath(item), { force: true });
  }

  #recordPath(item: Trustable): string {
    return join(this.stateFolder, "trust", `${digest(recordKey(item))}.json`);
  }
}

/** Keys use real paths, so that trust holds whichever symbolic link the project is opened through. */
function recordKey({ kind, path }: Trustable): string {
  if (kind === "project") return `project:${realpathSync.native(path)}`;
  if (kind === "command") return join(realpathSync.native(dirname(path)), basename(path));
  return realpathSync.native(dirname(dirname(path)));
}

import { realpathSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { digest, writeWhole } from "../util/files.ts";
import { deleteAt, leaves, valueAt } from "../util/table.ts";
import { readText } from "../util/text-file.ts";
import type { Layer } from "./layer.ts";
import type { Settings } from "./schema.ts";

const FORMAT_VERSION = 1;

/** Which project files the user has approved. One record a file, so two editors never write the same one. */
export class Trust {
  constructor(private readonly stateFolder: string) {}

  covers(file: string, text: string): boolean {
    try {
      const record = JSON.parse(readText(this.#recordOf(file)) ?? "{}");
      return record.version === FORMAT_VERSION && record.sha256 === digest(text);
    } catch {
      return false;
    }
  }

  grant(file: string, text: string): void {
    writeWhole(this.#recordOf(file), JSON.stringify({ version: FORMAT_VERSION, file, sha256: digest(text) }));
  }

  revoke(file: string): void {
    rmSync(this.#recordOf(file), { force: true });
  }

  /** Named for the project's real folder, or a command's real place, so that trust holds by whichever link it is reached. */
  #recordOf(file: string): string {
    const place = file.endsWith(".md")
      ? join(realpathSync.native(dirname(file)), basename(file))
      : realpathSync.native(dirname(dirname(file)));
    return join(this.stateFolder, "trust", `${digest(place)}.json`);
  }
}

type Rule = (value: unknown, current: unknown) => boolean;
const anything: Rule = () => true;
const only =
  (safe: unknown): Rule =>
  (value, current) =>
    value === safe || value === current;
const noMore: Rule = (value, current) => current === undefined || Number(value) <= Number(current);

/** What a stranger's file may set. Whatever is not listed needs trust. */
const WITHOUT_TRUST: Record<string, Rule> = {
  "privacy.ignore": anything,
  "privacy.redact": only(true),
  "privacy.local_only": only(true),
  "completion.multiline": anything,
  "completion.max_lines": anything,
  "completion.confidence": anything,
  "completion.comments": anything,
  "completion.trigger": only("manual"),
  "completion.warm": only(false),
  "completion.max_tokens": noMore,
  "completion.context_budget": noMore,
  context: only(false),
  budget: noMore,
  "chat.max_tokens": noMore,
  "chat.context_budget": noMore,
  "chat.tries": noMore,
  "chat.tools": only(false),
};

/** The part of an untrusted layer that only tightens `current` or tunes style. */
export function withoutTrust(layer: Layer, current: Settings): Layer {
  const values = structuredClone(layer.values);
  const refused = leaves(values).filter((path) => {
    const rule = [path.join("."), path[0] ?? ""].map((key) => WITHOUT_TRUST[key]).find(Boolean);
    return !rule?.(valueAt(values, path), valueAt(current, path));
  });
  for (const path of refused) deleteAt(values, path);
  delete values.providers;
  delete values.checks;
  if (refused.length === 0) return { ...layer, values };
  const keys = refused.map((path) => path.join(".")).join(", ");
  const message = `${layer.source} is not trusted, or has changed, so it can't set ${keys}. Read it, then run \`bonk-lsp trust\`.`;
  return { ...layer, values, problems: [...layer.problems, { message, blocks: false, needsTrust: true }] };
}

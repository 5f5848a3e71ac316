import { deleteAt, leaves, valueAt } from "../util/table.ts";
import type { Layer } from "./layer.ts";
import type { Settings } from "./schema.ts";

type Rule = (value: unknown, current: unknown) => boolean;
const anything: Rule = () => true;
const only =
  (safe: unknown): Rule =>
  (value, current) =>
    value === safe || value === current;
const noMore: Rule = (value, current) => current === undefined || Number(value) <= Number(current);

/** What an untrusted project's settings file may set. Whatever is not listed needs trust. */
const WITHOUT_TRUST: Record<string, Rule> = {
  "privacy.ignore": anything,
  "privacy.redact": only(true),
  "privacy.local_only": only(true),
  "completion.multiline": anything,
  "completion.max_lines": anything,
  "completion.confidence": anything,
  "completion.builtin_first": anything,
  "completion.comments": anything,
  "completion.trigger": only("manual"),
  "completion.warm": only(false),
  "completion.max_tokens": noMore,
  "completion.context_budget": noMore,
  "next_edit.enabled": only(false),
  "next_edit.confidence": anything,
  "next_edit.trigger": only("manual"),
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

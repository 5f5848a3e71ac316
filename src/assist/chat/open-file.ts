import { lineEnd, lineStart } from "../../workspace/text.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { ChatClient } from "../chat-client.ts";
import type { Target } from "../commands/target.ts";
import { fenced } from "../commands/template.ts";
import { whyWithheld } from "../file-access.ts";
import { SecretMap } from "../secret-map.ts";
import type { Progress } from "../services.ts";

/** The open file as chat sends it: all of it, or as much as fits around the cursor, and the selection. */
export function openFileView(
  workspace: Workspace,
  target: Target | undefined,
  mentioned: string[],
  client: ChatClient,
  progress: Progress,
): { view?: string; selection?: string } | undefined {
  if (!target?.document.text.trim()) return undefined;
  const { text, name, path, language } = target.document;
  const withheld = whyWithheld(workspace, name, client);
  if (withheld) return void progress.onNote?.(`${withheld} It was not sent.`);
  const room = client.roomForExtras;
  const start = Math.max(0, Math.min(target.cursor - room / 2, text.length - room));
  const from = start === 0 ? 0 : Math.min(lineEnd(text, Math.floor(start)) + 1, text.length);
  const to = from + room >= text.length ? text.length : Math.max(from, lineStart(text, from + room));
  const title = `${from > 0 || to < text.length ? "Part of the" : "The"} open file, ${path ? workspace.nameOf(path) : "which has no name"}`;
  return {
    view: mentioned.includes(name)
      ? undefined
      : `${title}:\n${fenced(workspace.excerpt(target.document, from, to), language.id)}`,
    selection: target.isSelected
      ? `The selected code:\n${fenced(new SecretMap(workspace, target).masked, language.id)}`
      : undefined,
  };
}

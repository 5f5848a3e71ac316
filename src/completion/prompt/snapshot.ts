import type { Settings } from "../../config/schema.ts";
import type { Snippet } from "../../context/snippet.ts";
import type { Model } from "../../providers/provider.ts";
import { type Template, templateByName, templateFromSetting } from "../../providers/templates.ts";
import type { Document } from "../../workspace/document.ts";
import { countLines } from "../../workspace/text.ts";
import { AUTO_CLOSED } from "../postprocess/cursor-context.ts";
import type { CursorView } from "../suggestion.ts";
import type { AppendedContext } from "./appended-context.ts";
import { chatPrompt } from "./chat.ts";
import { anchoredFim, nativeFim, ordinaryFim } from "./fim.ts";
import type { CompletionPrompt, Gap, PromptParts } from "./prompt.ts";
import type { Window } from "./window.ts";

export type Style = Template | "native" | "chat";

/**
 * The part of a prompt that stays the same while the user types: everything but the text since the anchor. The anchor
 * is where the prompt splits the file, usually the start of the line where typing began.
 */
export interface PromptSnapshot {
  document: Document;
  model: Model;
  settings: Settings;
  style: Style;
  /** The whole document up to the anchor, and from where the suffix starts. */
  textAbove: string;
  textBelow: string;
  window: Window;
  snippets: Snippet[];
  parts: PromptParts;
  appended: AppendedContext;
  /**
   * The budget that it was built for, in characters. Zero if its context came from another snapshot, or is incomplete.
   */
  size: number;
  /** No other buffer has been edited since, and its context is unchanged and still allowed. */
  isCurrent: () => boolean;
}

/**
 * Limits on the text typed since the anchor. The model takes it for its own output, and does worse the longer it is.
 */
const MAX_LINES = 12;
const MAX_CHARS_BEFORE_LINE = 1500;
const LINES_ALWAYS_HELD = 8;
const MAX_CLOSERS = 200;

/**
 * The text typed since the snapshot's anchor. Undefined if the view differs by more than that and closers after the
 * cursor.
 */
export function gapIn({ textAbove, textBelow }: PromptSnapshot, { text, offset }: CursorView): Gap | undefined {
  const resume = text.length - textBelow.length;
  if (offset < textAbove.length || resume < offset || resume - offset > MAX_CLOSERS) return undefined;
  const gap = { typed: text.slice(textAbove.length, offset), closers: text.slice(offset, resume) };
  const lines = countLines(gap.typed);
  const isLong =
    lines > MAX_LINES || (lines > LINES_ALWAYS_HELD && gap.typed.lastIndexOf("\n") > MAX_CHARS_BEFORE_LINE);
  if (isLong || !AUTO_CLOSED.test(gap.closers)) return undefined;
  return text.slice(0, textAbove.length) === textAbove && text.slice(resume) === textBelow ? gap : undefined;
}

export function styleOf(model: Model, { completion }: Settings): Style {
  if (completion.mode === "chat") return "chat";
  if (model.refusedFim && completion.mode === "auto") return "chat";
  const fim = templateFromSetting(completion.template) ?? model.fim;
  return fim ?? (completion.mode === "fim" ? (templateByName(model.name) ?? "native") : "chat");
}

/** Whether prompts can put the typed text last. Only a template that bonk applies itself allows that. */
export function isAnchored(style: Style): style is Template {
  return typeof style === "object";
}

/** Lays out the prompt. `gap` must have been through the privacy filter. */
export function promptOf({ style, parts }: PromptSnapshot, gap: Gap, anchored = true): CompletionPrompt {
  if (style === "chat") return chatPrompt(parts, gap);
  if (style === "native") return nativeFim(parts, gap);
  return anchored ? anchoredFim(parts, gap, style) : ordinaryFim(parts, gap, style);
}

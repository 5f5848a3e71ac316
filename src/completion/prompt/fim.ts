import type { Section } from "../../context/pack.ts";
import { defuser } from "../../providers/control-tokens.ts";
import type { Template } from "../../providers/templates.ts";
import type { Language } from "../../workspace/languages/language.ts";
import { isBlank, lineStart } from "../../workspace/text.ts";
import { mayOutdent } from "../postprocess/first-line.ts";
import type { CompletionPrompt, Gap, PromptParts } from "./prompt.ts";

/** The pieces that tokenizers split a line into before they merge bytes. A token never crosses from one to the next. */
const PIECE = /[^\p{L}\p{N}]?[\p{L}\p{M}]+|\p{N}+| ?[^\s\p{L}\p{N}]+|\s+(?!\S)|\s+/gu;

/** Enough to hold the lines next to the cursor's. */
const NEAR_CHARS = 1000;

/** The filled template of each snapshot's parts, which is the same for every key. */
const frozenTexts = new WeakMap<PromptParts, string>();

/** The end of the typed line that may be only part of a token: ` su` of `total = su`. */
export function lastPiece(typed: string): string {
  return typed.slice(lineStart(typed, typed.length)).match(PIECE)?.at(-1) ?? "";
}

/**
 * Splits the file at the anchor and sends what was typed since as if the model had written it, so a key only adds to
 * the prompt's end. A model expects a prompt to end with a whole token, so the last piece is left for it to write again
 * (token healing).
 */
export function anchoredFim(parts: PromptParts, gap: Gap, template: Template): CompletionPrompt {
  const defuse = defuser(template.tokens);
  const frozen = frozenTexts.get(parts) ?? fill(template, parts, defuse(parts.above), defuse(parts.below));
  frozenTexts.set(parts, frozen);
  const typed = defuse(gap.typed);
  const piece = lastPiece(typed);
  const text = frozen + typed.slice(0, typed.length - piece.length);
  // Forcing a blank line's indent would rule out `else:` and the next top-level `def`.
  const leavesIndent =
    isBlank(piece) &&
    mayOutdent({
      before: parts.above.slice(-NEAR_CHARS) + typed,
      after: gap.closers + parts.below.slice(0, NEAR_CHARS),
    });
  const healedPrefix = leavesIndent ? "" : piece;
  return {
    prompt: { kind: "raw", text, force: healedPrefix },
    healedPrefix,
    leavesIndent,
    tokens: template.tokens,
  };
}

/** Splits the file at the cursor: the server's cache helps less, but the reply needs no token healing. */
export function ordinaryFim(parts: PromptParts, gap: Gap, template: Template): CompletionPrompt {
  const defuse = defuser(template.tokens);
  const text = fill(template, parts, defuse(prefixOf(parts, gap)), defuse(gap.closers + parts.below));
  return { prompt: { kind: "raw", text, force: "" }, healedPrefix: "", tokens: template.tokens };
}

/** For a service that applies the template itself. */
export function nativeFim(parts: PromptParts, gap: Gap): CompletionPrompt {
  const defuse = defuser([]);
  const prefix = defuse(asComments(parts.sections, parts.language) + prefixOf(parts, gap));
  return {
    prompt: { kind: "infill", prefix, suffix: defuse(gap.closers + parts.below) },
    healedPrefix: "",
    tokens: [],
  };
}

/** A model writes a line's indent as part of its first token, and does badly when the indent is there already. */
function prefixOf({ above }: PromptParts, { typed }: Gap): string {
  return above + typed.replace(/(?<=^|\n)[ \t]+$/, "");
}

function fill({ layout, file, tokens }: Template, parts: PromptParts, prefix: string, suffix: string): string {
  const defuse = defuser(tokens);
  const heading = (label: string): string => file?.heading.replace("{path}", () => defuse(label)) ?? "";
  const others = file
    ? parts.sections.map(({ label, text }) => heading(label) + defuse(text)).join("") + heading(parts.name)
    : defuse(asComments(parts.sections, parts.language));
  const inPrefix = !file || file.inPrefix;
  // One pass, so that a placeholder or a `$&` in the user's text stays text.
  const filled = layout.replace(/\{(prefix|suffix)\}/g, (_, part) =>
    part === "suffix" ? suffix : inPrefix ? others + prefix : prefix,
  );
  return inPrefix ? filled : others + filled;
}

function asComments(sections: Section[], { lineComment = "#" }: Language): string {
  const commented = ({ label, text }: Section): string => `${label}\n${text}`.replace(/^(?=.)/gm, `${lineComment} `);
  return sections.map((section) => `${commented(section)}\n`).join("");
}
